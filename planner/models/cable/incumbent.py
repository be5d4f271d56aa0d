"""What every method begins with: the cost of shipping direct, and a place to hand in solutions."""

from collections.abc import Callable
from functools import cache

import numpy as np

from planner.domain.arrays import Bools
from planner.domain.errors import Notice
from planner.engine.incumbent import Incumbent
from planner.engine.run import Run
from planner.models.cable.direct import cost_unshared, direct_within_rules
from planner.models.cable.facility_subproblem import Locator, shipped_direct
from planner.models.cable.problem import Problem
from planner.models.cable.repair import Repairer
from planner.models.cable.results import describe
from planner.models.cable.shortest_paths import distance_matrix
from planner.models.cable.solution import Solution
from planner.models.cable.tuning import MIP


class CableIncumbent(Incumbent[Callable[[], Solution]]):
    """Holds its solution as a function: tracing routes takes a while, and most are beaten unseen."""

    solution: Callable[[], Solution]

    def __init__(self, problem: Problem, run: Run, compiled: bool = True) -> None:
        super().__init__(run, lambda solution: describe(solution(), self.direct_cost))
        self.problem, self.locator = problem, Locator(problem.relaxed)
        self._repairer = None if problem.classic else _repairer(problem, self.locator)
        weights = problem.truck_mix.rate(problem.demand)
        with run.part(min(MIP.direct_seconds, run.remaining / 4)) as part:
            if compiled:
                start = self.locator.greedy(weights, problem.avoidable_cost, part)
                located = self.locator.locate(weights, part, start, self.locator.distances.size < 200_000)
            else:
                located = self.locator.locate_without_kernels(weights, part)
            if self._repairer is None:
                self.direct: Solution | None = shipped_direct(problem, located.opened)
                self.direct_cost = located.cost
            else:
                part.gap = max(part.gap, MIP.direct_gap)
                self.direct = direct_within_rules(self._repairer, located.opened, run, part)
                self.direct_cost = np.inf if self.direct is None else cost_unshared(self.direct)
            if part.done:
                text = (
                    "Time ran short in choosing the sites for shipping direct: the saving may be overstated."
                )
                run.notices.append(Notice(text))

    def offer(self, solution: Solution | None) -> None:
        """Takes a solution of the relaxed problem too, and reroutes what breaks a rule."""
        if solution is not None and self._repairer is not None:
            solution = self._repairer.repaired(solution)
        if (sound := solution) is not None:
            self.keep(lambda: sound, sound.cost, self.problem.opening_cost[sound.opened])

    def offer_lazily(self, cost: float, opened: Bools, solution: Callable[[], Solution]) -> None:
        if self.problem.sites_alike:
            self.keep(cache(solution), cost, self.problem.opening_cost[opened])
        elif cost < self.cost:
            self.offer(solution())


def started(problem: Problem, run: Run, compiled: bool = True) -> CableIncumbent | None:
    """None if there is no more to do: nothing is to be shipped, or time ran out before any sites fitted."""
    if not len(problem.demand):
        idle = Solution(problem, [])
        run.offer(idle.site_cost, lambda: describe(idle, idle.site_cost))
        run.raise_bound(idle.site_cost)
        return None
    incumbent = CableIncumbent(problem, run, compiled)
    return None if incumbent.direct is None else incumbent


def _repairer(problem: Problem, locator: Locator) -> Repairer:
    distances = locator.distances
    if problem.one_way:
        distances = distance_matrix(problem, problem.site_places[locator.sites], problem.client_places).T
    return Repairer(problem, locator.sites, distances)
