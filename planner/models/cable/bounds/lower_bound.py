"""Raises the run's lower bound, from the quickest to the strongest."""

import numpy as np

from planner.domain.arrays import Bools
from planner.engine.incumbent import rounded_up
from planner.engine.run import Run
from planner.models.cable.bounds.dual_ascent import is_affordable
from planner.models.cable.bounds.first_multipliers import by_ascent, by_cones
from planner.models.cable.bounds.relaxation import relaxation_of
from planner.models.cable.bounds.subgradient import climb_in_rounds
from planner.models.cable.facility_subproblem import Locator
from planner.models.cable.graph import Graph
from planner.models.cable.merge import steiner_bound
from planner.models.cable.problem import Problem
from planner.models.cable.tuning import BOUND


def prove(problem: Problem, graph: Graph, locator: Locator, run: Run, seconds: float) -> None:
    """The papers' two bounds, then subgradient steps for as long as they pay."""
    with run.part(seconds) as part:
        handling = problem.handling.min() * problem.demand.sum()
        climbs = problem.size * len(problem.demand) <= BOUND.most_pairs
        allowed = max(BOUND.first_seconds, seconds / 20) if climbs else seconds
        with part.part(allowed) as quick:
            located = locator.locate(problem.demand * problem.trucks.full_rate.min(), quick)
        run.raise_bound(located.bound + handling)
        if not part.done:
            with part.part(allowed) as quick:
                run.raise_bound(steiner_bound(problem.relaxed, graph, locator, quick) + handling)
        if climbs and not part.done:
            small = problem.roads is not None or problem.size <= BOUND.ascent_up_to
            opened = None if small and is_affordable(problem, graph) else located.opened
            relax(problem, graph, run, part, len(BOUND.rounds), opened)


def relax(
    problem: Problem, graph: Graph, run: Run, part: Run, rounds: int, opened: Bools | None = None
) -> None:
    """Raises the bound of `run`, within the time of `part`: from dual ascent, or from the sites `opened`."""
    whole = graph.exhaustive and _costs_are_whole(problem, graph)

    def report(value: float) -> None:
        run.raise_bound(problem.required_cost + (rounded_up(value) if whole else value))

    if opened is None:
        relaxation = relaxation_of(problem, graph)
        usual = (run.cost - problem.required_cost) / len(problem.demand)
        bound, multipliers, paces = by_ascent(problem, relaxation, usual or 1.0, part)
        report(bound)
    else:
        stretch = 1 + BOUND.stretch * np.sqrt(problem.size) if problem.roads is None else 1.0
        relaxation = relaxation_of(problem, graph, stretch)
        multipliers, paces = by_cones(problem, relaxation, opened, part)
    if not part.done and 0 < paces.mean() < np.inf:
        climb_in_rounds(problem, relaxation, multipliers, paces, rounds, part, report)


def _costs_are_whole(problem: Problem, graph: Graph) -> bool:
    lengths = graph.arcs[2]
    values = np.concatenate(
        [lengths[np.isfinite(lengths)], problem.trucks.truck_rate, problem.avoidable_cost]
    )
    return not (problem.trucks.load_rate.any() or problem.handling.any() or (values % 1).any())
