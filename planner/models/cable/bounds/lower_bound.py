"""Raises the run's lower bound, from the quickest to the strongest."""

import math

import numpy as np

from planner.domain.arrays import Floats
from planner.engine.incumbent import rounded_up
from planner.engine.run import Run
from planner.models.cable.bounds.dual_ascent import ascend
from planner.models.cable.bounds.lagrangian import climb, dual_of
from planner.models.cable.bounds.relaxation import Relaxation, is_affordable, relaxation_of
from planner.models.cable.facility_subproblem import Locator
from planner.models.cable.graph import Graph
from planner.models.cable.merge import steiner_bound
from planner.models.cable.problem import Problem
from planner.models.cable.tuning import BOUND


def prove(problem: Problem, graph: Graph, locator: Locator, run: Run, seconds: float) -> None:
    """The papers' two bounds, then dual ascent, then subgradient steps for as long as they pay."""
    with run.part(seconds) as part:
        weights = problem.demand * problem.trucks.full_rate.min()
        run.raise_bound(locator.locate(weights, part).bound)
        if not part.done:
            run.raise_bound(steiner_bound(problem.relaxed, graph, locator, part))
        if is_affordable(problem, graph) and not part.done:
            relax(problem, graph, run, part)


def relax(problem: Problem, graph: Graph, run: Run, part: Run, rounds: int = len(BOUND.rounds)) -> None:
    """Raises the bound of `run`, within the time of `part`."""
    relaxation, whole = relaxation_of(problem, graph), _costs_are_whole(problem, graph)

    def report(value: float) -> None:
        run.raise_bound(problem.required_cost + (rounded_up(value) if whole else value))

    bound, multipliers = _best_ascent(problem, relaxation, part)
    report(bound)
    shares = multipliers[np.arange(len(multipliers)), relaxation.homes]
    usual = shares.mean() or (run.cost - problem.required_cost) / len(shares)
    if not usual > 0:
        return
    scale, dual = usual * (shares / usual + 0.1) ** 0.75, dual_of(relaxation, problem.trucks, multipliers.T)
    for steps, first_pace in BOUND.rounds[:rounds]:
        before, began, allowed, progress = bound, part.elapsed, part.remaining * 0.95, 0.0
        while progress < 1 and not part.done:
            pace = scale * first_pace * (BOUND.last_step / first_pace) ** progress
            bound = max(bound, climb(relaxation, problem.trucks, dual, pace, BOUND.steps_at_once, part.flag))
            report(bound)
            progress = max(
                progress + BOUND.steps_at_once / steps, (part.elapsed - began) / max(allowed, 1e-9)
            )
        if (before < bound < before * 1.0005 and steps > 1000) or part.remaining < part.elapsed - began:
            return


def _best_ascent(problem: Problem, relaxation: Relaxation, run: Run) -> tuple[float, Floats]:
    """Tries a few straight lines that pass below the cost of every flow."""
    trucks, best = problem.trucks, (-math.inf, np.zeros(0))
    for share in (0.2, 0.02, 0.6, 1.0) if np.isfinite(trucks.capacity).any() else (1.0,):
        fixed = share * trucks.truck_rate.min()
        unit = ((trucks.truck_rate - fixed) / trucks.capacity + trucks.load_rate).min()
        best = max(best, ascend(relaxation, float(fixed), float(unit), run), key=lambda found: found[0])
        if run.elapsed > run.time_limit / 4:
            break
    return best


def _costs_are_whole(problem: Problem, graph: Graph) -> bool:
    values = np.concatenate(
        [graph.arcs[2][np.isfinite(graph.arcs[2])], problem.trucks.truck_rate, problem.avoidable_cost]
    )
    return not (problem.trucks.load_rate.any() or problem.handling.any() or (values % 1).any())
