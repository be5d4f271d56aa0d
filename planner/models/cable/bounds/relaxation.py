"""The dual of the linked program, as arrays for kernels.

Each client has a multiplier at each place: what it would gain if its demand were already there. That at its
own place is its share of the bound. A lane or a site that the multipliers would overpay is charged back.
"""

from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.models.cable.graph import Graph
from planner.models.cable.problem import Problem
from planner.models.cable.tuning import BOUND


class Relaxation(NamedTuple):
    """Arcs are sorted by head; those of place j lie from `starts[j]` to `starts[j + 1]`."""

    starts: Ints
    tails: Ints
    lengths: Floats
    homes: Ints
    demand: Floats
    opening: Floats
    """For each place: 0 at a required site, infinity where there is no site."""
    optional_sites: Ints
    required_sites: Ints
    sites_left: int


def is_affordable(problem: Problem, graph: Graph) -> bool:
    return graph.exhaustive and problem.size * len(problem.demand) <= BOUND.most_multipliers


def relaxation_of(problem: Problem, graph: Graph) -> Relaxation:
    (tails, heads, lengths), order = graph.arcs, graph.incoming[0]
    order = order[np.isfinite(lengths[order])]
    starts = np.searchsorted(heads[order], np.arange(problem.size + 1))
    opening = np.full(problem.size, np.inf)
    opening[problem.site_places] = problem.avoidable_cost
    sites = problem.site_places.astype(np.int64)
    return Relaxation(
        starts,
        tails[order],
        lengths[order],
        problem.client_places.astype(np.int64),
        problem.demand,
        opening,
        sites[~problem.required],
        sites[problem.required],
        int(problem.max_sites - problem.required.sum()),
    )
