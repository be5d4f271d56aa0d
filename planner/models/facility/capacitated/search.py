"""Facility location with capacities: hard or modular, with split or unsplit demand."""

import time
from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from planner.engine.run import Run
from planner.engine.turns import in_parallel, take_turns
from planner.models.facility.capacitated.assignment_mip import whole_program
from planner.models.facility.capacitated.construction import carried_over
from planner.models.facility.capacitated.feasibility import offer_some_plan
from planner.models.facility.capacitated.incumbent import CapacitatedIncumbent
from planner.models.facility.capacitated.large_neighbourhood_search import Guide, improve_regions
from planner.models.facility.capacitated.primal_heuristic import PrimalHeuristic
from planner.models.facility.capacitated.root_node import RootNode
from planner.models.facility.capacitated.tuning import Tuning
from planner.models.facility.problem import Problem
from planner.models.siting.candidate_lists import Cancelled


def solve(problem: Problem, run: Run) -> None:
    """A quick plan, a Lagrangian bound and its rounding, then branch and bound beside a neighbourhood search.

    Exact if it has the time and the memory for every pair; exponential in the worst case. Larger inputs keep
    only each client's cheapest sites, and end with the bound of the relaxation.
    """
    best = CapacitatedIncumbent(problem, run)
    with suppress(Cancelled):
        if run.start is not None:
            best.offer(carried_over(problem, run.start, run))
        if best.solution is None:
            offer_some_plan(best)
        if not run.done:
            guide = Guide(np.zeros(len(problem.demand)), np.zeros(len(problem.sites)))
            _share_out(RootNode(best, guide), best, guide)


def _share_out(root: RootNode, best: CapacitatedIncumbent, guide: Guide) -> None:
    """Small problems end before a second thread starts, so their plans never depend on timing."""
    run, proving = best.run, root.steps()
    began = time.perf_counter()
    for _ in proving:
        if run.done:
            return
        if root.guiding and time.perf_counter() - began > Tuning.alone_seconds:
            break
    if best.solution is None:
        return
    improving = _improving(root, best, guide, run.seed + 1), whole_program(best)
    if run.threads < 2:
        take_turns(run, proving, *improving)
        return

    def prove_then_improve() -> None:
        take_turns(run, proving)
        take_turns(run, _improving(root, best, guide, run.seed + 2))
        run.stop()

    in_parallel(run, prove_then_improve, partial(take_turns, run, *improving))


def _improving(root: RootNode, best: CapacitatedIncumbent, guide: Guide, seed: int) -> Iterator[None]:
    """Regions, and now and then new flows for the whole plan, which carry spare room across their borders.

    When they have brought nothing for half of the run, most of their time goes to the tree.
    """
    usable, due, pending = best.problem.sites.usable, 0.0, False
    heuristic = PrimalHeuristic(root.listed.instance, best, seed)
    nodes, paid_at, owed, resumed = None, best.run.elapsed, 0.0, time.perf_counter()
    for improved in improve_regions(best, guide, seed):
        pending |= improved
        if pending and best.solution and (began := time.perf_counter()) > due:
            heuristic.instance = root.listed.instance
            heuristic.attempt(
                best.solution.counts[usable], heuristic.prices if heuristic.prices.any() else root.prices
            )
            pending, due = False, began + 6 * (time.perf_counter() - began)
        paid_at = best.run.elapsed if improved else paid_at
        if root.tree and best.run.elapsed > 2 * paid_at:
            owed += Tuning.tree_share * (time.perf_counter() - resumed)
            nodes = nodes or root.tree.nodes(seed)
        yield
        while nodes and owed > 0:
            began = time.perf_counter()
            owed = 0.0 if next(nodes, True) else owed - (time.perf_counter() - began)
            yield
        resumed = time.perf_counter()
