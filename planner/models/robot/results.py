"""Turns tours into the table, cost parts and figures of a plan."""

import numpy as np

from planner.domain.arrays import Floats, Ints, Texts, texts
from planner.domain.errors import Notice
from planner.domain.plan import Figure
from planner.domain.table import Table
from planner.domain.wording import listing
from planner.engine.run import Draft
from planner.models.robot.problem import Problem
from planner.models.robot.tours import Tours, legs_of

_BEGINNINGS = ("", "pick up, ", "fetch again, ")
_ENDINGS = ("", ", put down", ", deliver")
_ACTIONS = texts([*(f"{begin}carry{end}" for begin in _BEGINNINGS for end in _ENDINGS), "run empty"])


def describe(problem: Problem, tours: Tours) -> Draft:
    legs, spots, scenario = legs_of(problem, tours), problem.spots, problem.scenario
    leg, origin, target, distance = _moves(problem, legs)
    truck, load = legs.truck[leg], legs.load[leg]
    loaded = load >= 0
    table = {
        "truck": scenario["trucks"].ids[problem.trucks][truck],
        "step": np.arange(len(leg)) - np.searchsorted(truck, truck) + 1,
        "from": spots.ids[origin],
        "to": spots.ids[target],
        "job": np.append(scenario["jobs"].ids[problem.job], "")[load],
        "distance": distance,
        "action": _actions(problem, legs, leg),
        "load": np.append(problem.number, np.nan)[load],
        "from_table": spots.tables[origin],
        "to_table": spots.tables[target],
    }
    cost = distance * problem.rates[truck]
    parts = {
        "loaded": cost[loaded].sum(),
        "empty": cost[~loaded].sum(),
        "reloads": tours.reloads * problem.reload_cost,
    }
    figures = (
        Figure("loaded_distance", "Loaded distance", float(distance[loaded].sum()), "{distance}"),
        Figure("empty_distance", "Empty distance", float(distance[~loaded].sum()), "{distance}"),
        Figure("reloads", "Reloads", tours.reloads),
    )
    return Draft(parts, {"tours": Table("tours", table)}, figures, (*problem.notices, *_idle(problem, tours)))


def _moves(problem: Problem, legs: Tours) -> tuple[Ints, Ints, Ints, Floats]:
    """The leg, the ends and the length of each move: a link, or without links a whole leg."""
    every = np.arange(len(legs.load))
    if problem.roads is None or not len(every):
        return every, legs.origin, legs.target, problem.spots.straight(legs.origin, legs.target)
    ways, graph = problem.roads.arcs(legs.origin, legs.target), problem.roads.graph
    arcs = np.concatenate(ways)
    tails = np.repeat(np.arange(graph.shape[0]), np.diff(graph.indptr))
    return np.repeat(every, [len(way) for way in ways]), tails[arcs], graph.indices[arcs], graph.data[arcs]


def _actions(problem: Problem, legs: Tours, leg: Ints) -> Texts:
    beginning = np.full(len(legs.load), 2)
    beginning[np.unique(legs.load, return_index=True)[1]] = 1
    ending = np.where(legs.target == problem.target[legs.load], 2, 1)
    first = np.diff(leg, prepend=-1) != 0
    kind = 3 * beginning[leg] * first + ending[leg] * np.roll(first, -1)
    return _ACTIONS[np.where(legs.load[leg] >= 0, kind, -1)]


def _idle(problem: Problem, tours: Tours) -> list[Notice]:
    trucks = problem.scenario["trucks"]
    rows = np.setdiff1d(np.arange(len(trucks)), problem.trucks[tours.truck]).tolist()
    if not rows:
        return []
    names = listing(trucks.label(row) for row in rows)
    text = f"Truck {names} stays idle" if len(rows) == 1 else f"Trucks {names} stay idle"
    return [
        Notice(
            f"{text}: this plan has no job for {'it' if len(rows) == 1 else 'them'}.",
            table="trucks",
            rows=tuple(rows),
        )
    ]
