"""Passes over the pairs that cost less than their client's price, which is its multiplier for a unit.

`sites` has a row of x, y, z and handling for each. A pass takes every `stride`th block from `first`, so that
threads can share it.
"""

import math
from functools import partial

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.engine.kernel import kernel
from planner.models.facility.uncapacitated.tiled.tiles import BLOCK, TILE, Tariff, Tiles

# Not a set, whose order would change the cache's digest from run to run.
_vector_kernel = partial(kernel, fastmath=dict.fromkeys(("reassoc", "contract", "nsz", "nnan"), True))
_inlined = partial(_vector_kernel, forceinline=True, _nrt=False)
_ARCSINE = tuple(math.comb(2 * k, k) / (4**k * (2 * k + 1)) for k in range(8))
"""Its series has no negative term, so cutting it short never overstates a distance."""


@_inlined
def _cost(tariff: Tariff, dx: float, dy: float, dz: float) -> float:
    square = dx * dx + dy * dy + dz * dz
    t, a = tariff.curvature * square, _ARCSINE
    arc = 1 + t * (a[1] + t * (a[2] + t * (a[3] + t * (a[4] + t * (a[5] + t * (a[6] + t * a[7]))))))
    length = tariff.stretch * math.sqrt(square) * arc
    cost = tariff.rate * length * (length if tariff.squared else 1.0)
    return cost if length <= tariff.reach else np.inf


@_inlined
def _span(tariff: Tariff, price: float) -> float:
    """No site at a longer chord costs less than `price`."""
    length = max(price - tariff.least_handling, 0.0) / tariff.rate
    return min(math.sqrt(length) if tariff.squared else length, tariff.reach) / tariff.stretch


@_vector_kernel
def _shortlists(tiles: Tiles, sites: Floats, highest: Floats, block: int, near: Ints, counts: Ints) -> None:
    """For each tile of the block, the sites that may cost one of its clients less than its `highest`."""
    balls, low = tiles.balls, block * BLOCK
    size = min(BLOCK, len(balls) - low)
    x, y, z, widest = balls[low, 0], balls[low, 1], balls[low, 2], 0.0
    for b in range(size):
        t = low + b
        apart = math.sqrt((balls[t, 0] - x) ** 2 + (balls[t, 1] - y) ** 2 + (balls[t, 2] - z) ** 2)
        widest = max(widest, apart + balls[t, 3] + _span(tiles.tariff, highest[t]))
    found = 0
    for i in range(len(sites)):
        near[BLOCK, found] = i
        found += (sites[i, 0] - x) ** 2 + (sites[i, 1] - y) ** 2 + (sites[i, 2] - z) ** 2 <= widest**2
    for b in range(size):
        t, count = low + b, 0
        x, y, z = balls[t, 0], balls[t, 1], balls[t, 2]
        span = balls[t, 3] + _span(tiles.tariff, highest[t])
        for k in range(found):
            i = near[b, count] = near[BLOCK, k]
            count += (sites[i, 0] - x) ** 2 + (sites[i, 1] - y) ** 2 + (sites[i, 2] - z) ** 2 <= span**2
        counts[b] = count


@_inlined
def _fill(tiles: Tiles, t: int, sites: Floats, i: int, costs: Floats, row: int) -> None:
    x, y, z, handling, tariff = sites[i, 0], sites[i, 1], sites[i, 2], sites[i, 3], tiles.tariff
    for j in range(TILE):
        costs[row, j] = handling + _cost(tariff, tiles.x[t, j] - x, tiles.y[t, j] - y, tiles.z[t, j] - z)


