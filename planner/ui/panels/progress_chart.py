"""The goal's value and its bound, as a solve goes on."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from planner.domain.goal import GOALS
from planner.ui.theme import Look
from planner.ui.widgets.parts import column, label

if TYPE_CHECKING:
    from planner.ui.widgets.chart import Chart

_AFTER_SECONDS = 0.8


class ProgressChart(QWidget):
    def __init__(self, look: Look) -> None:
        super().__init__()
        self._look = look
        self.chart: Chart | None = None
        self.caption = label(style="muted")
        self._column = column(self.caption, spacing=0)
        self.setLayout(self._column)
        self.hide()

    def show_progress(self, progress: Sequence[tuple[float, float, float]], goal: str) -> None:
        """Each entry is seconds, value and bound. A quick solve shows no chart."""
        wanted = len(progress) > 1 and progress[-1][0] > _AFTER_SECONDS
        if wanted:
            from planner.ui.widgets.chart import Chart, Series

            if self.chart is None:
                self.chart = Chart(self._look, "The plan and the best possible, over time")
                self.chart.setFixedHeight(122)
                self._column.insertWidget(0, self.chart)
            seconds, values, bounds = zip(*progress, strict=True)
            known = [bound or float("nan") for bound in bounds]
            self.chart.show_lines([Series("", seconds, values), Series("", seconds, known, dashed=True)])
            self.caption.setText(f"{GOALS[goal].label} and best possible, by seconds")
        self.setVisible(wanted)
