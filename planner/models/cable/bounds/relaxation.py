"""The dual of the linked program, as arrays for kernels.

Each client has a multiplier at each place: what it would gain if its demand were already there. That at its
own place is its share of the bound. A lane or a site that the multipliers would overpay is charged back.
"""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from planner.domain.arrays import Array, Bools, Floats, Ints
from planner.models.cable.bounds.spanner import spanner
from planner.models.cable.graph import Graph
from planner.models.cable.problem import Problem
from planner.models.cable.shortest_paths import points_of


class Relaxation(NamedTuple):
    """Arcs are sorted by head; those of place j lie from `starts[j]` to `starts[j + 1]`, shortest first.

    Clients, and the places in `heads`, are in an order that keeps neighbours together in the cache.
    """

    starts: Ints
    tails: Array
    lengths: Floats
    heads: Ints
    homes: Ints
    demand: Floats
    rule_of: Ints
    allowed: Bools
    site_places: Ints
    opening: Floats
    """For each site, like the next three; 0 if it is required."""
    required: Bools
    capacity: Floats
    handling: Floats
    fewest: int
    most: int
    """How many of the sites that are not required may open."""


def relaxation_of(problem: Problem, graph: Graph, stretch: float = 1.0) -> Relaxation:
    """With a `stretch` above 1, straight lanes give way to a spanner."""
    lanes = spanner(problem, stretch) if stretch > 1 else _listed_lanes(problem, graph)
    clients, required = _neighbours_together(problem, problem.client_places), int(problem.required.sum())
    held = np.cumsum(np.sort(problem.site_capacity)[::-1])
    fewest = max(problem.min_sites, int((held < problem.demand.sum() * (1 - 1e-8)).sum()) + 1)
    return Relaxation(
        *lanes,
        _neighbours_together(problem, np.arange(problem.size)),
        problem.client_places[clients].astype(np.int64),
        problem.demand[clients],
        problem.rule_of[clients],
        problem.allowed,
        problem.site_places.astype(np.int64),
        problem.avoidable_cost,
        problem.required,
        problem.site_capacity,
        problem.handling,
        max(0, min(fewest, problem.max_sites) - required),
        problem.max_sites - required,
    )


def _neighbours_together(problem: Problem, places: Ints) -> Ints:
    if not problem.places.placed[places].all():
        return np.arange(len(places))
    return KDTree(points_of(problem)[places], leafsize=2).indices.astype(np.int64)


def _listed_lanes(problem: Problem, graph: Graph) -> tuple[Ints, Array, Floats]:
    (tails, heads, lengths), order = graph.arcs, graph.incoming[0]
    order = order[np.isfinite(lengths[order])]
    return (
        np.searchsorted(heads[order], np.arange(problem.size + 1)),
        tails[order].astype("i4"),
        lengths[order],
    )
