"""Describes a solution as a plan's tables."""

import numpy as np

from planner.domain.arrays import Array, Floats, Ints
from planner.domain.plan import Figure
from planner.domain.table import Table
from planner.engine.run import Draft
from planner.models.network.arrays import Problem
from planner.models.network.infeasibility import unreachable
from planner.models.network.solution import Solution, cost_parts, outflow, penalties, summed_by
from planner.models.siting.results import service_figures, utilisation

_TABLES = np.array(["plants", "sites", "clients"], dtype=object)
_MOST_SWEEPS = 200


def describe(problem: Problem, solution: Solution) -> Draft:
    scenario, sent = problem.scenario, outflow(problem, solution)
    ids = np.concatenate([scenario["plants"].ids, scenario.candidates.ids, scenario.clients.ids])
    load, opened = sent.sum(axis=1), np.flatnonzero(solution.is_open)
    plants, sites = opened[opened < problem.plants], opened[opened >= problem.plants]
    used, lines = utilisation(load, problem.capacity), solution.lines
    columns = {
        "facilities": {
            "site": ids[sites],
            "count": np.ones(len(sites)),
            "served": load[sites],
            "utilisation": used[sites],
            "cost": problem.opening[sites],
        },
        "production": {
            "plant": ids[plants],
            "amount": load[plants],
            "utilisation": used[plants],
            "cost": problem.opening[plants],
        },
        "flows": _flows(problem, solution, ids),
        "assignments": _assignments(problem, solution, ids, _landed_cost(problem, solution, sent)),
        "unserved": _unserved(problem, solution),
    }
    tables = {name: Table(name, table) for name, table in columns.items()}
    figures = (
        Figure("open_sites", "Open sites", len(sites)),
        *[Figure("open_plants", "Open plants", len(plants))] * (problem.plants > 0),
        *service_figures(scenario, lines.amount, lines.distance, problem.demand.sum()),
    )
    return Draft(cost_parts(problem, solution), tables, figures, problem.notices)


def _tables_of(problem: Problem, nodes: Ints) -> Array:
    return _TABLES[np.searchsorted([problem.plants, problem.places], nodes, side="right")]


def _flows(problem: Problem, solution: Solution, ids: Array) -> dict[str, Array]:
    feeds, lines, (lane, fed) = problem.feeds, solution.lines, np.nonzero(solution.feed)
    tail = np.append(feeds.tail[lane], lines.place)
    head = np.append(feeds.head[lane], problem.places + lines.client)
    product, amount = np.append(fed, lines.product), np.append(solution.feed[lane, fed], lines.amount)
    freight = np.append(feeds.freight[lane, fed], lines.freight)
    columns = {
        "from": ids[tail],
        "from_table": _tables_of(problem, tail),
        "to": ids[head],
        "to_table": _tables_of(problem, head),
        "product": problem.products[product],
        "amount": amount,
        "distance": np.append(feeds.distance[lane], lines.distance),
        "cost": amount * (freight + problem.unit_cost[tail, product]),
    }
    order = np.lexsort((product, head, tail))
    return {name: values[order] for name, values in columns.items()}


def _assignments(problem: Problem, solution: Solution, ids: Array, landed: Floats) -> dict[str, Array]:
    lines = solution.lines
    _, first, pair = np.unique(
        lines.client * problem.places + lines.place, return_index=True, return_inverse=True
    )
    to_serve = lines.amount * (lines.freight + landed[lines.place, lines.product])
    columns = {
        "client": ids[problem.places + lines.client[first]],
        "site": ids[lines.place[first]],
        "amount": np.bincount(pair, lines.amount),
        "distance": lines.distance[first],
        "cost": np.bincount(pair, lines.cost(problem)),
        "cost_to_serve": np.bincount(pair, to_serve),
    }
    return columns | {"site_table": _tables_of(problem, lines.place[first])}


def _landed_cost(problem: Problem, solution: Solution, sent: Floats) -> Floats:
    """The mean cost of a unit as it leaves each place, with opening costs spread over what leaves."""
    lane = np.flatnonzero(solution.feed.any(axis=1))
    tail, head, amounts = problem.feeds.tail[lane], problem.feeds.head[lane], solution.feed[lane]
    load = sent.sum(axis=1, keepdims=True)
    own = np.where(sent > 0, problem.unit_cost + problem.opening[:, None] / np.where(load > 0, load, 1), 0.0)
    freight = np.where(amounts > 0, problem.feeds.freight[lane], 0.0)
    weight = amounts / np.where(sent > 0, sent, 1)[head]
    landed = own
    for _ in range(_MOST_SWEEPS):
        before, landed = landed, own + summed_by(head, weight * (landed[tail] + freight), problem.places)
        if np.array_equal(before, landed):
            break
    return landed


def _unserved(problem: Problem, solution: Solution) -> dict[str, Array]:
    orders, left = problem.orders, np.flatnonzero(solution.missing)
    clients, client = np.unique(orders.client[left], return_inverse=True)
    reasons = np.full(
        len(clients), "Its penalty is less than the cost of serving it, or capacity is short", object
    )
    if len(left):
        cut_off = unreachable(problem, left, solution.is_open)
        reasons[np.isin(clients, orders.client[cut_off])] = "No lanes through open places lead to it"
        cut_off = unreachable(problem, cut_off, problem.domain.may)
        reasons[np.isin(clients, orders.client[cut_off])] = "No lanes bring it all that it needs"
    return {
        "client": problem.scenario.clients.ids[clients],
        "amount": np.bincount(client, (solution.missing * orders.size)[left]),
        "penalty": np.bincount(client, penalties(problem, solution)[left]),
        "reason": reasons,
    }
