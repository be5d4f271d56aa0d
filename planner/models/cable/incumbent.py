"""What every method begins with: the cost of shipping direct, and a place to hand in solutions."""

import math
import threading
from collections.abc import Callable
from functools import cache

from planner.domain.arrays import Bools
from planner.domain.errors import Notice
from planner.engine.run import Run
from planner.models.cable.describing import describe
from planner.models.cable.locating import Locator, shipped_direct
from planner.models.cable.problem import Problem
from planner.models.cable.routing import Routing

_DIRECT_SECONDS = 3.0


class Incumbent:
    """Keeps the best routes so far, and passes them on to the run. Safe to use from several threads."""

    def __init__(self, problem: Problem, run: Run, compiled: bool = True) -> None:
        self.problem, self.run = problem, run
        self.locator = Locator(problem)
        weights = problem.tariff.rate(problem.demand)
        with run.part(min(_DIRECT_SECONDS, run.remaining / 4)) as part:
            start = self.locator.greedy(weights, problem.avoidable_cost, part) if compiled else None
            self.direct = self.locator.locate(weights, part, start, self.locator.distances.size < 200_000)
            if part.done:
                text = (
                    "Time ran short in choosing the sites for shipping direct: the saving may be overstated."
                )
                run.notices.append(Notice(text))
        self.cost = math.inf
        self.routing: Callable[[], Routing] = cache(lambda: shipped_direct(problem, self.direct.opened))
        self._lock = threading.Lock()

    def offer(self, routing: Routing) -> None:
        self.offer_lazily(routing.cost, routing.opened, lambda: routing)

    def offer_lazily(self, cost: float, opened: Bools, routing: Callable[[], Routing]) -> None:
        """Tracing routes takes a while, and most solutions are beaten before anyone looks at them."""
        once = cache(routing)
        with self._lock:
            if self.run.offer(
                cost, lambda: describe(once(), self.direct.cost), self.problem.opening_cost[opened]
            ):
                self.cost, self.routing = cost, once


def settled_without_demand(problem: Problem, run: Run) -> bool:
    """If nothing is to be shipped, reports the plan that opens only the required sites."""
    if not len(problem.demand):
        run.offer(problem.required_cost, lambda: describe(Routing(problem, []), problem.required_cost))
        run.raise_bound(problem.required_cost)
    return not len(problem.demand)
