"""A quick lower bound on any layout: the loads, the cheapest balancing, and joining what stays apart."""

import numpy as np

from planner.engine.run import Run
from planner.models.robot.min_arborescence import Arcs, cheapest_within
from planner.models.robot.min_cost_flow import Transport, nearest_reduced
from planner.models.robot.stations import Stations
from planner.models.robot.tuning import SizeLimits


def lower_bound(stations: Stations, transport: Transport, run: Run) -> float:
    """A truck first comes to each group by an empty run to one of its pickups: from a drop-off, from its
    start, or from where it has just put a load down. These runs form an arborescence, and their reduced
    lengths come on top of the balancing, as does that of a last run home."""
    problem, potential = stations.problem, transport.potential
    group = problem.job_groups()[stations.spots]
    pickups = np.unique(stations.origin[group[stations.origin] > 0])
    ends, starts = np.unique(stations.target), stations.starts[:, None]
    home = float((stations.between(starts, ends) + potential[ends] - potential[starts]).min())
    base = problem.rate * (transport.distance + max(0.0, home))
    if not len(pickups):
        return base

    # With the potentials turned round, the search looks at the runs that end at each pickup.
    sources = np.union1d(ends, stations.starts)
    near, lengths = nearest_reduced(
        stations.metric, -potential, pickups, sources, group, SizeLimits.bound_neighbours, run.flag
    )
    from_reload = np.zeros((len(pickups), 1))
    if stations.complete:
        reloads, no_groups = np.flatnonzero(stations.reload), np.full(len(stations), -1)
        from_reload = nearest_reduced(stations.metric, -potential, pickups, reloads, no_groups, 1, run.flag)[
            1
        ]
    if run.done:
        return base
    numbered = np.unique(group[sources])
    node = np.searchsorted(numbered, group)
    row, column = np.nonzero(near >= 0)
    # The farthest neighbour stands in for all that were left out, as if they lay in the root.
    beyond, blue = np.isfinite(lengths[:, -1]), np.isfinite(from_reload[:, 0])
    tails = np.concatenate([node[near[row, column]], np.zeros(beyond.sum() + blue.sum(), dtype=np.int64)])
    heads = node[np.concatenate([pickups[row], pickups[beyond], pickups[blue]])]
    red_costs = problem.rate * np.concatenate([lengths[row, column], lengths[beyond, -1]])
    costs = np.concatenate([red_costs, problem.reload_cost + problem.rate * from_reload[blue, 0]])
    arcs = Arcs(len(numbered), tails, heads, costs, np.arange(len(costs)) >= len(red_costs))
    return base + cheapest_within(arcs, problem.max_reloads, run).bound
