"""The least cost under side rules, where the general program would be slow to give a first plan."""

import math
from collections.abc import Callable, Iterator

from planner.domain.errors import Infeasible
from planner.engine.incumbent import cutoff_below
from planner.engine.run import Run
from planner.engine.turns import side_by_side
from planner.models.facility.formulation import Formulation
from planner.models.facility.goals.incumbent import GoalIncumbent
from planner.models.facility.goals.side_rules.diving import dive, dive_from_shares, reassign
from planner.models.facility.goals.side_rules.lagrangian import SideRuleDual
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
        if start and best.offer(start) and self.problem.limits_loads:
            reassign(best, start.counts, run.remaining / 2)
        relaxation.bracket(start)
        if best.solution is None:
            dive(relaxation, relaxation.ample, turns=Tuning.first_dives)
        if best.solution is None and self.problem.needed_near and not run.done:
            reach_the_share(best)
        if not self.problem.min_throughput.any():
            self._relax_and_dive()
        proving = self._prove()
        while best.solution is None and not run.done and next(proving, False) is None:
            pass
        side_by_side(run, proving, improve_regions(best, run.seed))

    def _relax_and_dive(self) -> None:
        relaxation = self.relaxation
        relaxation.narrow()
        dive(relaxation, relaxation.ample)
        for point in (relaxation.short, relaxation.ample):
            if point and self.problem.needed_near and self.problem.capacitated and not self.run.done:
                reassign(self.best, point.solution.counts, 4 * relaxation.seconds)

    def _follow_the_dual(self) -> Iterator[None]:
        """Raises its bound, and now and then dives from the sites that it favours."""
        best, run, relaxation = self.best, self.run, self.relaxation
        if run.done or not len(self.problem.clients) or not (point := relaxation.ample or relaxation.short):
            return
        dual = SideRuleDual(self.problem, point.solution, relaxation.toll, run)
        for steps in Tuning.dual_steps:
            for _ in range(steps):
                moving = dual.step(min(best.cost, 1.2 * max(run.bound, point.cost))) and not run.done
                run.raise_bound(min(dual.bound, best.cost))
                if not moving:
                    break
            if not run.done:
                dive_from_shares(relaxation, dual.toll, *dual.favourites())
            yield
            if not moving:
                return

    def _prove(self) -> Iterator[None]:
        best, run, relaxation = self.best, self.run, self.relaxation
        yield from self._follow_the_dual()
        if best.solution is None:
            dive(relaxation, relaxation.ample)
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
