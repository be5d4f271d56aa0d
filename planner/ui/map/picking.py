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


def _pixels(overlay: Overlay, view: Viewport, name: str) -> Floats:
    scene = overlay.scene
    if name not in scene.things:
        return np.zeros((0, 2))
    pixels = view.to_screen(scene.points[name])
    if name == "sites":
        return pixels[: len(scene.scenario["sites"])]  # the others move and go with their clients
    return truck_pixels(pixels, scene[name]) if name == "trucks" else pixels


def thing_at(
    overlay: Overlay, view: Viewport, pixel: QPointF, tables: Sequence[str] = THINGS, reach: float = 0
) -> Hit | None:
    """The topmost thing under `pixel`; or with `reach`, the nearest within that many pixels."""
    hits = []
    for name in tables:
        away = _pixels(overlay, view, name) - (pixel.x(), pixel.y())
        squares = away[:, 0] ** 2 + away[:, 1] ** 2
        near = np.flatnonzero(squares <= (reach or MARKS[name].reach) ** 2)
        if name == "sites" and not reach and overlay.site_counts[near].any():
            near = near[overlay.site_counts[near] > 0]
        if len(near):
            row = int(near[squares[near].argmin()])
            hits.append((squares[row] if reach else 0, Hit(name, row)))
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
    low, high = (box.left(), box.top()), (box.right(), box.bottom())
    pixels = {name: _pixels(overlay, view, name) for name in THINGS}
    return {name: np.flatnonzero(((at >= low) & (at <= high)).all(axis=1)) for name, at in pixels.items()}
