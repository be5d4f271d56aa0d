"""The most that one new site gains from the clients' multipliers, at any point of the surface.

Big square small square (Hansen, Peeters, Richard and Thisse 1985). In a cell, each distance is replaced by a
tangent plane that lies below it. The gain is then convex, so a corner bounds it, with an error that shrinks
with the square of the cell's size.
"""

import math
from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.engine.kernel import halted, kernel, lean_kernel

DEEPEST = 96


class Bids(NamedTuple):
    """A client at distance d bids `multiplier − weight × d`, or d², if d is within `reach`.

    Distances are radians on the sphere. A site takes bids up to a total `size` of `room`.
    """

    points: Floats
    multiplier: Floats
    weight: Floats
    size: Floats
    room: float
    reach: float
    sphere: bool
    squared: bool


@lean_kernel
def packed(gain: Floats, size: Floats, count: int, room: float) -> tuple[float, float]:
    """The continuous knapsack on the first `count` items, and its price of room. Never too low.

    By Newton's method on the price, which unlike `engine/knapsack.py` leaves the items in their order.
    """
    price = low_gain = low_size = high_gain = high_size = value = 0.0
    for step in range(60):
        taken = load = 0.0
        for k in range(count):
            if gain[k] > price * size[k]:
                taken, load = taken + gain[k], load + size[k]
        if step == 0 and load <= room:
            return taken, 0.0
        value = taken + price * (room - load)
        if step > 0 and load in (low_size, high_size):
            break
        if load > room:
            low_gain, low_size = taken, load
        else:
            high_gain, high_size = taken, load
        price = (low_gain - high_gain) / (low_size - high_size)
    return value, price


@kernel
def greatest_gain(
    bids: Bids,
    cells: Floats,
    roots: int,
    level: float,
    best: float,
    tolerance: float,
    visits: float,
    found: Floats,
    flag: Ints,
) -> float:
    """No point gains more than the result. Infinity if halted.

    `cells` is a stack of (centre, half sides, depth), with `roots` rows filled. Cells are split until they
    cannot gain much above `level`, judged by the `best` gain known. Row j of `found` gets the greatest gain
    met nearest to client j, and its point.
    """
    points, multiplier, weight, size, room, reach, sphere, squared = bids
    clients = len(multiplier)
    lists, counts = np.empty((DEEPEST + 2, clients), np.int32), np.empty(DEEPEST + 2, np.int64)
    gains, sizes = np.empty((5, clients)), np.empty(clients)
    counts[0] = clients
    for j in range(clients):
        lists[0, j] = j
    bound, visited, slack, top = 0.0, 0.0, 0.1, roots
    while top > 0:
        if halted(flag):
            return np.inf
        top -= 1
        u, v, half_u, half_v, depth = (
            cells[top, 0],
            cells[top, 1],
            cells[top, 2],
            cells[top, 3],
            int(cells[top, 4]),
        )
        x, y, z, east_x, east_y, north_x, north_y, north_z = u, v, 0.0, 1.0, 0.0, 0.0, 1.0, 0.0
        wide, high, radius, sag = half_u, half_v, math.sqrt(half_u**2 + half_v**2), 0.0
        splits_u = half_u > half_v
        if sphere:
            east_x, east_y, north_z, z = -math.sin(u), math.cos(u), math.cos(v), math.sin(v)
            x, y, north_x, north_y = north_z * east_y, -north_z * east_x, -z * east_y, z * east_x
            # The farthest point is a corner on the side of the equator.
            corner = math.cos(abs(v) - half_v)
            haversine = min(1.0, math.sin(half_v / 2) ** 2 + north_z * corner * math.sin(half_u / 2) ** 2)
            radius, sag = 2 * math.asin(math.sqrt(haversine)), haversine
            wide = half_u * math.cos(max(0.0, abs(v) - half_v))
            splits_u = wide > half_v
            wide, high = min(wide, radius), min(half_v + wide * half_u / 2, radius)
        kept, nearest, least = 0, 0, np.inf
        for k in range(counts[depth]):
            j = lists[depth, k]
            dx, dy, dz = x - points[j, 0], y - points[j, 1], z - points[j, 2]
            chord = math.sqrt(dx * dx + dy * dy + dz * dz)
            away = 2 * math.asin(min(chord / 2, 1.0)) if sphere else chord
            closest = max(0.0, away - radius)
            most = multiplier[j] - weight[j] * (closest * closest if squared else closest)
            if most <= 0 or closest > reach:
                continue
            here = multiplier[j] - weight[j] * (away * away if squared else away)
            middle, along, across = most, 0.0, 0.0
            bend = 1 / math.sqrt(max(1 - chord * chord / 4, 1e-300)) if sphere else 1.0
            if (closest > 0 or (squared and chord > 0)) and bend * chord * sag < radius:
                slope = weight[j] * bend * (2 * away if squared else 1.0)
                middle = here + slope * chord * sag
                along = slope * wide * (dx * east_x + dy * east_y) / chord
                across = slope * high * (dx * north_x + dy * north_y + dz * north_z) / chord
            gains[0, kept], gains[1, kept] = middle + along + across, middle + along - across
            gains[2, kept], gains[3, kept] = middle - along + across, middle - along - across
            gains[4, kept], sizes[kept], lists[depth + 1, kept] = here if away <= reach else 0.0, size[j], j
            kept += 1
            if away < least:
                nearest, least = j, away
        counts[depth + 1], above = kept, 0.0
        for corner_number in range(4):
            above = max(above, packed(gains[corner_number], sizes, kept, room)[0])
        gain = packed(gains[4], sizes, kept, room)[0]
        best = max(best, gain)
        if gain > found[nearest, 0]:
            found[nearest, 0], found[nearest, 1], found[nearest, 2], found[nearest, 3] = gain, x, y, z
        visited += counts[depth] + 10
        if visited > visits:
            visited, slack, tolerance = 0.0, 2 * slack, 4 * tolerance
        excess = max(best - level, 0.0)
        if (
            above <= max(level + excess / 2, found[nearest, 0] + slack * excess) + tolerance
            or depth == DEEPEST
        ):
            bound = max(bound, above)
            continue
        half_u, half_v = (half_u / 2, half_v) if splits_u else (half_u, half_v / 2)
        for side in (-1.0, 1.0):
            cells[top, 0], cells[top, 1] = (u + side * half_u, v) if splits_u else (u, v + side * half_v)
            cells[top, 2], cells[top, 3], cells[top, 4] = half_u, half_v, depth + 1
            top += 1
    return bound


def root_cells(bids: Bids) -> tuple[Floats, int]:
    """The whole sphere, or the clients' bounding box: moving into it shortens every distance."""
    cells = np.zeros((DEEPEST + 8, 5))
    if bids.sphere:
        cells[:4, :4] = [
            (east, north, np.pi / 2, np.pi / 4)
            for east in (-np.pi / 2, np.pi / 2)
            for north in (-np.pi / 4, np.pi / 4)
        ]
        return cells, 4
    low, high = bids.points[:, :2].min(axis=0), bids.points[:, :2].max(axis=0)
    cells[0, :4] = *(low + high) / 2, *(high - low) / 2
    return cells, 1
