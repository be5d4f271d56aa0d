"""What every method begins with: the cost of shipping direct, and a place to hand in solutions."""

from collections.abc import Callable
from functools import cache

from planner.domain.arrays import Bools
from planner.domain.errors import Notice
from planner.engine.incumbent import Incumbent
from planner.engine.run import Run
from planner.models.cable.facility_subproblem import Locator, shipped_direct
from planner.models.cable.problem import Problem
from planner.models.cable.results import describe
from planner.models.cable.solution import Solution

_DIRECT_SECONDS = 3.0


class CableIncumbent(Incumbent[Callable[[], Solution]]):
    """Holds its solution as a function: tracing routes takes a while, and most are beaten unseen."""

    solution: Callable[[], Solution]

    def __init__(self, problem: Problem, run: Run, compiled: bool = True) -> None:
        super().__init__(run, lambda solution: describe(solution(), self.direct.cost))
        self.problem, self.locator = problem, Locator(problem)
        weights = problem.truck_mix.rate(problem.demand)
        with run.part(min(_DIRECT_SECONDS, run.remaining / 4)) as part:
            if compiled:
                start = self.locator.greedy(weights, problem.avoidable_cost, part)
                self.direct = self.locator.locate(weights, part, start, self.locator.distances.size < 200_000)
            else:
                self.direct = self.locator.locate_without_kernels(weights, part)
            if part.done:
                text = (
                    "Time ran short in choosing the sites for shipping direct: the saving may be overstated."
                )
                run.notices.append(Notice(text))
        self.solution = cache(lambda: shipped_direct(problem, self.direct.opened))

    def offer(self, solution: Solution) -> None:
        self.offer_lazily(solution.cost, solution.opened, lambda: solution)

    def offer_lazily(self, cost: float, opened: Bools, solution: Callable[[], Solution]) -> None:
        self.keep(cache(solution), cost, self.problem.opening_cost[opened])


def settled_without_demand(problem: Problem, run: Run) -> bool:
    """If nothing is to be shipped, reports the plan that opens only the required sites."""
    if not len(problem.demand):
        run.offer(problem.required_cost, lambda: describe(Solution(problem, []), problem.required_cost))
        run.raise_bound(problem.required_cost)
    return not len(problem.demand)
