"""Finds sets of places that too few trucks enter, by growing one greedily from each client.

A heuristic: the need is rounded up to whole trucks, so no maximum flow finds the worst set.
"""

import math

import numpy as np
from scipy.sparse import csr_array

from planner.domain.arrays import Floats, Ints
from planner.engine.kernel import kernel
from planner.models.cable.problem import Problem

_LEAST_TRUCKS = 0.01


def violated_sets(
    problem: Problem,
    tails: Ints,
    heads: Ints,
    trucks: Floats,
    opened: Floats,
    largest: int,
    least_violation: float,
) -> csr_array:
    """Sets × places, given fractions of trucks on each arc and of each site. The worst come first."""
    size, used = problem.size, trucks > _LEAST_TRUCKS
    hired = csr_array((trucks[used], (tails[used], heads[used])), (size, size))
    both = (hired + hired.T).tocsr()
    loads = np.bincount(problem.client_places, problem.demand, size) / problem.trucks.capacity.max()
    members, ends, violations = _grow(
        both.indptr.astype(np.int64),
        both.indices.astype(np.int64),
        both.data.astype(float),
        np.bincount(heads, trucks, size).astype(float),
        loads,
        np.bincount(problem.site_places, np.maximum(opened, problem.required), size).astype(float),
        problem.client_places.astype(np.int64),
        largest,
        least_violation,
    )
    sets = csr_array((np.ones(len(members)), members, ends), (len(violations), size))
    return sets[np.argsort(-violations)]


@kernel
def _grow(
    starts: Ints,
    others: Ints,
    between: Floats,
    entering: Floats,
    loads: Floats,
    opened: Floats,
    seeds: Ints,
    largest: int,
    least_violation: float,
) -> tuple[Ints, Ints, Floats]:
    """Adds the place that leaves the least spare room. Keeps the set that each seed shows most violated."""
    members, ends = np.zeros(len(seeds) * largest, np.int64), np.zeros(len(seeds) + 1, np.int64)
    violations, found = np.zeros(len(seeds)), 0
    joined, seen, fringe = np.zeros(len(loads)), np.full(len(loads), -1), np.zeros(len(loads), np.int64)
    for seed in seeds:
        fringe[0], joined[seed], seen[seed], waiting = seed, 0.0, seed, 1
        trucks, load, sites, worst, best_size = 0.0, 0.0, 0.0, least_violation, 0
        for size in range(largest):
            choice, least = -1, np.inf
            for slot in range(waiting):
                place = fringe[slot]
                spare = entering[place] - joined[place] - loads[place] + 2 * opened[place]
                if spare < least:
                    choice, least = slot, spare
            if choice < 0:
                break
            place, waiting = fringe[choice], waiting - 1
            fringe[choice], members[ends[found] + size] = fringe[waiting], place
            trucks += entering[place] - joined[place]
            load += loads[place]
            sites += opened[place]
            violation = math.ceil(load - 1e-6) * (1 - sites) - trucks
            if violation > worst + 0.01 and load > 1:
                worst, best_size = violation, size + 1
            for arc in range(starts[place], starts[place + 1]):
                other = others[arc]
                if seen[other] != seed:
                    fringe[waiting], joined[other], seen[other], waiting = other, 0.0, seed, waiting + 1
                joined[other] += between[arc]
        if best_size:
            ends[found + 1], violations[found], found = ends[found] + best_size, worst, found + 1
    return members[: ends[found]], ends[: found + 1], violations[:found]
