"""Pursues any goal under any rules, as a series of cost problems."""

import math
from contextlib import suppress
from dataclasses import replace

from planner.domain.errors import Infeasible
from planner.domain.goal import COST
from planner.engine.run import Run
from planner.models.facility.goals.assignment import served_near
from planner.models.facility.goals.conflicts import conflict
from planner.models.facility.goals.coverage import most_covered
from planner.models.facility.goals.incumbent import GoalIncumbent, following
from planner.models.facility.goals.ladders import DistanceLadder, SiteLadder, bisect
from planner.models.facility.goals.means import Means
from planner.models.facility.goals.questions import has_plan
from planner.models.facility.goals.stand_ins import simplified, with_most_sites, within
from planner.models.facility.goals.tuning import Tuning
from planner.models.facility.problem import Problem
from planner.models.facility.solution import Solution


def pursue(problem: Problem, run: Run, means: Means) -> None:
    """Exact, given time. Under another goal than cost, it ends with a brief search for a cheaper plan."""
    best = GoalIncumbent(problem, run)
    try:
        if run.goal is COST:
            _least_cost(best, means)
            return
        with run.part(run.remaining * (1 - Tuning.cheapening_shares[problem.limits_loads])) as part:
            best.clock = part
            _best_value(best, means)
        best.clock = run
        if best.solution is None:
            _best_value(best, means)
    except Infeasible:
        raise Infeasible(conflict(problem, run, means)) from None
    if best.solution is not None and not run.done:
        _cheapen(best, means)


def _least_cost(best: GoalIncumbent, means: Means) -> None:
    means.head_start(best)
    problem, run = replace(simplified(best.problem), stand_in=True), best.run
    with following(run, best.offer, run.raise_bound, gap=run.gap) as part:
        means.least_cost(problem, part, best.solution)


def _best_value(best: GoalIncumbent, means: Means) -> None:
    problem, run, clock = best.problem, best.run, best.clock
    means.head_start(best)
    if run.value_proven or clock.done:
        return
    if run.goal.name == "coverage":
        _most_covered(best, means)
        return
    if best.solution is None and has_plan(problem, clock, means, best.offer) is False:
        raise Infeasible([])
    if best.solution is None:
        return
    ladder = SiteLadder(best) if run.goal.name == "fewest-sites" else DistanceLadder(best)

    def decide(limit: float, seconds: float) -> bool | None:
        found = has_plan(ladder.limited(limit), clock, means, best.offer, best.solution, seconds)
        if found is False:
            run.bound_value(min(ladder.above(limit), best.value))
        return found

    bisect(ladder, decide, clock)


def _most_covered(best: GoalIncumbent, means: Means) -> None:
    run = best.run

    def enough() -> bool:
        return run.value_proven or (run.value_bound or 0.0) < best.problem.needed_near * (1 - 1e-7)

    most_covered(best.problem, best.clock, means, best.offer, run.bound_value, enough, best.solution)
    if best.solution is None and not best.clock.done:
        raise Infeasible([])


def _cheapen(best: GoalIncumbent, means: Means) -> None:
    problem, run, goal = best.problem, best.run, best.run.goal.name
    if goal == "coverage":
        problem = replace(problem, needed_near=best.value, stand_in=True)
    else:
        problem = (
            with_most_sites(problem, int(best.value))
            if goal == "fewest-sites"
            else within(problem, best.value)
        )
    pairs = len(problem.sites.usable) * len(problem.clients)
    seconds = max(Tuning.cheapening_seconds(pairs) * (5 if problem.limits_loads else 1), run.elapsed / 2)

    def take(solution: Solution) -> None:
        best.offer(solution)
        if goal == "coverage":  # a search may have used the tolerance of the share
            best.offer(served_near(problem, solution.counts > 0, math.inf))

    with suppress(Infeasible), following(run, take, seconds=seconds, gap=max(run.gap, 1e-6)) as part:
        means.least_cost(simplified(problem), part, best.solution)
