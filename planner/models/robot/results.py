"""Turns tours into the tables, cost parts and figures of a plan."""

import numpy as np

from planner.domain.arrays import Floats, Ints, texts
from planner.domain.errors import Fix, Notice
from planner.domain.goal import COST
from planner.domain.plan import Figure
from planner.domain.table import Table
from planner.domain.wording import listing
from planner.engine.run import Draft
from planner.models.robot.clock import spans_of, waits_before
from planner.models.robot.problem import Problem
from planner.models.robot.tours import Tours, legs_of

_BEGINNINGS = ("", "pick up, ", "fetch again, ")
_ENDINGS = ("", ", put down", ", deliver")
_ACTIONS = texts([*(f"{begin}carry{end}" for begin in _BEGINNINGS for end in _ENDINGS), "run empty"])


def describe(problem: Problem, tours: Tours) -> Draft:
    legs, spots, scenario = legs_of(problem, tours), problem.spots, problem.scenario
    leg, origin, target, distance = _moves(problem, legs)
    truck, load = legs.truck[leg], legs.load[leg]
    loaded, row, first = load >= 0, problem.trucks[truck], np.diff(leg, prepend=-1) != 0
    driving = distance / problem.vehicles.speed[row]
    handling = problem.vehicles.handling * loaded * (first.astype(int) + np.roll(first, -1))
    waits = np.zeros(len(leg))
    if problem.hands_over:
        durations = np.bincount(leg, driving + handling).astype(float)
        waits[first] = waits_before(legs, durations, problem.origin)
    start, end = spans_of(truck, waits, driving + handling)
    table = {
        "truck": scenario["trucks"].ids[row],
        "step": np.arange(len(leg)) - np.searchsorted(truck, truck) + 1,
        "from": spots.ids[origin],
        "to": spots.ids[target],
        "job": np.append(scenario["jobs"].ids[problem.job], "")[load],
        "distance": distance,
        "action": _ACTIONS[np.where(loaded, _actions(problem, legs, leg), -1)],
        "load": np.append(problem.number, np.nan)[load],
        "from_table": spots.tables[origin],
        "to_table": spots.tables[target],
        "start_time": start,
        "end_time": end,
    }
    cost = distance * problem.rates[truck]
    put_down = loaded & first & (legs.target[leg] != np.append(problem.target, -1)[load])
    amounts = {
        "carries": loaded & first,
        "distance": distance,
        "loaded_time": driving * loaded,
        "empty_time": driving * ~loaded,
        "handling_time": handling,
        "waiting_time": waits,
        "finish_time": end * np.roll(np.diff(truck, prepend=-1) != 0, -1),
        "cost": cost + put_down * problem.reload_cost,
    }
    ids = scenario["trucks"].ids
    totals = {name: np.bincount(row, amount, len(ids)).astype(float) for name, amount in amounts.items()}
    tables = {"tours": Table("tours", table), "truck_totals": Table("truck_totals", {"truck": ids, **totals})}
    parts = {
        "loaded": cost[loaded].sum(),
        "empty": cost[~loaded].sum(),
        "reloads": tours.reloads * problem.reload_cost,
    }
    finish = float(end.max(initial=0.0))
    figures = (
        Figure("loaded_distance", "Loaded distance", float(distance[loaded].sum()), "{distance}"),
        Figure("empty_distance", "Empty distance", float(distance[~loaded].sum()), "{distance}"),
        Figure("reloads", "Reloads", tours.reloads),
        *_fleet_figures(problem, tours, finish),
    )
    return Draft(parts, tables, figures, (*problem.notices, *_idle(problem, tours)), finish)


def _moves(problem: Problem, legs: Tours) -> tuple[Ints, Ints, Ints, Floats]:
    """The leg, the ends and the length of each move: a link, or without links a whole leg."""
    every = np.arange(len(legs.load))
    if problem.roads is None or not len(every):
        return every, legs.origin, legs.target, problem.spots.straight(legs.origin, legs.target)
    access, found = problem.vehicles.access[problem.trucks[legs.truck]], []
    for kind in np.unique(access):
        roads, own = problem.open_roads[kind], np.flatnonzero(access == kind)
        ways, graph = roads.arcs(legs.origin[own], legs.target[own]), roads.graph
        arcs = np.concatenate(ways)
        tails = np.repeat(np.arange(graph.shape[0]), np.diff(graph.indptr))
        leg = np.repeat(own, [len(way) for way in ways])
        found.append((leg, tails[arcs], graph.indices[arcs], graph.data[arcs]))
    leg, origin, target, length = map(np.concatenate, zip(*found, strict=True))
    order = np.argsort(leg, kind="stable")
    return leg[order], origin[order], target[order], length[order]


def _actions(problem: Problem, legs: Tours, leg: Ints) -> Ints:
    """For each loaded move, its entry of `_ACTIONS`."""
    at_pickup = np.flatnonzero((legs.load >= 0) & (legs.origin == problem.origin[legs.load]))
    beginning = np.full(len(legs.load), 2)
    beginning[at_pickup[np.unique(legs.load[at_pickup], return_index=True)[1]]] = 1
    ending = np.where(legs.target == problem.target[legs.load], 2, 1)
    first = np.diff(leg, prepend=-1) != 0
    return 3 * beginning[leg] * first + ending[leg] * np.roll(first, -1)


def _fleet_figures(problem: Problem, tours: Tours, finish: float) -> list[Figure]:
    vehicles, figures = problem.vehicles, []
    timed = vehicles.handling or (vehicles.speed != 1).any() or np.isfinite(vehicles.limit).any()
    if problem.scenario.settings["goal"] == COST.name and (timed or len(vehicles.speed) > 1):
        figures.append(Figure("finish_time", "Finishing time", finish, "{time}"))
    if problem.hands_over:
        fetches = np.flatnonzero(tours.origin != problem.origin[tours.load]).tolist()
        bringer = {(load, stop): truck for truck, load, _, stop in zip(*tours, strict=True)}
        changes = sum(bringer[tours.load[k], tours.origin[k]] != tours.truck[k] for k in fetches)
        figures.append(Figure("hand_overs", "Hand-overs", int(changes)))
    return figures


def _idle(problem: Problem, tours: Tours) -> list[Notice]:
    trucks = problem.scenario["trucks"]
    rows = np.setdiff1d(np.arange(len(trucks)), problem.trucks[tours.truck]).tolist()
    if not rows:
        return []
    names = listing(trucks.label(row) for row in rows)
    text = f"Truck {names} stays idle" if len(rows) == 1 else f"Trucks {names} stay idle"
    text += f": this plan has no job for {'it' if len(rows) == 1 else 'them'}."
    fix = None
    if problem.scenario.settings["goal"] == COST.name and len(problem.job) > 1:
        text += " Only cost counts. To share the work, set goal to finish-time."
        fix = Fix("Finish soonest", (("goal", "finish-time"),))
    return [Notice(text, table="trucks", rows=tuple(rows), fix=fix)]
