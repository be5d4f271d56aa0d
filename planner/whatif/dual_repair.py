"""A lower bound for a facility problem from client values (duals), repaired after an edit."""

import numpy as np
from scipy.spatial.distance import cdist

from planner.domain.arrays import Bools, Floats, Ints
from planner.geo.distances import StraightDistances
from planner.geo.sphere import EARTH_RADIUS_KM
from planner.models.siting.site_selection import Selection, choose_sites
from planner.whatif.location_problem import Problem
from planner.whatif.scenario_diff import serving_costs

_ROUNDING = 1e-13
_MOST_REPAIRED = 64
_CELLS_AT_ONCE = 250_000


def repaired_bound(problem: Problem, values: Floats, to_repair: Ints) -> float:
    """The Lagrangian bound for `values`, after giving each client of `to_repair` its best value in turn.

    A client worth v offers a site v less the cost of being served from it. Where no site is offered more
    than its opening cost the values are dual feasible, and their sum is the bound (Uhl §5.3). What a site
    is offered on top comes off the sum, so the bound holds for any values at all.
    """
    values = np.minimum(values, problem.penalty)
    to_repair = to_repair[problem.demand[to_repair] > 0][:_MOST_REPAIRED]
    site, client, offer = _offers(problem, values)
    if len(to_repair):
        usable = problem.sites.usable
        costs = serving_costs(problem, usable, to_repair)
        balance = _balances(problem, site, client, offer)
        slack = np.where(problem.sites.required, -np.inf, balance - _choice(problem, balance).threshold)[
            usable
        ]
        for row, cost in zip(to_repair.tolist(), costs, strict=True):
            slack += np.maximum(values[row] - cost, 0)
            values[row] = (cost + np.maximum(slack, 0)).min(initial=problem.penalty[row])
            slack -= np.maximum(values[row] - cost, 0)
        kept, offers = (
            (np.bincount(to_repair, minlength=len(values)) == 0)[client],
            values[to_repair, None] - costs,
        )
        rows, columns = np.nonzero(offers > 0)
        site = np.concatenate([site[kept], usable[columns]])
        client = np.concatenate([client[kept], to_repair[rows]])
        offer = np.concatenate([offer[kept], offers[rows, columns]])
    balance = _balances(problem, site, client, offer)
    # Values near a huge penalty cancel against the balances, and leave their rounding behind.
    rounding = _ROUNDING * np.abs(values).sum()
    return float(values.sum() + balance[_choice(problem, balance).chosen].sum() - rounding)


def _offers(problem: Problem, values: Floats) -> tuple[Ints, Ints, Floats]:
    """Site, client and amount of every offer above 0."""
    sites, found = problem.sites.usable, [np.zeros(0, dtype=np.int64)]
    step = max(1, _CELLS_AT_ONCE // max(1, len(sites)))
    for start in range(0, len(problem.clients) if len(sites) else 0, step):
        clients = problem.clients[start : start + step]
        near = _within_reach(problem, clients, values[clients] / problem.demand[clients])
        found.append(np.flatnonzero(near) + start * len(sites))
    rows, columns = np.divmod(np.concatenate(found), max(1, len(sites)))
    site, client = sites[columns], problem.clients[rows]
    offer = values[client] - problem.demand[client] * problem.pairs.between(site, client)
    return site[offer > 0], client[offer > 0], offer[offer > 0]


def _within_reach(problem: Problem, clients: Ints, unit_value: Floats) -> Bools:
    """Marks at least the usable sites that serve each client for less than its value."""
    pairs, sites, distances = problem.pairs, problem.sites.usable, problem.pairs.distances
    if not isinstance(distances, StraightDistances) or pairs.rate == 0 or pairs.rated:
        return pairs.block(sites, clients) < unit_value[:, None]
    reach = np.maximum(unit_value - pairs.handling[sites].min(), 0) / pairs.rate
    reach = np.minimum(np.sqrt(reach) if pairs.squared else reach, pairs.max_distance)
    # Chords cost a fifth of what arcs do, and none is longer than its arc.
    chord = reach * (1 + 1e-9) / distances.detour / (EARTH_RADIUS_KM if distances.geographic else 1)
    squares = cdist(distances.client_points[clients], distances.site_points[sites], "sqeuclidean")
    return squares <= (chord * chord)[:, None]


def _balances(problem: Problem, site: Ints, client: Ints, offer: Floats) -> Floats:
    """For each site if it opens, at most its opening costs less the best offers that it has room for."""
    sites = problem.sites
    if not problem.capacitated:
        return sites.opening_cost - np.bincount(site, offer, len(sites))
    order = np.lexsort((-offer / problem.demand[client], site))
    site, demand, offer = site[order], problem.demand[client[order]], offer[order]
    # Summed site by site, since a running total over all would drown small demands.
    by_site = np.split(demand, np.flatnonzero(np.diff(site)) + 1)
    earlier = np.concatenate([np.cumsum(np.append(0.0, part))[:-1] for part in by_site])
    capacity = problem.capacity[site]
    in_first = np.clip(capacity - earlier, 0, demand)
    in_further = np.clip(problem.site_capacity[site] - earlier, 0, demand) - in_first
    # Facilities after the first are paid for by the unit, which can only understate their cost.
    unit_price = np.divide(sites.opening_cost[site], capacity, out=np.zeros(len(site)), where=capacity > 0)
    taken = in_first * offer / demand + in_further * np.maximum(offer / demand - unit_price, 0)
    return sites.opening_cost - np.bincount(site, taken, len(sites))


def _choice(problem: Problem, balance: Floats) -> Selection:
    sites = problem.sites
    return choose_sites(
        np.where(sites.max_facilities > 0, balance, np.inf), sites.required, sites.min_sites, sites.max_sites
    )
