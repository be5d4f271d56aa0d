"""Who serves whom once the sites are chosen, where capacities and least throughputs are left aside."""

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.models.facility.problem import Problem
from planner.models.facility.solution import Solution
from planner.models.siting.checking import meets
from planner.models.siting.rule_rows import within_radius
from planner.models.siting.sites import made_up_to


def served_near(problem: Problem, is_open: Bools, needed: float) -> Solution:
    """The cheapest way to serve `needed` within the radius, or all that can be. It may strand clients.

    Clients move to a near site in the order of what that adds for a unit: exact if the last may be split.
    """
    clients, opened = problem.clients, np.flatnonzero(is_open)
    demand, moved = problem.demand[clients], np.zeros(len(clients))
    site, paid = problem.task.serve(is_open, clients)
    near_site = np.full(len(clients), -1)
    if needed > 0 and len(opened):
        is_near = (site >= 0) & within_radius(
            problem.scenario, problem.pairs.distances.between(site, clients)
        )
        far, lacking = np.flatnonzero(~is_near), needed - demand[is_near].sum()
        if not meets(demand[is_near].sum(), needed):
            near_site[far], unit_cost = _cheapest_near(problem, opened, clients[far])
            far, unit_cost = far[np.isfinite(unit_cost)], unit_cost[np.isfinite(unit_cost)]
            far = far[np.argsort(unit_cost - paid[far] / demand[far], kind="stable")]
            share = np.clip((lacking - np.cumsum(demand[far])) / demand[far] + 1, 0, 1)
            share[share > 1 - 1e-12] = 1
            moved[far] = demand[far] * (share if problem.split else share > 0)
    stays, goes, unserved = (moved < demand) & (site >= 0), moved > 0, np.zeros(len(problem.demand))
    unserved[clients] = (demand - moved) * (site < 0)
    return Solution(
        is_open.astype(np.int64),
        np.append(site[stays], near_site[goes]),
        np.append(clients[stays], clients[goes]),
        np.append((demand - moved)[stays], moved[goes]),
        unserved,
    )


def _cheapest_near(problem: Problem, opened: Ints, clients: Ints) -> tuple[Ints, Floats]:
    site, cost = np.zeros(len(clients), dtype=np.int64), np.zeros(len(clients))
    for piece, costs in problem.pairs.blocks(opened, clients):
        costs[~within_radius(problem.scenario, problem.pairs.distances.block(opened, clients[piece]))] = (
            np.inf
        )
        site[piece], cost[piece] = opened[costs.argmin(axis=1)], costs.min(axis=1)
    return site, cost


def padded(problem: Problem, is_open: Bools) -> Bools:
    """With the sites that must open, and the cheapest that min_sites calls for."""
    sites = problem.sites
    return made_up_to(sites.min_sites, is_open | sites.required, sites.usable, sites.opening_cost)
