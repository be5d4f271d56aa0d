"""The most demand within the radius, as the least beyond it."""

from collections.abc import Callable

from planner.engine.run import Run
from planner.models.facility.goals.incumbent import following
from planner.models.facility.goals.means import Means
from planner.models.facility.goals.stand_ins import uncovered
from planner.models.facility.problem import Problem
from planner.models.facility.solution import Solution, near_amount

_ROUNDING = 1e-13


def most_covered(
    problem: Problem,
    run: Run,
    means: Means,
    on_solution: Callable[[Solution], object],
    on_bound: Callable[[float], object],
    enough: Callable[[], bool],
    start: Solution | None = None,
) -> None:
    """The solutions may miss the problem's share. Raises Infeasible if there is none even so."""
    total, reached = float(problem.demand.sum()), near_amount(problem, start) if start else 0.0

    def take(solution: Solution) -> None:
        nonlocal reached
        reached = max(reached, near_amount(problem, solution))
        on_solution(solution)

    def prove(missed: float) -> None:
        on_bound(reached if total - missed <= reached + _ROUNDING * total else total - missed)

    # The wanted gap is a share of what is covered, but the search measures it on the rest.
    gap = run.gap * min(1.0, max(reached / total, 1e-7)) / 2 if total else run.gap
    with following(run, take, prove, enough, gap=gap) as part:
        prove(0.0)
        means.least_cost(uncovered(problem), part, start)
