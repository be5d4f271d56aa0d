"""The best plan so far for one of a fleet's tasks."""

import math
import threading
from collections.abc import Callable

import numpy as np

from planner.domain.arrays import Ints
from planner.domain.goal import COST
from planner.engine.run import Run
from planner.models.robot.clock import waits_before
from planner.models.robot.fleet.work import ROUNDING, Task
from planner.models.robot.results import describe
from planner.models.robot.tours import Tours, legs_of


class FleetIncumbent:
    """A task may be a variant of the user's, such as that without reloads. Its plans go to `run`, if any;
    its bounds only to `on_bound`. Safe to use from several threads."""

    def __init__(self, task: Task, run: Run | None, on_bound: Callable[[float], None] | None = None) -> None:
        self.task, self._run, self._on_bound = task, run, on_bound
        self.carries: Ints | None = None
        """Rows of truck, load, from and to, in stations."""
        self.value = self.cost = math.inf
        self.bound = 0.0
        """Infinite once it is proven that there is no plan."""
        self._lock = threading.Lock()

    def within(self, gap: float) -> bool:
        return self.bound == math.inf or COST.gap(self.value, self.bound) <= gap

    def raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, bound)
        if self._on_bound and self.bound < math.inf:
            self._on_bound(self.bound)

    def offer(self, carries: Ints) -> None:
        """Passes over a plan in which a truck is late."""
        task, work, problem = self.task, self.task.work, self.task.problem
        tours = Tours.of(carries)
        placed = tours.at(task.spots)
        legs = legs_of(problem, placed)
        ends = np.searchsorted(task.spots, (legs.origin, legs.target))
        lengths = work.distance[work.access[legs.truck], ends[0], ends[1]]
        if np.isinf(lengths).any():
            return
        spans = lengths / work.speed[legs.truck] + work.handling * (legs.load >= 0)
        if tours.reloads and problem.hands_over:
            spans += waits_before(legs, spans, problem.origin)
        back = np.bincount(legs.truck, spans, len(work.home))
        if (back > work.limit * (1 + ROUNDING)).any():
            return
        cost, finish = float(lengths @ work.rate[legs.truck]) + work.reload_cost * tours.reloads, back.max()
        value = float(finish) if work.soonest else cost
        with self._lock:
            if COST.prefers(value, cost, self.value, self.cost):
                self.carries, self.value, self.cost = np.column_stack(tours), value, cost
        if self._run is not None:
            self._run.offer_value(finish, cost, lambda: describe(problem, placed))


def without_loops(carries: list[list[int]]) -> Ints:
    """Of carries in the order in which they happen, drops those that bring a load back to where it was."""
    ways: dict[int, list[int]] = {}
    for row, (_, load, _, target) in enumerate(carries):
        way = ways.setdefault(load, [])
        way.append(row)
        left = [carries[earlier][2] for earlier in way]
        if target in left:
            del way[left.index(target) :]
    return np.array(carries, dtype=np.int64)[sorted(row for way in ways.values() for row in way)]
