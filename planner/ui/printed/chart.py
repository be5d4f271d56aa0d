"""A study's chart, in lines that stay sharp on paper."""

import math
from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from planner.domain.study_result import StudyChart
from planner.domain.wording import number
from planner.reporting.figures import round_steps
from planner.ui.printed.marks import WIDTH, Fill, Picture, Strip, Style, Text
from planner.ui.theme import LIGHT

_SMALL = Style(10, LIGHT.muted)
_TOP, _HEIGHT = 26.0, 150.0


def chart_strips(chart: StudyChart) -> list[Strip]:
    lines = [
        [(x, y) for x, y in zip(line.xs, line.ys, strict=True) if math.isfinite(x + y)]
        for line in chart.lines
    ]
    if not any(lines):
        return []
    xs, ys = (round_steps([point[axis] for points in lines for point in points]) for axis in (0, 1))
    left = max(_SMALL.width(number(y)) for y in ys) + 8
    across = partial(np.interp, xp=(xs[0], xs[-1]), fp=(left + 20, WIDTH - 40))
    down = partial(np.interp, xp=(ys[0], ys[-1]), fp=(_TOP + _HEIGHT, _TOP))
    marks: list[Text | Fill | Picture] = [Text(chart.y_title, 0, 2, _SMALL)]
    for y in ys:
        marks.append(Fill(QRectF(left, down(y), WIDTH - left, 0.6), LIGHT.line))
        marks.append(Text(number(y), left - 8 - _SMALL.width(number(y)), down(y) - 7, _SMALL))
    free = 0.0
    for x, words in sorted((chart.ticks or {x: number(x) for x in xs}).items()):
        if free <= (start := across(x) - _SMALL.width(words) / 2) <= WIDTH - _SMALL.width(words):
            marks.append(Text(words, start, _TOP + _HEIGHT + 4, _SMALL))
            free = start + _SMALL.width(words) + 8
    marks.append(Text(chart.x_title, (WIDTH - _SMALL.width(chart.x_title)) / 2, _TOP + _HEIGHT + 18, _SMALL))
    right = WIDTH
    for index, (line, points) in reversed(list(enumerate(zip(chart.lines, lines, strict=True)))):
        placed = [QPointF(across(x), down(y)) for x, y in points]
        marks.append(Picture(partial(_draw_line, placed, LIGHT.colour(index), line.dashed)))
        key = _SMALL.width(line.name) + 24
        if len(lines) > 1 and line.name and right - key > _SMALL.width(chart.y_title):
            right -= key
            marks.append(Fill(QRectF(right + 10, 8, 10, 2), LIGHT.colour(index)))
            marks.append(Text(line.name, right + 24, 2, _SMALL))
    return [Strip(_TOP + _HEIGHT + 40, tuple(marks))]


def _draw_line(points: list[QPointF], colour: str, dashed: bool, painter: QPainter) -> None:
    painter.setPen(QPen(QColor(colour), 1.5, Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine))
    painter.setBrush(QColor(colour))
    painter.drawPolyline(QPolygonF(points))
    for point in () if dashed else points:
        painter.drawEllipse(point, 2, 2)
