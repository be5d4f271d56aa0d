"""The general program as the means to every goal."""

import math
from functools import partial

from planner.domain.errors import Infeasible
from planner.engine.run import Run
from planner.models.facility.formulation import Formulation
from planner.models.facility.goals.means import Means
from planner.models.facility.problem import Problem
from planner.models.facility.solution import Solution, offer
from planner.models.siting.exact import solve_formulation


def least_cost(problem: Problem, run: Run, _start: Solution | None = None) -> None:
    if solve_formulation(Formulation(problem), run, partial(offer, problem, run), run.raise_bound).infeasible:
        raise Infeasible([])


def any_plan(problem: Problem, run: Run, _start: Solution | None = None) -> None:
    outcome = solve_formulation(Formulation(problem), run, partial(offer, problem, run), costless=True)
    if outcome.bound == math.inf:
        raise Infeasible([])


PROGRAMS = Means(least_cost, any_plan)
