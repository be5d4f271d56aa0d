"""The legend, the scale bar and the credit."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF

from planner.domain.units import KM_PER
from planner.geo.sphere import straight_lines
from planner.ui.formatting import number
from planner.ui.map.frame import Frame, Key
from planner.ui.map.layers.floor import round_step
from planner.ui.map.painting import map_font, pen
from planner.ui.map.symbols import draw_symbol
from planner.ui.theme import faded

_ROW = 17
_EDGE = 8
_LEAST_WIDTH, _LEAST_HEIGHT = 480, 260


def legend_box(frame: Frame, keys: list[Key]) -> QRectF:
    """Empty on a map so small that the legend would hide it."""
    if not keys or frame.view.width < _LEAST_WIDTH or frame.view.height < _LEAST_HEIGHT:
        return QRectF()
    metrics = QFontMetricsF(map_font(11))
    width = min(220.0, max(metrics.horizontalAdvance(key.text) for key in keys)) + 42
    height = _ROW * len(keys) + 10
    return QRectF(_EDGE, frame.view.height - height - _EDGE, width, height)


def footer_box(frame: Frame) -> QRectF:
    return QRectF(frame.view.width - 330, frame.view.height - 24, 330, 24)


def draw_legend(frame: Frame, keys: list[Key]) -> None:
    painter, theme, box = frame.painter, frame.theme, legend_box(frame, keys)
    if box.isEmpty():
        return
    painter.setPen(pen(theme.line))
    painter.setBrush(faded(theme.panel, 0.9))
    painter.drawRoundedRect(box.translated(0.5, 0.5), 6, 6)
    for index, key in enumerate(keys):
        y = box.top() + 5 + _ROW * index
        draw_symbol(painter, key.symbol, box.left() + 17, y + _ROW / 2, key.colour, theme, 4.5)
        painter.setFont(map_font(11))
        painter.setPen(QColor(theme.text))
        line = QRectF(box.left() + 32, y, box.width() - 36, _ROW)
        painter.drawText(line, Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine, key.text)


def draw_footer(frame: Frame, credit: str) -> None:
    """The credit in the corner, and the scale bar to its left."""
    painter, view, theme = frame.painter, frame.view, frame.theme
    painter.setFont(map_font(10))
    if frame.scene.is_diagram:
        credit = "A diagram: positions are not to scale"
    length, text = (0.0, "") if frame.scene.is_diagram else _scale(frame)
    metrics = painter.fontMetrics()
    credit_left = view.width - metrics.horizontalAdvance(credit) - _EDGE
    bar_left = credit_left - length - (14 if credit and text else 0)
    text_left = bar_left - metrics.horizontalAdvance(text) - 5
    base = view.height - 7.0
    painter.fillRect(QRectF(text_left - 6, base - 13, view.width, 20), faded(theme.panel, 0.75))
    painter.setPen(pen(theme.muted, 1.2))
    painter.drawText(QPointF(credit_left, base), credit)
    if text:
        painter.drawText(QPointF(text_left, base), text)
        ticks = [QLineF(x, base - 6, x, base - 1) for x in (bar_left, bar_left + length)]
        painter.drawLines([QLineF(bar_left, base - 1, bar_left + length, base - 1), *ticks])


def _scale(frame: Frame) -> tuple[float, str]:
    view, scenario = frame.view, frame.scene.scenario
    per_pixel, unit = 1 / view.scale, scenario.settings.text("distance_unit")
    if scenario.geographic:
        ends = frame.scene.projection.backward(np.array([[view.x, view.y], [view.x + per_pixel, view.y]]))
        km, unit = float(straight_lines(ends[0], ends[1], True)), scenario.settings.text("map_unit")
        if 100 * km < KM_PER[unit]:
            unit = "m" if unit == "km" else "ft"
        per_pixel = km / KM_PER[unit]
    step = round_step(100 * per_pixel)
    return step / per_pixel, f"{number(step)} {unit}".strip()
