"""Hands HiGHS what the tree cannot settle: whole clients for fixed facilities, or finding any plan."""

import math
from collections.abc import Iterator

import numpy as np

from planner.domain.arrays import Ints
from planner.models.facility.capacitated.incumbent import CapacitatedIncumbent
from planner.models.facility.capacitated.lagrangian_dual import LagrangianDual
from planner.models.facility.capacitated.tuning import Tuning
from planner.models.facility.formulation import Formulation
from planner.models.facility.solution import Solution
from planner.models.siting.exact import solve_formulation


def assign_exactly(dual: LagrangianDual, best: CapacitatedIncumbent, seconds: float) -> tuple[float, bool]:
    """A bound for the facilities that `dual` has fixed, and whether more time would be of no use."""
    problem, lists, counts = best.problem, dual.instance.lists, dual.allowed.most
    client, cutoff = lists.clients(), best.cutoff()
    kept = dual.bounds_if_assigned() < cutoff
    if np.count_nonzero(kept) > Tuning.leaf_pairs:
        return -math.inf, True
    usable = problem.sites.usable
    fixed = np.bincount(usable, counts, len(problem.sites)).astype(np.int64)
    pairs = usable[lists.site[kept]], problem.clients[client[kept]]
    return _beat(best, Formulation(problem, pairs, fixed), seconds)


def whole_program(best: CapacitatedIncumbent) -> Iterator[None]:
    """Ever longer tries at a small problem with unsplit demand.

    Where packing the clients is the hard part, HiGHS's cuts settle at once what the tree meets in every leaf.
    """
    problem, seconds, finished = best.problem, Tuning.whole_program_seconds, False
    if problem.split or len(problem.clients) * len(problem.sites.usable) > Tuning.whole_program_pairs:
        return
    formulation = Formulation(problem)
    while not finished:
        bound, finished = _beat(best, formulation, seconds)
        best.prove(bound)
        seconds *= 3
        yield


def _beat(best: CapacitatedIncumbent, formulation: Formulation, seconds: float) -> tuple[float, bool]:
    """Looks only for plans below the cutoff. Returns the bound, and whether HiGHS came to an end."""
    with best.run.part(seconds) as part:
        return solve_formulation(formulation, part, best.offer, cutoff=best.cutoff())


def find_any_plan(best: CapacitatedIncumbent, pairs: tuple[Ints, Ints]) -> bool:
    """Runs the whole program on `pairs` until it has a plan. False if it proves that they allow none."""
    with best.run.part() as part:

        def take(solution: Solution) -> None:
            best.offer(solution)
            part.stop()

        return not solve_formulation(Formulation(best.problem, pairs=pairs), part, take).infeasible
