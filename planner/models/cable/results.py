"""Turns routes into the tables and figures of a plan."""

import numpy as np

from planner.domain.arrays import Array, Floats, Ints
from planner.domain.errors import Fix, Notice, warning
from planner.domain.plan import Figure
from planner.domain.table import Table
from planner.domain.wording import number
from planner.engine.run import Draft
from planner.models.cable.problem import Problem
from planner.models.cable.solution import Solution
from planner.models.siting.results import utilisation

_SUSPECT_TRUCKLOADS = 10


def describe(solution: Solution, direct_cost: float) -> Draft:
    problem, (tails, heads, flows) = solution.problem, solution.flows
    counts, loads = problem.truck_mix.mix(flows)
    lengths = problem.lengths(tails, heads)
    costs = problem.truck_mix.price(counts, loads) * lengths[:, None]
    parts = {
        "opening": problem.opening_cost[solution.opened].sum(),
        "trucks": lengths @ counts @ problem.trucks.truck_rate,
        "load": lengths @ loads @ problem.trucks.load_rate,
    }
    if not problem.trucks.load_rate.any():
        del parts["load"]
    if problem.handling.any():
        parts["handling"] = problem.handling @ solution.supplies
    counts = counts * problem.deliveries
    trucks, loads = problem.scenario["trucks"], loads / problem.grains_per_unit
    lane, kind = np.nonzero(counts)
    lanes = {
        **_ends(problem, tails[lane], heads[lane]),
        "truck": trucks.ids[kind],
        "count": counts[lane, kind],
        "flow": loads[lane, kind],
        "length": lengths[lane],
        "cost": costs[lane, kind],
        "utilisation": _share(loads[lane, kind], counts[lane, kind] * trucks["capacity"][kind]),
        **_end_tables(problem, tails[lane], heads[lane]),
    }
    hired = np.flatnonzero(counts.any(axis=0))
    carried, driven = (lengths @ loads)[hired], (lengths @ counts)[hired]
    room = np.where(driven > 0, trucks["capacity"][hired], 0.0) * driven
    fleet = {
        "truck": trucks.ids[hired],
        "count": counts.sum(axis=0)[hired],
        "distance": driven,
        "utilisation": _share(carried, room),
        "cost": costs.sum(axis=0)[hired],
    }
    tables = {"lanes": lanes, "fleet": fleet, **_route_tables(solution, lengths, costs.sum(axis=1))}
    figures = [
        Figure("open_sites", "Open sites", float(solution.opened.sum())),
        Figure("lanes", "Lanes", len(lane)),
        Figure("truck_distance", "Distance of all trucks", float(driven.sum()), "{distance}"),
    ]
    if problem.deliveries > 1:
        figures.append(Figure("deliveries", "Deliveries", problem.deliveries))
    if 0 < room.sum() < np.inf:
        figures.append(Figure("utilisation", "Trucks full", min(1.0, float(carried.sum() / room.sum())), "%"))
    saving = round(1 - float(sum(parts.values())) / direct_cost, 12) + 0.0 if direct_cost else 0.0
    figures.append(Figure("direct_cost", "Cost of shipping direct", direct_cost, "{money}"))
    figures.append(Figure("saving", "Saving on shipping direct", saving, "%"))
    made = {name: Table(name, columns) for name, columns in tables.items()}
    return Draft(parts, made, tuple(figures), _about_deliveries(problem))


def _about_deliveries(problem: Problem) -> tuple[Notice, ...]:
    """A year's demand in one delivery fills every truck, and so hides what sharing saves."""
    if "deliveries" in problem.scenario.settings.given or not len(problem.demand):
        return ()
    if (loads := np.median(problem.demand) / problem.trucks.capacity.max()) < _SUSPECT_TRUCKLOADS:
        return ()
    text = (
        f"A typical client gets {number(round(loads))} full trucks in one delivery, so sharing saves little. "
        "If the demand is a year's, say in how many deliveries it arrives."
    )
    return (
        warning(text, "settings", column="deliveries", fix=Fix("Deliver weekly", (("deliveries", "52"),))),
    )


def _route_tables(solution: Solution, lengths: Floats, lane_costs: Floats) -> dict[str, dict[str, Array]]:
    """A lane's cost is shared among the routes on it by their amounts."""
    problem, flows, (route, tails, heads) = solution.problem, solution.flows, solution.hops
    site_ids = problem.scenario.candidates.ids[problem.site_rows]
    client_ids = problem.scenario.clients.ids[problem.client_rows]
    sites, clients = solution.sites, solution.clients
    amounts = solution.amounts / problem.grains_per_unit
    demand = problem.scenario.clients["demand"][problem.client_rows]
    amounts *= demand[clients] / (np.bincount(clients, solution.amounts)[clients] / problem.grains_per_unit)

    lane = np.searchsorted(flows.tails * problem.size + flows.heads, tails * problem.size + heads)
    distances = np.bincount(route, lengths[lane], len(sites))
    freight = np.bincount(route, (lane_costs / flows.amounts)[lane], len(sites))
    shares = (freight + problem.handling[sites]) * solution.amounts
    pairs, pair = np.unique(clients * len(site_ids) + sites, return_inverse=True)
    supplied, opened = np.bincount(pair, amounts), np.flatnonzero(solution.opened)
    served = np.bincount(sites, amounts, len(site_ids))[opened].astype(float)
    by_client = np.argsort(clients, kind="stable")
    numbers = np.empty(len(clients))
    numbers[by_client] = _steps(clients[by_client])
    order = np.argsort(clients[route], kind="stable")
    steps, route, tails, heads = _steps(route)[order], route[order], tails[order], heads[order]
    return {
        "facilities": {
            "site": site_ids[opened],
            "count": np.ones(len(opened)),
            "served": served,
            "utilisation": _share(served, problem.scenario.candidates["capacity"][problem.site_rows[opened]]),
            "cost": problem.opening_cost[opened],
        },
        "assignments": {
            "client": client_ids[pairs // len(site_ids)],
            "site": site_ids[pairs % len(site_ids)],
            "amount": supplied,
            "distance": np.bincount(pair, amounts * distances) / supplied,
            "cost": np.bincount(pair, shares),
        },
        "routes": {
            "client": client_ids[clients[route]],
            "site": site_ids[sites[route]],
            "route": numbers[route],
            "step": steps,
            **_ends(problem, tails, heads),
            "amount": amounts[route],
            **_end_tables(problem, tails, heads),
        },
    }


def _steps(groups: Ints) -> Ints:
    """Counts from 1 within each run of a sorted array."""
    return np.arange(1, len(groups) + 1) - np.searchsorted(groups, groups)


def _ends(problem: Problem, tails: Ints, heads: Ints) -> dict[str, Array]:
    return {"from": problem.places.ids[tails], "to": problem.places.ids[heads]}


def _end_tables(problem: Problem, tails: Ints, heads: Ints) -> dict[str, Array]:
    return {"from_table": problem.places.tables[tails], "to_table": problem.places.tables[heads]}


def _share(load: Floats, room: Floats) -> Floats:
    return np.minimum(utilisation(load, room), 1.0)
