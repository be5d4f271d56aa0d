"""From the facilities at each site to connections, and on to a plan's tables."""

from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.domain.errors import Notice
from planner.domain.plan import Figure
from planner.domain.table import Table
from planner.domain.wording import counted
from planner.engine.run import Draft, Run
from planner.models.fault_tolerant.problem import Problem


class Solution(NamedTuple):
    counts: Ints
    site: Ints
    client: Ints
    amount: Ints
    """`client[k]` has `amount[k]` connections at `site[k]`. No pair comes twice."""


def connect(problem: Problem, counts: Ints) -> Solution | None:
    """Each client takes its pins, then the nearest facilities. Those that no one takes are dropped.

    None if the facilities break a limit or leave a client short.
    """
    sites, opened, size = problem.sites, np.flatnonzero(counts), len(counts)
    if len(opened) < sites.min_sites or (counts < sites.required).any() or (counts > problem.most).any():
        return None
    pins = problem.pinned_client * size + problem.pinned_site
    needed = problem.connections - np.bincount(problem.pinned_client, minlength=len(problem.demand))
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

    used = sites.required.astype(np.int64)
    np.maximum.at(used, site, amount)
    idle = opened[used[opened] == 0]
    lacking = max(0, sites.min_sites - np.count_nonzero(used))
    used[idle[np.argsort(sites.opening_cost[idle], kind="stable")[:lacking]]] = 1
    return Solution(used, site, client, amount) if np.count_nonzero(used) <= sites.max_sites else None


def offer(problem: Problem, run: Run, counts: Ints) -> float:
    """Offers the best plan with these facilities to `run`. Returns its cost, infinity if there is none."""
    if (solution := connect(problem, counts)) is None:
        return np.inf
    weights = solution.amount * problem.demand[solution.client]
    serving = (weights * problem.pairs.between(solution.site, solution.client)).sum()
    opening = solution.counts * problem.sites.opening_cost
    cost = float(serving + opening.sum())
    run.offer(cost, lambda: describe(problem, solution), opening[opening > 0])
    return cost


def settle_without_clients(problem: Problem, run: Run) -> bool:
    """Solves a problem in which no client has demand, and says whether it was one."""
    if not len(problem.clients):
        run.raise_bound(offer(problem, run, problem.most))
    return not len(problem.clients)


def offer_last_resort(problem: Problem, run: Run) -> None:
    """For a run that ends without a plan: the nearest facilities for all, if max_sites allows."""
    if run.describe is None:
        offer(problem, run, problem.most)


def describe(problem: Problem, solution: Solution) -> Draft:
    distance = problem.pairs.distances.between(solution.site, solution.client)
    order = np.lexsort((distance, solution.client))
    site, client, amount = solution.site[order], solution.client[order], solution.amount[order]
    distance = distance[order]
    rank = 1 + np.arange(len(client)) - np.searchsorted(client, client)
    first, one_connection = rank == 1, problem.demand[client] * problem.pairs.transport(distance)
    site_ids, opened = problem.sites.table.ids, np.flatnonzero(solution.counts)
    opening = solution.counts[opened] * problem.sites.opening_cost[opened]
    facilities = {
        "site": site_ids[opened],
        "count": solution.counts[opened],
        "served": np.bincount(site[first], problem.demand[client[first]], len(site_ids))[opened],
        "utilisation": np.full(len(opened), np.nan),
        "cost": opening,
    }
    assignments = {
        "client": problem.scenario.clients.ids[client],
        "site": site_ids[site],
        "amount": amount,
        "distance": distance,
        "cost": amount * one_connection,
        "rank": rank,
    }
    parts = {
        "opening": opening,
        "transport": one_connection[first],
        "backups": (amount - first) * one_connection,
    }
    on_one_site = client[amount == problem.connections[client]]
    figures = (
        Figure("open_sites", "Open sites", len(opened)),
        Figure("facilities", "Facilities", int(solution.counts.sum())),
        *_distance_figures(
            distance, problem.demand[client] * first, problem.demand[client] * (amount - first)
        ),
        Figure("clients_on_one_site", "Clients relying on one site", len(on_one_site)),
    )
    return Draft(
        {part: float(costs.sum()) for part, costs in parts.items()},
        {"facilities": Table("facilities", facilities), "assignments": Table("assignments", assignments)},
        figures,
        _notices(problem, on_one_site),
    )


def _distance_figures(distance: Floats, as_first: Floats, as_backup: Floats) -> list[Figure]:
    means = (
        ("mean_distance", "Mean distance", as_first),
        ("mean_backup_distance", "Mean to a backup", as_backup),
    )
    figures = [
        Figure(key, label, float(np.average(distance, weights=weights)), "{distance}")
        for key, label, weights in means
        if weights.any()
    ]
    if len(distance):
        figures.append(Figure("longest_distance", "Longest connection", float(distance.max()), "{distance}"))
    return figures


def _notices(problem: Problem, on_one_site: Ints) -> tuple[Notice, ...]:
    notices, sharing = [], on_one_site[problem.connections[on_one_site] > 1]
    if len(sharing):
        text = (
            f"{counted(len(on_one_site), 'client')} would lose every connection if one site failed, "
            f"{len(sharing):,} of them despite having backups: facilities at one site fail together. "
            "Set max_facilities to 1 to keep backups at different sites."
        )
        notices.append(Notice(text, table="clients", rows=tuple(on_one_site[:1000].tolist())))
    elif len(on_one_site) == len(problem.clients) > 0:
        text = (
            "No client has a backup: each would lose its only connection with one site. Set connections to 2."
        )
        notices.append(Notice(text, table="clients", column="connections"))
    if len(idle := np.flatnonzero(problem.demand == 0)):
        text = f"{counted(len(idle), 'client has', 'clients have')} a demand of 0, and so no connections."
        notices.append(Notice(text, table="clients", rows=tuple(idle[:1000].tolist()), column="demand"))
    return tuple(notices)
