"""Where the subgradient steps begin."""

import math

import numpy as np

from planner.domain.arrays import Bools, Floats
from planner.engine.run import Run
from planner.models.cable.bounds.dual_ascent import ascend
from planner.models.cable.bounds.multipliers import WIDTH, Multipliers, no_multipliers, put_block
from planner.models.cable.bounds.relaxation import Relaxation
from planner.models.cable.problem import Problem
from planner.models.cable.shortest_paths import distance_matrix
from planner.models.cable.tuning import BOUND

_FAR = 1e100
_DAMPING = 0.75
"""A pace grows with this power of what is at stake."""


def by_ascent(
    problem: Problem, relaxation: Relaxation, share_of_cost: float, run: Run
) -> tuple[float, Multipliers, Floats]:
    """The best bound of a few straight lines that pass below the cost of every flow."""
    trucks, best = problem.trucks, (-math.inf, np.zeros(0))
    for share in (0.2, 0.02, 0.6, 1.0) if np.isfinite(trucks.capacity).any() else (1.0,):
        fixed = share * trucks.truck_rate.min()
        unit = ((trucks.truck_rate - fixed) / trucks.capacity + trucks.load_rate).min()
        best = max(best, ascend(relaxation, float(fixed), float(unit), run), key=lambda found: found[0])
        if run.elapsed > run.time_limit / 4:
            break
    multipliers = no_multipliers(problem.size, len(problem.demand))
    for block, first in enumerate(range(0, len(problem.demand), WIDTH)):
        values = best[1][first : first + WIDTH]
        put_block(multipliers, block, values, np.zeros(values.shape))
    shares = best[1][np.arange(len(best[1])), relaxation.homes]
    usual = shares.mean() or share_of_cost
    return best[0], multipliers, usual * (shares / usual + 0.1) ** _DAMPING


def _two_nearest(problem: Problem, opened: Bools) -> Floats:
    """For each place, the distances from the nearest and the next nearest of the sites `opened`."""
    sites, everywhere = problem.site_places[opened], np.arange(problem.size)
    found = np.full((2, problem.size), np.inf)
    for first in range(0, len(sites), 100):
        distances = distance_matrix(problem.relaxed, sites[first : first + 100], everywhere)
        found = np.partition(np.vstack([found, distances]), 1, axis=0)[:2]
    return found


def by_cones(problem: Problem, relaxation: Relaxation, opened: Bools, run: Run) -> tuple[Multipliers, Floats]:
    """The multipliers, and each client's pace.

    A client pays for a full truck's way from about the nearest site, and a share of the opening costs. Close
    to home, where fewer ride along, it pays for more of the truck, and its multipliers move faster.
    """
    homes = relaxation.homes
    demand = relaxation.demand
    trucks = problem.trucks
    everywhere = np.arange(problem.size)
    kind, at = trucks.full_rate.argmin(), np.bincount(homes, demand, problem.size)
    near = _two_nearest(problem, opened)
    room = min(trucks.capacity[kind], demand.sum() / opened.sum())
    rate, hire = BOUND.cone_share * trucks.full_rate[kind], trucks.truck_rate.min()
    opening = problem.avoidable_cost[opened].sum() / (rate * demand.sum()) if rate else 0.0
    heights = rate * np.minimum(near[1, homes], near[0, homes] + opening) + problem.handling[opened].min()
    multipliers, hops = no_multipliers(problem.size, len(homes)), np.zeros(len(homes))
    for block, first in enumerate(range(0, len(homes), WIDTH)):
        if run.done:
            break
        these = slice(first, first + WIDTH)
        distances = np.minimum(distance_matrix(problem.relaxed, homes[these], everywhere), _FAR)
        values = demand[these, None] * np.maximum(0.0, heights[these, None] - rate * distances)
        count = min(BOUND.close_places, problem.size - 1)
        rows = np.arange(len(values))[:, None]
        close = np.argpartition(distances, count, axis=1)[:, : count + 1]
        close = close[rows, np.argsort(distances[rows, close], axis=1)]
        radii = np.minimum(distances[rows, close], near[0, homes[these], None])
        riding = np.maximum(np.cumsum(at[close], axis=1), demand[these, None])
        extra, boost = np.maximum(0.0, room / riding - 1), np.zeros(values.shape)
        rings = np.diff(radii, axis=1, append=radii[:, -1:]) * extra * hire * demand[these, None] / room
        values[rows, close] += BOUND.close_share * np.cumsum(rings[:, ::-1], axis=1)[:, ::-1]
        boost[rows, close] = (1 + extra) ** _DAMPING - 1
        hops[these] = np.minimum(distances[rows, close][:, min(count, 4)], 3 * near[0, homes].mean())
        put_block(multipliers, block, values, boost)
    shares = np.minimum(demand, 2 * room) * (trucks.truck_rate[kind] / room + trucks.load_rate[kind])
    paces = np.sqrt(hops * hops.mean() + (0.3 * hops.mean()) ** 2) * shares
    return multipliers, BOUND.pace_in_hops * paces.mean() * (paces / (paces.mean() or 1)) ** _DAMPING
