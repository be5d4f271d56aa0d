"""What lies under the pointer."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF

from planner.domain.arrays import Floats, Ints
from planner.ui.map.layers.markers import truck_pixels
from planner.ui.map.layers.network import job_curves
from planner.ui.map.marks import MARKS, THINGS
from planner.ui.map.overlays.overlay import Overlay
from planner.ui.map.painting import nearest_line
from planner.ui.map.viewport import Viewport


class Hit(NamedTuple):
    table: str
    row: int


def _within(overlay: Overlay, view: Viewport, name: str, box: QRectF | None) -> tuple[Ints, Floats]:
    """The rows of a table that are drawn in a box, or anywhere, and their pixels."""
    scene = overlay.scene
    points = scene.points[name] if name in scene.things else np.zeros((0, 2))
    if name == "sites":
        points = points[: len(scene.scenario["sites"])]  # the others move and go with their clients
    if name == "trucks" and len(points):  # drawn a little off their places
        pixels = truck_pixels(view.to_screen(points), scene[name])
        inside = np.flatnonzero([box is None or box.contains(x, y) for x, y in pixels])
        return inside, pixels[inside]
    rows = np.arange(len(points)) if box is None else view.rows_within(points, box)
    return rows, view.to_screen(points[rows])


def thing_at(
    overlay: Overlay, view: Viewport, pixel: QPointF, tables: Sequence[str] = THINGS, reach: float = 0
) -> Hit | None:
    """The topmost thing under `pixel`; or with `reach`, the nearest within that many pixels."""
    hits = []
    for name in tables:
        radius = reach or MARKS[name].reach
        box = QRectF(pixel, pixel).adjusted(-radius, -radius, radius, radius) if radius < np.inf else None
        rows, pixels = _within(overlay, view, name, box)
        squares = (pixels[:, 0] - pixel.x()) ** 2 + (pixels[:, 1] - pixel.y()) ** 2
        near = np.flatnonzero(squares <= radius**2)
        if name == "sites" and not reach and (is_open := overlay.site_counts[rows[near]] > 0).any():
            near = near[is_open]
        if len(near):
            nearest = near[squares[near].argmin()]
            hits.append((squares[nearest] if reach else 0, Hit(name, int(rows[nearest]))))
    return min(hits, key=lambda hit: hit[0])[1] if hits else None


def new_site_at(overlay: Overlay, view: Viewport, pixel: QPointF) -> str:
    """The id of an open site under `pixel` that the user has not listed, or ''."""
    scene, listed = overlay.scene, len(overlay.scene.scenario.editable_sites)
    rows = listed + np.flatnonzero(overlay.site_counts[listed:])
    away = np.linalg.norm(view.to_screen(scene.points["sites"][rows]) - (pixel.x(), pixel.y()), axis=1)
    return str(scene["sites"].ids[rows[away.argmin()]]) if (away <= MARKS["sites"].reach).any() else ""


def line_at(overlay: Overlay, view: Viewport, pixel: QPointF) -> Hit | None:
    scene = overlay.scene
    curves = job_curves(*(view.to_screen(points[:2000]) for points in scene.jobs))
    piece = nearest_line(curves[:, :-1].reshape(-1, 2), curves[:, 1:].reshape(-1, 2), pixel)
    if piece is not None:
        return Hit("jobs", piece // (curves.shape[1] - 1))
    piece = nearest_line(view.to_screen(scene.links.starts), view.to_screen(scene.links.ends), pixel)
    if piece is not None and scene.links.owners[piece] < len(scene["links"]):
        return Hit("links", int(scene.links.owners[piece]))
    return None


def things_within(overlay: Overlay, view: Viewport, box: QRectF) -> dict[str, Ints]:
    return {name: _within(overlay, view, name, box)[0] for name in THINGS}
