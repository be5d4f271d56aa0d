"""Line and bar charts in the window's colours. Imported on first use, as pyqtgraph is slow to load."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np
import pyqtgraph
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QWidget

from planner.domain.wording import part_title
from planner.ui.formatting import number
from planner.ui.theme import Look
from planner.ui.widgets.parts import column, label, say


@dataclass(frozen=True)
class Series:
    """A y of NaN is a point without a plan. `keys` are handed back when a point is clicked."""

    name: str
    xs: Sequence[float]
    ys: Sequence[float]
    keys: Sequence[int] = ()
    dashed: bool = False


class _Axis(pyqtgraph.AxisItem):
    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        largest = max((abs(value) for value in values), default=0)
        unit, suffix = (1e6, " M") if largest >= 1e6 and spacing >= 1e4 else (1, "")
        return [number(value / unit, 7) + suffix for value in values]


def _key(sign: str, colour: str, text: str) -> str:
    """Unbreakable, so that the legend wraps between keys only."""
    words = escape(f" {text}  ").replace(" ", "&nbsp;")
    return f"<b style='color:{colour}'>{sign}</b>{words}"


class Chart(QWidget):
    point_clicked = Signal(int)

    def __init__(self, look: Look, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self._look = look
        axes = {side: _Axis(side) for side in ("left", "bottom")}
        self.plot = pyqtgraph.PlotWidget(axisItems=axes, background=None, enableMenu=False)
        self.plot.setMouseEnabled(False, False)
        self.plot.setAntialiasing(True)
        self.plot.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.plot.hideButtons()
        self.legend = label(style="muted")
        """Above the plot, where it can cover no data."""
        self.legend.setTextFormat(Qt.TextFormat.RichText)
        self.legend.setContentsMargins(10, 2, 6, 0)
        for axis in axes.values():
            axis.enableAutoSIPrefix(False)
            axis.setStyle(maxTickLevel=0, tickLength=3)
        self.plot.getPlotItem().setContentsMargins(4, 8, 12, 6)
        self.setLayout(column(self.legend, (self.plot, 1), spacing=0))

    def show_lines(
        self,
        lines: Sequence[Series],
        x_title: str = "",
        y_title: str = "",
        ticks: Mapping[float, str] | None = None,
    ) -> None:
        theme = self._reset(x_title, y_title, ticks)
        highest = max((y for line in lines for y in line.ys if np.isfinite(y)), default=1.0)
        keys = []
        for index, line in enumerate(lines):
            colour = theme.muted if line.dashed else theme.colour(index) if line.keys else theme.accent
            style = Qt.PenStyle.DashLine if line.dashed else Qt.PenStyle.SolidLine
            xs, ys = np.array(line.xs, dtype=float), np.array(line.ys, dtype=float)
            pen = pyqtgraph.mkPen(colour, width=2, style=style)
            self.plot.plot(xs, ys, pen=pen, connect="finite", antialias=True)
            if line.name:
                keys.append(_key("--" if line.dashed else "●", colour, line.name))
            if line.keys:
                self._add_points(xs, ys, list(line.keys), colour, highest)
        say(self.legend, " ".join(keys))

    def show_stacks(self, stacks: Sequence[tuple[str, Mapping[str, float]]], x_title: str) -> None:
        """A bar for each name, made of its parts."""
        theme = self._reset(x_title, "", None)
        self.plot.getAxis("left").setTicks([[(-row, name[:22]) for row, (name, _) in enumerate(stacks)]])
        left, rows = np.zeros(len(stacks)), -np.arange(len(stacks))
        keys = []
        for index, part in enumerate({part: None for _, parts in stacks for part in parts}):
            widths = np.array([parts.get(part, 0.0) for _, parts in stacks])
            if widths.any():
                bars = pyqtgraph.BarGraphItem(
                    x0=left, width=widths, y=rows, height=0.6, brush=theme.colour(index), pen=theme.panel
                )
                self.plot.addItem(bars)
                if part != x_title:
                    keys.append(_key("■", theme.colour(index), part_title(part)))
            left = left + widths
        self.plot.setXRange(0, 1.08 * left.max(initial=1e-9), padding=0)
        say(self.legend, " ".join(keys))

    def _add_points(
        self, xs: np.ndarray, ys: np.ndarray, keys: list[int], colour: str, highest: float
    ) -> None:
        theme, missing = self._look.theme, np.isnan(ys)
        points = pyqtgraph.ScatterPlotItem(
            xs,
            np.where(missing, highest, ys),
            data=keys,
            size=10,
            symbol=["x" if gone else "o" for gone in missing],
            brush=[pyqtgraph.mkBrush(theme.danger if gone else colour) for gone in missing],
            pen=theme.panel,
            hoverable=True,
            hoverSize=14,
            tip=None,
        )
        points.sigClicked.connect(self._clicked)
        self.plot.addItem(points)

    def _clicked(self, _item: Any, points: Any, _event: Any) -> None:
        self.point_clicked.emit(int(points[0].data()))

    def _reset(self, x_title: str, y_title: str, ticks: Mapping[float, str] | None) -> Any:
        theme = self._look.theme
        self.plot.setBackground(theme.panel)
        self.plot.clear()
        for side, title in (("bottom", x_title), ("left", y_title)):
            axis = self.plot.getAxis(side)
            axis.setPen(theme.line)
            axis.setTextPen(theme.muted)
            axis.setLabel(escape(title) or None, color=theme.muted)
        self.plot.getAxis("bottom").setTicks([list(ticks.items())] if ticks else None)
        self.plot.enableAutoRange()
        return theme
