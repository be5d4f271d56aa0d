"""The least cost under side rules, where the general program would be slow to give a first plan."""

import math
from collections.abc import Callable, Iterator

from planner.domain.errors import Infeasible
from planner.engine.incumbent import cutoff_below
from planner.engine.run import Run
from planner.engine.turns import side_by_side
from planner.models.facility.formulation import Formulation
from planner.models.facility.goals.incumbent import GoalIncumbent
from planner.models.facility.goals.side_rules.diving import dive, reassign
from planner.models.facility.goals.side_rules.regions import improve_regions
from planner.models.facility.goals.side_rules.relaxation import Relaxation
from planner.models.facility.goals.tuning import Tuning
from planner.models.facility.problem import Problem
from planner.models.facility.solution import Solution
from planner.models.siting.exact import solve_formulation


class SideRuleSearch:
    """Plans and bounds from the kernels on a relaxation, a dive, and then regions beside the whole program.

    Exact, given time, where that program fits in memory. Larger inputs keep the bound of the relaxation.
    """

    def __init__(self, problem: Problem, run: Run) -> None:
        self.problem, self.run, self.best = problem, run, GoalIncumbent(problem, run)
        self.relaxation = Relaxation(self.best)

    def solve(self, start: Solution | None, reach_the_share: Callable[[GoalIncumbent], None]) -> None:
        best, run, relaxation = self.best, self.run, self.relaxation
        best.offer(start)
        relaxation.bracket(start)
        if best.solution is None:
            dive(relaxation, relaxation.ample)
        if best.solution is None and self.problem.needed_near and not run.done:
            reach_the_share(best)
        self._relax_and_dive()
        if not run.done:
            side_by_side(run, self._prove(), improve_regions(best, run.seed))

    def _relax_and_dive(self) -> None:
        relaxation = self.relaxation
        relaxation.narrow()
        dive(relaxation, relaxation.ample)
        for point in (relaxation.short, relaxation.ample):
            if point and self.problem.needed_near and self.problem.capacitated and not self.run.done:
                reassign(self.best, point.solution.counts, 4 * relaxation.seconds)

    def _prove(self) -> Iterator[None]:
        best, run, relaxation = self.best, self.run, self.relaxation
        pairs = len(self.problem.sites.usable) * len(self.problem.clients)
        while pairs > (Tuning.program_pairs if best.solution else Tuning.last_resort_pairs) and not run.done:
            relaxation.seconds *= 4
            began, point = run.elapsed, relaxation.ample or relaxation.short
            relaxation.solve(point.toll if point else 0.0, point.solution if point else None)
            is_proven = run.elapsed - began < relaxation.seconds
            self._relax_and_dive()
            if is_proven:
                return
            yield
        seconds = math.inf if run.threads > 1 else 4 * relaxation.seconds
        while not run.done:
            with run.part(seconds) as part:
                cutoff = cutoff_below(best.cost, run)
                outcome = solve_formulation(
                    Formulation(self.problem), part, best.offer, run.raise_bound, cutoff
                )
            if outcome.infeasible and best.solution is None:
                raise Infeasible([])
            if outcome.finished:
                run.raise_bound(min(outcome.bound, best.cost))
                run.stop()
            seconds *= 4
            yield
