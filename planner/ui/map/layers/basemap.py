"""Land, water and borders, offline."""

from functools import cache
from threading import get_ident

import numpy as np
import shapely
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QTransform

from planner.geo.basemap import basemap
from planner.geo.sphere import mercator
from planner.ui.map.painting import pen, polygon
from planner.ui.map.viewport import Viewport
from planner.ui.theme import Theme, faded

CREDIT = "Natural Earth · GeoNames"
_DETAIL_FROM = (7.0, 45.0)  # pixels per degree
_REGIONS_FROM = 9.0
_STREETS_FROM = 4000.0  # closer than this, the coast is too coarse to be true


def draw_basemap(painter: QPainter, view: Viewport, theme: Theme) -> None:
    if view.scale > _STREETS_FROM:
        painter.fillRect(view.rect, QColor(theme.land))
        return
    painter.fillRect(view.rect, QColor(theme.water))
    detail = int(np.searchsorted(_DETAIL_FROM, view.scale))
    fills = {"land": theme.land, "lakes": theme.water}
    strokes = {"borders": QColor(theme.border)}
    if view.scale > _REGIONS_FROM:
        strokes = {"rivers": QColor(theme.water), "regions": faded(theme.border, 0.45), **strokes}
    left, bottom, right, top = view.bounds()
    for turn in range(int(np.floor((left + 180) / 360)), int(np.floor((right + 180) / 360)) + 1):
        box = (left - 360 * turn, bottom, right - 360 * turn, top)
        painter.save()
        painter.setTransform(QTransform.fromTranslate(360 * turn, 0) * view.transform(), True)
        for name, colour in fills.items():
            # Filled without antialiasing, so that the cuts between pieces leave no seam.
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
            paths = _pieces(detail, name, get_ident()).within(box)
            for path in paths:
                painter.fillPath(path, QColor(colour))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            _stroke(painter, paths, QColor(colour))
        for name, stroke in strokes.items():
            _stroke(painter, _pieces(detail, name, get_ident()).within(box), stroke)
        painter.restore()


def _stroke(painter: QPainter, paths: list[QPainterPath], colour: QColor) -> None:
    hairline = pen(colour)
    hairline.setCosmetic(True)
    painter.setPen(hairline)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for path in paths:
        painter.drawPath(path)


class _Pieces:
    """One layer at one level of detail. A piece is projected when it first comes into view."""

    def __init__(self, shapes: np.ndarray) -> None:
        self._shapes = shapes
        self._boxes = mercator(shapely.bounds(shapes).reshape(-1, 2, 2)).reshape(-1, 4)
        self._paths: dict[int, QPainterPath] = {}

    def within(self, box: tuple[float, float, float, float]) -> list[QPainterPath]:
        seen = (self._boxes[:, :2] <= box[2:]).all(axis=1) & (self._boxes[:, 2:] >= box[:2]).all(axis=1)
        return [self._path(index) for index in np.flatnonzero(seen).tolist()]

    def _path(self, index: int) -> QPainterPath:
        if index not in self._paths:
            parts = shapely.get_parts(self._shapes[index])
            lines = shapely.get_rings(parts) if shapely.get_dimensions(parts[0]) == 2 else parts
            points = mercator(shapely.get_coordinates(lines))
            path = QPainterPath()
            for line in np.split(points, np.cumsum(shapely.get_num_coordinates(lines))[:-1]):
                path.addPolygon(polygon(line))
            self._paths[index] = path
        return self._paths[index]


@cache
def _pieces(detail: int, name: str, _thread: int) -> _Pieces:
    """A set for each thread, since painting a QPainterPath writes to a cache inside it."""
    return _Pieces(basemap(detail)[name])
