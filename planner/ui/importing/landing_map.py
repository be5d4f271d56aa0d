"""A small map of where the rows will land."""

import math

import numpy as np
import shapely
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QWidget

from planner.domain.arrays import Floats
from planner.domain.scenario import Scenario
from planner.domain.schema import PLACE_TABLES
from planner.files.reader.options import Reading
from planner.geo.basemap import basemap
from planner.geo.towns import map_towns
from planner.ui.theme import theme_of

_MOST_DOTS, _MOST_NAMES = 3000, 4
_LEAST_DEGREES, _MARGIN = 1.5, 1.25


class LandingMap(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setFixedWidth(280)
        self.setMinimumHeight(150)
        self.setAccessibleName("Where the rows will land")
        self.setToolTip("Where the rows will land. Amber: a guess. Grey: your other places.")
        self.points = self._guessed = self._others = np.empty((0, 2))
        self._geographic = True
        self._middle, self._scale = np.zeros(2), np.ones(2)

    def show_reading(self, reading: Reading | None, scenario: Scenario) -> None:
        self.points = np.empty((0, 2))
        if reading and reading.tables and (table := reading.tables[0]).name in PLACE_TABLES:
            self._geographic = bool(table.filled("lat").any())
            axes = ("lon", "lat") if self._geographic else ("x", "y")
            self.points = _thinned(np.column_stack([table.raw(axis) for axis in axes]))
            others = [scenario[name] for name in PLACE_TABLES]
            self._others = _thinned(
                np.vstack([np.column_stack([one.raw(a) for a in axes]) for one in others])
            )
            doubtful = reading.open_towns.keys() & reading.taken_towns.keys() - reading.choices.towns.keys()
            guesses = [reading.taken_towns[address] for address in doubtful]
            self._guessed = _thinned(np.array([(town.lon, town.lat) for town in guesses]).reshape(-1, 2))
        self.setVisible(len(self.points) > 0)
        self.update()

    def paintEvent(self, _event: QPaintEvent) -> None:
        if not len(self.points):
            return
        theme = theme_of(self.palette())
        self._fit()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(self.rect(), QColor(theme.water if self._geographic else theme.land))
            if self._geographic:
                self._paint_ground(painter)
            size = 7 if len(self.points) < 100 else 4
            dots = ((self._others, theme.border), (self.points, theme.accent), (self._guessed, theme.warning))
            for points, colour in dots:
                painter.setPen(QPen(QColor(colour), size, c=Qt.PenCapStyle.RoundCap))
                painter.drawPoints(self._pixels(points))
            if self._geographic:
                self._paint_names(painter)
            painter.setPen(QColor(theme.line))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5))

    def _fit(self) -> None:
        shown = np.vstack([self.points, self._others])
        low, high = shown.min(axis=0), shown.max(axis=0)
        self._middle = (low + high) / 2
        squeeze = max(0.3, math.cos(math.radians(self._middle[1]))) if self._geographic else 1.0
        span = np.maximum((high - low) * _MARGIN, _LEAST_DEGREES if self._geographic else 1e-6)
        zoom = min(self.width() / (span[0] * squeeze), self.height() / span[1])
        self._scale = np.array([zoom * squeeze, -zoom])

    def _pixels(self, points: Floats) -> QPolygonF:
        at = (points - self._middle) * self._scale + (self.width() / 2, self.height() / 2)
        return QPolygonF([QPointF(x, y) for x, y in at.tolist()])

    def _in_view(self) -> tuple[Floats, Floats]:
        reach = np.array([self.width(), self.height()]) / 2 / np.abs(self._scale)
        return self._middle - reach, self._middle + reach

    def _paint_ground(self, painter: QPainter) -> None:
        theme, (low, high) = theme_of(self.palette()), self._in_view()
        layers, view = basemap(0 if high[0] - low[0] > 30 else 1), shapely.box(*low, *high)
        for name, colour in (("land", theme.land), ("lakes", theme.water), ("regions", ""), ("borders", "")):
            shapes = layers[name][shapely.intersects(shapely.envelope(layers[name]), view)]
            path = QPainterPath()
            for line in shapely.get_rings(shapes) if colour else shapes:
                path.addPolygon(self._pixels(shapely.get_coordinates(line)))
            if colour:
                painter.fillPath(path, QColor(colour))
            else:
                painter.strokePath(path, QPen(QColor(theme.border), 1 if name == "borders" else 0.5))

    def _paint_names(self, painter: QPainter) -> None:
        towns, (low, high) = map_towns(), self._in_view()
        inside = np.flatnonzero(((towns.positions > low) & (towns.positions < high)).all(axis=1))[:40]
        font = painter.font()
        font.setPointSizeF(font.pointSizeF() * 0.85)
        painter.setFont(font)
        painter.setPen(QColor(theme_of(self.palette()).muted))
        written: list[QRectF] = []
        for name, at in zip(towns.names[inside], self._pixels(towns.positions[inside]).toList(), strict=True):
            box = QRectF(
                0, 0, painter.fontMetrics().horizontalAdvance(name) + 8, painter.fontMetrics().height()
            )
            box.moveCenter(at - QPointF(0, 10))
            free = not any(box.adjusted(-12, -12, 12, 12).intersects(other) for other in written)
            if free and len(written) < _MOST_NAMES and QRectF(self.rect()).contains(box):
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, name)
                written.append(box)


def _thinned(points: Floats) -> Floats:
    """An even sample with the outermost points, since strays are what the map is for."""
    points = points[np.isfinite(points).all(axis=1)]
    if len(points) <= _MOST_DOTS:
        return points
    outermost = [*points.argmin(axis=0), *points.argmax(axis=0)]
    return np.vstack([points[:: 1 + len(points) // _MOST_DOTS], points[outermost]])
