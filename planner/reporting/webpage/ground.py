"""Land, borders and town names, cut to a page's frame."""

from typing import NamedTuple

import numpy as np
import shapely

from planner.domain.arrays import Array
from planner.geo.basemap import AREAS, basemap
from planner.geo.towns import map_towns
from planner.reporting.webpage.frame import HEIGHT, WIDTH, Frame

GRAIN = 20
"""The ground's paths count in this many steps, which shortens them."""
_MOST_POINTS = 45_000
_MOST_TOWNS = 1500
_COASTS_FROM_DEGREES = 0.3
"""In a smaller frame the coasts are so coarse that streets would lie in the sea."""


class Town(NamedTuple):
    x: int
    y: int
    name: str


def ground_paths(frame: Frame) -> dict[str, str]:
    """An SVG path for each layer, from the bottom up. None where there is only plain ground."""
    degrees = frame.step * WIDTH
    if not frame.geographic or degrees < _COASTS_FROM_DEGREES:
        return {}
    layers = basemap(2 if degrees < 40 else 1 if degrees < 200 else 0)
    parts = {name: _within(frame, layers[name]) for name in (*AREAS, "regions", "borders")}
    tolerance = 1.0
    while sum(shapely.get_num_coordinates(some).sum() for some in parts.values()) > _MOST_POINTS:
        tolerance *= 1.6
        simpler = {
            name: shapely.simplify(some, tolerance, preserve_topology=False) for name, some in parts.items()
        }
        parts = {name: some[shapely.length(some) > 4 * tolerance] for name, some in simpler.items()}
    return {name: _path(some, closed=name in AREAS) for name, some in parts.items()}


def _within(frame: Frame, shapes: Array) -> Array:
    west, south, east, north = frame.reach()
    parts = []
    for turn in (-360, 0, 360):
        cut = shapely.clip_by_rect(shapes, west - turn, south, east - turn, north)
        moved = shapely.transform(shapely.get_parts(cut), lambda points, by=turn: points + np.array([by, 0]))
        parts.append(shapely.transform(moved, lambda points: frame.ground_steps(points) / GRAIN))
    return np.concatenate(parts)


def _path(shapes: Array, closed: bool) -> str:
    pieces = []
    for line in shapely.get_rings(shapely.get_parts(shapes)) if closed else shapes:
        points = np.rint(shapely.get_coordinates(line)).astype(np.int64)
        moves = np.diff(points, axis=0)
        if numbers := " ".join(map(str, moves[moves.any(axis=1)].ravel().tolist())):
            pieces.append(f"M{points[0, 0]} {points[0, 1]}l{numbers}{'z' * closed}")
    return "".join(pieces).replace(" -", "-")


def towns_in(frame: Frame) -> list[Town]:
    """The largest in the first view, and fewer around it. Largest first."""
    if not frame.geographic:
        return []
    towns = map_towns()
    points = frame.steps(towns.positions)
    away = np.abs(points / (WIDTH, HEIGHT) - 0.5).max(axis=1)
    inside, around = np.flatnonzero(away <= 0.5), np.flatnonzero((away > 0.5) & (away <= 1.5))
    chosen = np.union1d(inside[:_MOST_TOWNS], around[: _MOST_TOWNS // 5])
    return [
        Town(x, y, name) for (x, y), name in zip(points[chosen].tolist(), towns.names[chosen], strict=True)
    ]