@_vector_kernel
def surpluses(
    tiles: Tiles,
    sites: Floats,
    shares: Floats,
    prices: Floats,
    steps: Floats,
    ceilings: Floats,
    first: int,
    stride: int,
) -> Floats:
    """What the clients' prices lie above their costs at each site, by weight.

    With `steps`, each price first moves to its proximal point for these shares. Without, `shares` are zeros.
    """
    total, highest = np.zeros(len(sites)), np.empty(len(prices))
    near, counts = np.empty((BLOCK + 1, len(sites) + 1), np.uint32), np.empty(BLOCK, np.int64)
    costs, taken = np.empty((len(sites) + 1, TILE)), np.empty(len(sites))
    aim, supply, tariff = np.empty(TILE), np.empty(TILE), tiles.tariff
    for block in range(first, (len(prices) + BLOCK - 1) // BLOCK, stride):
        low, high = block * BLOCK, min(len(prices), (block + 1) * BLOCK)
        for t in range(low, high):
            top = 0.0
            for j in range(TILE):
                top = max(top, prices[t, j] + (steps[t, j] if len(steps) else 0.0))
            highest[t] = top
        _shortlists(tiles, sites, highest, block, near, counts)
        for t in range(low, high):
            used = 0
            for k in range(counts[t - low]):
                i = near[t - low, k]
                if shares[i] > 0:
                    _fill(tiles, t, sites, i, costs, used)
                    taken[used] = shares[i]
                    used += 1
            if len(steps):
                for j in range(TILE):
                    aim[j] = prices[t, j] + steps[t, j]
                    prices[t, j] = min(aim[j], ceilings[t, j])
            # A price falls short of its aim by a step for each share that is on offer below it.
            for one in range(used):
                for j in range(TILE):
                    supply[j] = 0.0
                for other in range(used):
                    share = taken[other]
                    for j in range(TILE):
                        supply[j] += share if costs[other, j] <= costs[one, j] else 0.0
                for j in range(TILE):
                    prices[t, j] = min(prices[t, j], max(costs[one, j], aim[j] - steps[t, j] * supply[j]))
            for k in range(counts[t - low]):
                i, surplus = near[t - low, k], 0.0
                x, y, z, handling = sites[i, 0], sites[i, 1], sites[i, 2], sites[i, 3]
                for j in range(TILE):
                    cost = handling + _cost(tariff, tiles.x[t, j] - x, tiles.y[t, j] - y, tiles.z[t, j] - z)
                    surplus += tiles.weight[t, j] * (prices[t, j] - cost if cost < prices[t, j] else 0.0)
                total[i] += surplus
    return total


@_vector_kernel
def choose_steps(
    tiles: Tiles,
    sites: Floats,
    rivalry: Floats,
    prices: Floats,
    steps: Floats,
    highest: Floats,
    floor: float,
    first: int,
    stride: int,
) -> Floats:
    """Sets each client's step to its surplus over its rivals. Returns the sum of surpluses at each site."""
    total, costs = np.zeros(len(sites)), np.empty((len(sites), TILE))
    near, counts = np.empty((BLOCK + 1, len(sites) + 1), np.uint32), np.empty(BLOCK, np.int64)
    scale, rivals = np.empty(TILE), np.empty(TILE)
    for block in range(first, (len(prices) + BLOCK - 1) // BLOCK, stride):
        _shortlists(tiles, sites, highest, block, near, counts)
        for t in range(block * BLOCK, min(len(prices), (block + 1) * BLOCK)):
            b = t - block * BLOCK
            for j in range(TILE):
                scale[j], rivals[j] = floor, 0.0
            for k in range(counts[b]):
                _fill(tiles, t, sites, near[b, k], costs, k)
                for j in range(TILE):
                    scale[j] = max(scale[j], floor + prices[t, j] - costs[k, j])
            for k in range(counts[b]):
                rival, load = rivalry[near[b, k]], 0.0
                for j in range(TILE):
                    within = 1.0 if costs[k, j] <= prices[t, j] else 0.0
                    rivals[j] += within * rival
                    load += within * scale[j] * tiles.weight[t, j]
                total[near[b, k]] += load
            for j in range(TILE):
                steps[t, j] = scale[j] / max(rivals[j], 1.0)
    return total
