"""Cuts ways into straight segments between points in lon/lat, each stretch of road once."""

from dataclasses import dataclass

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.domain.errors import InputError
from planner.domain.wording import number
from planner.files.roads.ways import Ways
from planner.geo.sphere import straight_lines


@dataclass(frozen=True, eq=False)
class Segments:
    """A one-way segment is open from its tail to its head."""

    points: Floats
    tails: Ints
    heads: Ints
    km: Floats
    minutes: Floats
    one_way: Bools


def segments_of(ways: Ways) -> Segments:
    _, firsts, point = np.unique(ways.numbers, return_index=True, return_inverse=True)
    points = _in_lon_lat(np.asarray(ways.coordinates).reshape(-1, 2)[firsts], ways)
    line = np.repeat(np.arange(len(ways.sizes)), ways.sizes)
    starts = np.flatnonzero((line[:-1] == line[1:]) & (point[:-1] != point[1:]))
    tails, heads, way = point[starts], point[starts + 1], np.asarray(ways.way_of_line)[line[starts]]
    km = _shared(np.asarray(ways.lengths), straight_lines(points[tails], points[heads], True), way)
    if np.isnan(km).any():
        raise InputError(f"{ways.origin} has edges with neither a length nor ends with x and y. Add either.")
    minutes = _shared(np.asarray(ways.minutes), 60 * km / np.asarray(ways.speeds)[way], way)
    return _merged(points, tails, heads, km, minutes, np.asarray(ways.directions)[way])


def _shared(totals: Floats, measured: Floats, way: Ints) -> Floats:
    """What a way states, its length or its time, is shared among its segments as they measure."""
    stated = totals[way]
    shares = np.nan_to_num(measured, nan=1.0) + 1e-12
    return np.where(np.isnan(stated), measured, stated * shares / np.bincount(way, shares)[way])


def _merged(
    points: Floats, tails: Ints, heads: Ints, km: Floats, minutes: Floats, directions: Ints
) -> Segments:
    """Equal segments become one, which is open in each direction that any of them is."""
    low, high = np.minimum(tails, heads), np.maximum(tails, heads)
    directions = np.where(tails < heads, directions, -directions)
    pairs = low * len(points) + high
    order = np.lexsort((minutes, pairs))
    same = np.diff(pairs[order]) == 0
    for values in (km[order], minutes[order]):
        same &= np.isclose(values[1:], values[:-1], rtol=1e-4, atol=1e-9)
    firsts = np.flatnonzero(np.concatenate([[True], ~same]))[: len(order)]
    up, down = (
        np.logical_or.reduceat(is_open[order], firsts) for is_open in (directions >= 0, directions <= 0)
    )
    kept = order[firsts]
    low, high = low[kept], high[kept]
    return Segments(
        points, np.where(up, low, high), np.where(up, high, low), km[kept], minutes[kept], up != down
    )


def _in_lon_lat(points: Floats, ways: Ways) -> Floats:
    placed = ~np.isnan(points).any(axis=1)
    if not placed.any():
        raise InputError(f"{ways.origin} gives no positions. Save the graph with x and y on its nodes.")
    degrees = points.copy()
    if ways.crs:
        from pyproj import Transformer
        from pyproj.exceptions import ProjError

        try:
            transformer = Transformer.from_crs(ways.crs.removeprefix("+init="), 4326, always_xy=True)
        except (ProjError, ValueError):
            text = (
                f"{ways.origin}: the coordinate system '{ways.crs[:60]}' is not known. Export it in WGS 84."
            )
            raise InputError(text) from None
        degrees[placed] = np.column_stack(transformer.transform(*points[placed].T.tolist()))
    outside = placed & ~(np.abs(degrees) <= [180, 90]).all(axis=1)
    if outside.any():
        x, y = map(number, points[outside.argmax()])
        raise InputError(
            f"{ways.origin}: the point ({x}; {y}) is no longitude and latitude. "
            "Are they swapped, or in another coordinate system? Export the roads in WGS 84 (EPSG:4326)."
        )
    return degrees
