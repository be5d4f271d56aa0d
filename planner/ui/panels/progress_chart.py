"""The goal's value and its bound, as a solve goes on."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from planner.domain.goal import GOALS
from planner.ui.formatting import number
from planner.ui.theme import Look
from planner.ui.widgets.parts import column, label

_AFTER_SECONDS = 0.8
_HEIGHT, _EDGE = 34, 3


class _Lines(QWidget):
    """Without axes: it shows how the two close in, and the panel above has the figures."""

    def __init__(self, look: Look) -> None:
        super().__init__()
        self.setAccessibleName("The plan and the best possible, over time")
        self.setFixedHeight(_HEIGHT)
        self._look = look
        self.points = np.zeros((0, 3))

    def paintEvent(self, _event: QPaintEvent) -> None:
        seconds, levels, theme = self.points[:, 0], self.points[:, 1:], self._look.theme
        known = levels[np.isfinite(levels)]
        if not len(known):
            return
        xs = _EDGE + seconds / seconds[-1] * (self.width() - 2 * _EDGE)
        ys = _EDGE + (known.max() - levels) / (np.ptp(known) or 1) * (_HEIGHT - 2 * _EDGE)
        pens = QPen(QColor(theme.accent), 2), QPen(QColor(theme.muted), 1.5, Qt.PenStyle.DashLine)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for line, pen in zip(ys.T, pens, strict=True):
                painter.setPen(pen)
                painter.drawPolyline([QPointF(x, y) for x, y in zip(xs, line, strict=True) if np.isfinite(y)])


class ProgressChart(QWidget):
    def __init__(self, look: Look) -> None:
        super().__init__()
        self._lines, self.caption = _Lines(look), label(style="muted")
        self.setLayout(column(self._lines, self.caption, spacing=0))
        self.hide()

    def show_progress(self, progress: Sequence[tuple[float, float, float]], goal: str) -> None:
        """Each entry is seconds, value and bound. A quick solve shows no chart."""
        wanted = len(progress) > 1 and progress[-1][0] > _AFTER_SECONDS
        if wanted:
            self._lines.points = np.array([(at, value, bound or np.nan) for at, value, bound in progress])
            self._lines.update()
            seconds = number(round(progress[-1][0], 1))
            self.caption.setText(f"{GOALS[goal].label} and best possible, over {seconds} s")
        self.setVisible(wanted)
