"""From the facilities at each site to connections, and what they cost."""

from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.models.fault_tolerant.problem import Problem
from planner.models.fault_tolerant.shares import share_between
from planner.models.siting.checking import CAPACITY_TOLERANCE, fits
from planner.models.siting.sites import made_up_to


class Solution(NamedTuple):
    counts: Ints
    site: Ints
    client: Ints
    amount: Ints
    """`client[k]` has `amount[k]` connections at `site[k]`. No pair comes twice."""
    first: Bools
    """Whether that site is its first choice. The pairs come client by client, nearest first."""


def connect(problem: Problem, counts: Ints, first: Ints | None = None) -> Solution | None:
    """Each client takes its pins and its `first` site, then the nearest facilities. The rest are dropped.

    None if the facilities break a limit or leave a client short.
    """
    sites, opened, size = problem.sites, np.flatnonzero(counts), len(counts)
    if len(opened) < sites.min_sites or (counts < sites.required).any() or (counts > problem.most).any():
        return None
    pins = problem.pinned_client * size + problem.pinned_site
    if first is not None:
        pins = np.union1d(pins, problem.clients * size + first)
    needed = problem.connections - np.bincount(pins // size, minlength=len(problem.demand))
    keys, amounts = [pins], [np.ones(len(pins), dtype=np.int64)]
    # In groups, so that one client with many connections does not widen the search for all.
    widths = np.minimum(4 ** np.ceil(np.log2(problem.connections[problem.clients] + 1) / 2), len(opened))
    for width in np.unique(widths):
        clients = problem.clients[widths == width]
        found, costs = problem.pairs.cheapest(int(width), opened, clients)
        pairs = clients[:, None] * size + found
        free = np.where(np.isfinite(costs), counts[found] - np.isin(pairs, pins), 0)
        taken = np.clip(needed[clients, None] - (np.cumsum(free, axis=1) - free), 0, free)
        if (taken.sum(axis=1) < needed[clients]).any():
            return None
        keys.append(pairs[taken > 0])
        amounts.append(taken[taken > 0])
    pairs, pair = np.unique(np.concatenate(keys), return_inverse=True)
    amount = np.bincount(pair, np.concatenate(amounts), len(pairs)).astype(np.int64)
    client, site = np.divmod(pairs, size)
    order = np.lexsort((problem.pairs.distances.between(site, client), client))
    client, site, amount = client[order], site[order], amount[order]
    is_first = np.diff(client, prepend=-1) != 0 if first is None else site == first[problem.position[client]]

    used = sites.required.astype(np.int64)
    np.maximum.at(used, site, amount)
    if first is not None:
        load = np.bincount(site[is_first], problem.demand[client[is_first]], size)[opened]
        each = problem.capacity[opened] * (1 + CAPACITY_TOLERANCE)
        filled = np.ceil(load / np.where(each > 0, each, np.inf))
        used[opened] = np.maximum(used[opened], np.minimum(filled, counts[opened]))
    used = np.maximum(used, made_up_to(sites.min_sites, used > 0, opened, sites.opening_cost))
    within = np.count_nonzero(used) <= sites.max_sites
    return Solution(used, site, client, amount, is_first) if within else None


def pair_costs(problem: Problem, solution: Solution) -> tuple[Floats, Floats, Floats]:
    """For each pair: its transport as first choice, its transport as backups, and its handling."""
    _, site, client, amount, first = solution
    backups, connections, demand = amount - first, problem.connections[client], problem.demand[client]
    before = np.cumsum(backups) - backups
    before = 1 + before - before[np.searchsorted(client, client)]
    trip = demand * problem.pairs.between(site, client)
    return (
        first * trip * share_between(0, 1, connections, problem.chance),
        trip * share_between(before, before + backups, connections, problem.chance),
        first * demand * problem.handling[site],
    )


def charges_of(problem: Problem, solution: Solution) -> Floats:
    return (solution.counts * problem.sites.opening_cost)[solution.counts > 0]


def cost_of(problem: Problem, solution: Solution) -> float:
    return float(sum(part.sum() for part in (*pair_costs(problem, solution), charges_of(problem, solution))))


def overloaded(problem: Problem, solution: Solution) -> Ints:
    opened, first = np.flatnonzero(solution.counts), solution.first
    load = np.bincount(solution.site[first], problem.demand[solution.client[first]], len(solution.counts))
    return opened[~fits(load[opened], problem.capacity[opened] * solution.counts[opened])]
