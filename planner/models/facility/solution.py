"""A solution as arrays, and its description as a plan."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.domain.plan import Figure
from planner.domain.table import Table
from planner.engine.run import Draft, Run
from planner.models.facility.cost_to_serve import cost_to_serve
from planner.models.facility.problem import Problem
from planner.models.siting.results import service_figures, utilisation
from planner.models.siting.rule_rows import within_radius


class Solution(NamedTuple):
    counts: Ints
    """The facilities at each site."""
    site: Ints
    client: Ints
    amount: Floats
    """`site[k]` sends `amount[k]`, above 0, to `client[k]`. No pair comes twice."""
    unserved: Floats
    """For each client, the demand that it does not get."""

    @property
    def loads(self) -> Floats:
        return np.bincount(self.site, self.amount, len(self.counts)).astype(float)


@dataclass(frozen=True, eq=False)
class Undescribed(Draft):
    """What a search on a stand-in reports."""

    solution: Solution | None = None


def served_by_cheapest(problem: Problem, opened: Ints) -> Solution | None:
    """One facility at each of `opened`, capacities aside. None if a compulsory client is out of reach."""
    is_open, site = np.isin(np.arange(len(problem.sites)), opened), np.full(len(problem.demand), -1)
    site[problem.clients], paid = problem.task.serve(is_open, problem.clients)
    return None if np.isinf(paid).any() else served_whole(problem, is_open, site)


def served_whole(problem: Problem, is_open: Bools, site: Ints) -> Solution:
    """Each client gets all of its demand from its `site`, or nothing where that is −1."""
    served, unserved = np.flatnonzero(site >= 0), np.where(site >= 0, 0.0, problem.demand)
    return Solution(is_open.astype(np.int64), site[served], served, problem.demand[served], unserved)


def cost_of(problem: Problem, solution: Solution) -> float:
    serving = (solution.amount * problem.pairs.between(solution.site, solution.client)).sum()
    opening = (solution.counts * problem.sites.opening_cost).sum()
    return float(opening + serving + _penalties(problem, solution)[1].sum())


def near_amount(problem: Problem, solution: Solution) -> float:
    distance = problem.pairs.distances.between(solution.site, solution.client)
    return float(solution.amount[within_radius(problem.scenario, distance)].sum())


def value_of(problem: Problem, solution: Solution) -> float:
    """For a goal other than cost."""
    if (goal := problem.scenario.settings["goal"]) == "coverage":
        return near_amount(problem, solution)
    if goal == "fewest-sites":
        return float(np.count_nonzero(solution.counts))
    return float(problem.pairs.distances.between(solution.site, solution.client).max(initial=0))


def offer(problem: Problem, run: Run, solution: Solution) -> bool:
    """Offers `solution`, whose arrays must not change afterwards, to `run`."""
    return run.offer(
        cost_of(problem, solution), lambda: describe(problem, solution), charges_of(problem, solution)
    )


def charges_of(problem: Problem, solution: Solution) -> Floats:
    """The lump sums, for `Run.offer`."""
    opening = solution.counts * problem.sites.opening_cost
    return np.append(opening[opening > 0], _penalties(problem, solution)[1].sum())


def describe(problem: Problem, solution: Solution) -> Draft:
    if problem.stand_in:
        return Undescribed({}, {}, solution=solution)
    order = np.lexsort((-solution.amount, solution.client))
    site, client, amount = solution.site[order], solution.client[order], solution.amount[order]
    site_ids, client_ids = problem.sites.table.ids, problem.scenario.clients.ids
    distance = problem.pairs.distances.between(site, client)
    transport = amount * problem.pairs.freight(site, client, distance)
    handling, distance = amount * problem.pairs.handling[site], np.where(np.isinf(distance), np.nan, distance)

    opened = np.flatnonzero(solution.counts)
    counts = solution.counts[opened]
    opening, room = counts * problem.sites.opening_cost[opened], counts * problem.capacity[opened]
    served = np.bincount(site, amount, len(site_ids))[opened]
    left, penalty = _penalties(problem, solution)
    columns: dict[str, dict[str, Any]] = {
        "facilities": {
            "site": site_ids[opened],
            "count": counts,
            "served": served,
            "utilisation": utilisation(served, room),
            "cost": opening,
        },
        "assignments": {
            "client": client_ids[client],
            "site": site_ids[site],
            "amount": amount,
            "distance": distance,
            "cost": transport + handling,
            "cost_to_serve": cost_to_serve(
                solution.counts * problem.sites.opening_cost, site, amount, transport + handling
            ),
        },
        "unserved": {
            "client": client_ids[left],
            "amount": solution.unserved[left],
            "penalty": penalty,
            "reason": _reasons(problem, opened, left),
        },
    }
    parts = {"opening": opening, "transport": transport, "handling": handling, "penalty": penalty}
    figures = service_figures(problem.scenario, amount, distance, problem.demand.sum())
    return Draft(
        {part: float(costs.sum()) for part, costs in parts.items()},
        {name: Table(name, table) for name, table in columns.items()},
        (Figure("open_sites", "Open sites", len(opened)), *figures),
        value=None if problem.scenario.settings["goal"] == "cost" else value_of(problem, solution),
    )


def _penalties(problem: Problem, solution: Solution) -> tuple[Ints, Floats]:
    left = np.flatnonzero(solution.unserved > 0)
    return left, problem.penalty[left] * (solution.unserved[left] / problem.demand[left])


def _reasons(problem: Problem, opened: Ints, left: Ints) -> list[str]:
    if not len(left):
        return []

    from_any, from_open = (problem.task.cheapest(sites, left)[1] for sites in (problem.sites.usable, opened))
    reasons = {
        "No site can reach it": np.isinf(from_any),
        "No open site can reach it": np.isinf(from_open),
        "Its penalty is less than the cost of serving it": from_open >= problem.penalty[left] * (1 - 1e-9),
    }
    return np.select(list(reasons.values()), list(reasons), "The sites worth using are full").tolist()
