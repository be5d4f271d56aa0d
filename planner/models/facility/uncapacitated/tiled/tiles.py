"""Clients in small, compact tiles, so that one test rules out a site for a whole tile."""

from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.geo.distances import StraightDistances
from planner.geo.sphere import EARTH_RADIUS_KM
from planner.models.facility.uncapacitated.task import Task
from planner.models.siting.pairs import Pairs

TILE = 64
"""The clients of a tile. A constant, so that loops over them become vector instructions."""
BLOCK = 16
"""The tiles of a block, which is compact too."""
_MARGIN = 1e-12
"""Keeps rounding from lifting a cost above the true one."""


class Tariff(NamedTuple):
    """How a unit's cost follows from the chord between two embedded points."""

    stretch: float
    curvature: float
    rate: float
    squared: bool
    reach: float
    least_handling: float


class Tiles(NamedTuple):
    """A row for each tile. The last is filled up with clients of no weight."""

    x: Floats
    y: Floats
    z: Floats
    weight: Floats
    balls: Floats
    """The centre and radius of each tile."""
    tariff: Tariff


def straight_pairs(task: Task) -> tuple[Pairs, StraightDistances] | None:
    """The task's costs, if positions and handling decide them. Some clients may be pinned."""
    pairs = task.costs
    if type(pairs) is not Pairs or not isinstance(pairs.distances, StraightDistances):
        return None
    sole = pairs.sole_site[task.clients[pairs.ruled[task.clients]]]
    plain = (
        pairs.rate > 0 and (sole >= 0).all() and task.required[sole].all() and (sole.size < task.clients.size)
    )
    return (pairs, pairs.distances) if plain else None


def compact_order(points: Floats) -> Ints:
    """The order of a k-d tree that splits only between blocks, and within a block between tiles."""
    order, axes, waiting = np.arange(len(points)), points.T.copy(), [(0, len(points))]
    while waiting:
        low, high = waiting.pop()
        if high - low > TILE:
            unit, part = TILE * BLOCK if high - low > TILE * BLOCK else TILE, axes[:, low:high]
            half = -((low - high) // (2 * unit)) * unit
            moved = part[(part.max(axis=1) - part.min(axis=1)).argmax()].argpartition(half)
            part[:], order[low:high] = part.take(moved, axis=1), order[low:high][moved]
            waiting += [(low, low + half), (low + half, high)]
    return order


def tiled(values: Floats) -> Floats:
    return np.pad(values, (0, -len(values) % TILE), mode="edge").reshape(-1, TILE)


def tiles_of(points: Floats, weight: Floats, tariff: Tariff) -> Tiles:
    axes, weights = [tiled(axis) for axis in points.T], tiled(weight)
    weights.ravel()[len(weight) :] = 0
    centre = [(axis.min(axis=1) + axis.max(axis=1)) / 2 for axis in axes]
    squares = np.sum([(axis - middle[:, None]) ** 2 for axis, middle in zip(axes, centre, strict=True)], 0)
    return Tiles(axes[0], axes[1], axes[2], weights, np.c_[(*centre, np.sqrt(squares.max(axis=1)))], tariff)


def tariff_of(pairs: Pairs, distances: StraightDistances, sites: Ints) -> Tariff:
    radius, curvature = (EARTH_RADIUS_KM, 0.25) if distances.geographic else (1.0, 0.0)
    return Tariff(
        float(radius * distances.detour * (1 - _MARGIN)),
        curvature,
        float(pairs.rate),
        bool(pairs.squared),
        float(pairs.max_distance * (1 + 2 * _MARGIN)),
        float(pairs.handling[sites].min()),
    )
