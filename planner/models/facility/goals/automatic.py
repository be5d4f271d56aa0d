"""The means of `auto`: covering searches, the cost kernels, and HiGHS for what is small."""

import math

import numpy as np

from planner.domain.errors import Infeasible
from planner.domain.goal import COST
from planner.engine.run import Run
from planner.models.facility.capacitated.construction import carried_over
from planner.models.facility.goals import programs
from planner.models.facility.goals.assignment import padded, served_near
from planner.models.facility.goals.coverage import most_covered
from planner.models.facility.goals.covering.head_start import cover_first
from planner.models.facility.goals.incumbent import GoalIncumbent
from planner.models.facility.goals.kernels import solve_plain
from planner.models.facility.goals.means import Means
from planner.models.facility.goals.side_rules.search import SideRuleSearch
from planner.models.facility.goals.tuning import Tuning
from planner.models.facility.problem import Problem
from planner.models.facility.solution import Solution
from planner.models.siting.checking import meets
from planner.models.siting.warm_start import earlier_counts


def _is_small(problem: Problem) -> bool:
    return len(problem.sites.usable) * len(problem.clients) <= Tuning.small_pairs


def _least_cost(problem: Problem, run: Run, start: Solution | None) -> None:
    if _is_small(problem) and (problem.has_side_rules or problem.capacitated):
        programs.least_cost(problem, run)
    elif problem.has_side_rules:
        SideRuleSearch(problem, run).solve(start, _reach_the_share)
    else:
        solve_plain(problem, run, start)


def _any_plan(problem: Problem, run: Run, start: Solution | None) -> None:
    (programs.any_plan if _is_small(problem) else _least_cost)(problem, run, start)


def _reach_the_share(best: GoalIncumbent) -> None:
    """Offers a plan or raises Infeasible, unless the run ends first."""
    bounds, needed = [math.inf], best.problem.needed_near

    def decided() -> bool:
        return best.solution is not None or not meets(min(bounds), needed)

    most_covered(best.problem, best.run, AUTOMATIC, best.offer, bounds.append, decided)
    if best.solution is None and decided():
        raise Infeasible([])


def _head_start(best: GoalIncumbent) -> None:
    problem, run, start = best.problem, best.run, np.zeros(len(best.problem.sites), dtype=bool)
    if run.start is not None:
        start = (earlier_counts(problem, run.start) > 0) & (problem.sites.max_facilities > 0)
        needed = math.inf if run.goal.name == "coverage" else problem.needed_near
        best.offer(served_near(problem, padded(problem, start), needed))
        if problem.limits_loads:
            best.offer(carried_over(problem, run.start, run))
    if run.goal is not COST:
        cover_first(best, start)


AUTOMATIC = Means(_least_cost, _any_plan, _head_start)
