"""A solution: who carries which load from where to where, in order. The empty runs follow from that."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.domain.plan import Plan
from planner.models.robot.problem import Problem

Carry = tuple[int, int, int, int]
"""Truck, load, from, to."""


class Tours(NamedTuple):
    """An entry for each stretch over which a load stays on its truck, sorted by truck, then by time."""

    truck: Ints
    load: Ints
    origin: Ints
    target: Ints

    @classmethod
    def of(cls, carries: Iterable[Carry] | Ints) -> "Tours":
        """Drops stretches that go nowhere, and joins those where a load is fetched as soon as put down."""
        rows = np.array(carries, dtype=np.int64).reshape(-1, 4)
        rows = rows[np.argsort(rows[:, 0], kind="stable")]
        while True:
            rows = rows[rows[:, 2] != rows[:, 3]]
            begins = np.diff(rows[:, :2], axis=0, prepend=-1).any(axis=1)
            begins |= rows[:, 2] != np.roll(rows[:, 3], 1)
            if begins.all():
                return cls(*rows.T.copy())
            rows = np.column_stack([rows[begins, :3], rows[np.roll(begins, -1), 3]])

    @property
    def reloads(self) -> int:
        return len(self.load) - len(np.unique(self.load))

    def at(self, spots: Ints) -> "Tours":
        """The same tours with their ends renumbered."""
        return self._replace(origin=spots[self.origin], target=spots[self.target])


def legs_of(problem: Problem, tours: Tours) -> Tours:
    """The carries and the empty runs around them, whose `load` is −1."""
    truck, home = tours.truck, problem.starts[tours.truck]
    first = np.diff(truck, prepend=-1) != 0
    empty = np.full(len(truck), -1)
    approach = (truck, empty, np.where(first, home, np.roll(tours.target, 1)), tours.origin)
    way_home = (truck, empty, tours.target, np.where(np.roll(first, -1), home, tours.target))
    legs = np.array([approach, tours, way_home]).transpose(1, 2, 0).reshape(4, -1)
    return Tours(*legs[:, legs[2] != legs[3]])


def cost_of(problem: Problem, tours: Tours, lengths: Callable[[Ints, Ints], Floats]) -> float:
    legs = legs_of(problem, tours)
    driving = problem.rates[legs.truck] @ lengths(legs.origin, legs.target)
    return float(driving) + problem.reload_cost * tours.reloads


def as_listed(problem: Problem) -> Tours:
    """Every load in the order of the jobs table, by the cheapest truck that can reach it."""
    truck = np.zeros(len(problem.job), dtype=np.int64)
    if problem.roads is not None:
        part = problem.roads.parts
        parts, cheapest = np.unique(part[problem.starts], return_index=True)
        truck = cheapest[np.searchsorted(parts, part[problem.origin])]
    return Tours.of(np.column_stack([truck, np.arange(len(truck)), problem.origin, problem.target]))


def carried_over(problem: Problem, plan: Plan) -> Tours:
    """What still holds of a plan made before an edit. Loads that are new to it are left out."""
    moves, scenario = plan["tours"], problem.scenario
    ending = moves.take(np.flatnonzero([text.endswith(("put down", "deliver")) for text in moves["action"]]))
    ending = ending.take(np.argsort(ending["end_time"], kind="stable"))
    stops = problem.spots.find(ending["to"], ending["to_table"]).tolist()
    load_of = {
        key: k
        for k, key in enumerate(zip(scenario["jobs"].ids[problem.job], problem.number.tolist(), strict=True))
    }
    truck_of = {key: k for k, key in enumerate(scenario["trucks"].ids[problem.trucks])}
    part = np.zeros(len(problem.spots)) if problem.roads is None else problem.roads.parts
    lying, spare, carries = problem.origin.copy(), problem.max_reloads, []
    for move, stop in zip(ending, stops, strict=True):
        load, truck = load_of.get((move["job"], move["load"]), -1), truck_of.get(move["truck"], -1)
        if min(load, truck) < 0 or part[problem.starts[truck]] != part[lying[load]]:
            continue
        target = problem.target[load]
        allowed = spare > 0 and stop >= 0 and problem.reload[stop] and part[stop] == part[target]
        if str(move["action"]).endswith("put down") and allowed and target not in (stop, lying[load]):
            spare, target = spare - 1, stop
        carries.append((truck, load, lying[load], target))
        lying[load] = target
    return Tours.of([carry for carry in carries if lying[carry[1]] == problem.target[carry[1]]])
