"""A site's area: an outline, with a wash too thin to pass for water."""

import numpy as np
from PySide6.QtCore import Qt

from planner.domain.arrays import Floats
from planner.ui.map.frame import Frame
from planner.ui.map.painting import clipped, draw_lines, pen, polygon
from planner.ui.theme import faded

_LARGEST_FILLED = 30_000  # pixels; Qt is slow on shapes far larger than the view
_TOWNS_FROM = 400.0  # pixels per degree; with no coast in view to compare, any blue wash reads as a lake


def draw_area(frame: Frame, ring: Floats, colour: str) -> None:
    """`ring` is closed, and on the map's plane."""
    painter, view = frame.painter, frame.view
    pixels = view.to_screen(ring)
    close_up = frame.scene.projection.geographic and view.scale > _TOWNS_FROM
    if not close_up and np.abs(pixels).max(initial=0) < _LARGEST_FILLED:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(faded(colour, 0.05))
        painter.drawPolygon(polygon(pixels))
    rim = clipped(pixels[:-1], pixels[1:], view)[0]
    draw_lines(painter, rim, pen(faded(colour, 0.7 if close_up else 0.5), 1.5 if close_up else 1))
