"""Whether a problem has a plan."""

import math
from collections.abc import Callable
from dataclasses import replace

from planner.domain.errors import Infeasible
from planner.engine.run import Run
from planner.models.facility.goals.incumbent import following
from planner.models.facility.goals.means import Means
from planner.models.facility.goals.stand_ins import simplified
from planner.models.facility.problem import Problem
from planner.models.facility.solution import Solution


def has_plan(
    problem: Problem,
    run: Run,
    means: Means,
    accept: Callable[[Solution], bool] = lambda _: True,
    start: Solution | None = None,
    seconds: float = math.inf,
) -> bool | None:
    """None if the time does not suffice."""
    problem, found = replace(simplified(problem), stand_in=True), list[bool]()
    try:
        with following(
            run, lambda s: found.append(accept(s)), enough=lambda: any(found), seconds=seconds
        ) as part:
            means.any_plan(problem, part, start)
    except Infeasible:
        return False
    return any(found) or None
