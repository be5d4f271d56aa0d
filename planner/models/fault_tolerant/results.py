"""A solution as a plan's tables, key figures and notices."""

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.domain.errors import Notice, warning
from planner.domain.plan import Figure
from planner.domain.table import Table
from planner.domain.wording import counted, number, with_unit
from planner.engine.run import Draft
from planner.models.fault_tolerant.overloads import worst_excess
from planner.models.fault_tolerant.problem import Problem
from planner.models.fault_tolerant.solution import Solution, pair_costs
from planner.models.siting.results import utilisation


def describe(problem: Problem, solution: Solution) -> Draft:
    # Of two sites equally far, the first choice comes first, or their rows would share the cost otherwise.
    away = problem.pairs.distances.between(solution.site, solution.client)
    nearest_first = np.lexsort((~solution.first, away, solution.client))
    solution = solution._replace(
        site=solution.site[nearest_first],
        amount=solution.amount[nearest_first],
        first=solution.first[nearest_first],
    )
    order = np.lexsort((~solution.first, solution.client))
    site, client = solution.site[order], solution.client[order]
    amount, first = solution.amount[order], solution.first[order]
    transport, backups, handling = (costs[order] for costs in pair_costs(problem, solution))
    distance, demand = away[nearest_first][order], problem.demand[client]
    rank = 1 + np.arange(len(client)) - np.searchsorted(client, client)
    sites, opened = problem.sites.table, np.flatnonzero(solution.counts)
    opening = solution.counts[opened] * problem.sites.opening_cost[opened]
    served = np.bincount(site[first], demand[first], len(sites))[opened]
    room = sites["capacity"] * np.maximum(solution.counts, 1)
    facilities = {
        "site": sites.ids[opened],
        "count": solution.counts[opened],
        "served": served,
        "utilisation": utilisation(served, room[opened]),
        "cost": opening,
    }
    assignments = {
        "client": problem.scenario.clients.ids[client],
        "site": sites.ids[site],
        "amount": amount,
        "distance": distance,
        "cost": transport + backups + handling,
        "rank": rank,
        "demand": demand,
    }
    parts = {"opening": opening, "transport": transport, "backups": backups}
    parts |= {"handling": handling} if problem.handling.any() else {}
    everyday = opening.sum() + handling.sum() + demand[first] @ problem.pairs.transport(distance[first])
    expected = float(sum(costs.sum() for costs in parts.values()))
    on_one_site = client[amount == problem.connections[client]]
    figures = [
        Figure("everyday_cost", "Everyday cost", float(everyday), "{money}"),
        *[Figure("expected_cost", "Expected cost", expected, "{money}")] * (not np.isnan(problem.chance)),
        Figure("open_sites", "Open sites", len(opened)),
        Figure("facilities", "Facilities", int(solution.counts.sum())),
        *_distance_figures(distance, demand * first, demand * (amount - first)),
        Figure("clients_on_one_site", "Clients relying on one site", len(on_one_site)),
    ]
    notices = _notices(problem, on_one_site)
    if np.isfinite(room[opened]).any():
        over, cause = worst_excess(site, rank, demand, room)
        facilities |= {"overload": over[opened], "overloaded_by": np.append(sites.ids, "")[cause[opened]]}
        figures.append(Figure("sites_overloaded", "Sites a failure overloads", int(np.count_nonzero(over))))
        figures.append(Figure("worst_overload", "Worst overload", float(over.max()), "{demand}"))
        notices += _overload_notices(problem, over, cause)
    return Draft(
        {part: float(costs.sum()) for part, costs in parts.items()},
        {"facilities": Table("facilities", facilities), "assignments": Table("assignments", assignments)},
        tuple(figures),
        notices,
    )


def _overload_notices(problem: Problem, over: Floats, cause: Ints) -> tuple[Notice, ...]:
    if not over.any():
        return ()
    sites, worst, rows = problem.sites.table, int(over.argmax()), np.flatnonzero(over)
    amount = with_unit(number(over[worst]), problem.scenario.unit("{demand}"))
    text = (
        f"Capacity counts only first choices, and a failure would overload {counted(len(rows), 'site')}. "
        f"At worst, {sites.label(worst)} is {amount} over its capacity if {sites.label(cause[worst])} fails."
    )
    return (warning(text, "sites", rows, "capacity"),)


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
