"""A problem reduced to facility location without capacities or site limits (Uhl 2010, §6)."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from planner.domain.arrays import Bools, Ints
from planner.domain.errors import InputError
from planner.engine.run import Run
from planner.models.facility.approximation.dual_ascent import UFLP, DualSolution, grow
from planner.models.facility.capacitated.construction import cancelled
from planner.models.facility.capacitated.instance import facilities_for
from planner.models.facility.problem import Problem
from planner.models.facility.solution import Solution, served_by_cheapest
from planner.models.siting.candidate_lists import lister_of, with_handling
from planner.models.siting.warm_start import multipliers_table

FIRST_WIDTH = 32
_MOST_PAIRS = 25_000_000


def modular_sites(problem: Problem) -> Bools:
    """Where a second facility is allowed and may be needed."""
    return (
        (problem.sites.max_facilities > 1)
        & (problem.capacity > 0)
        & (problem.capacity < problem.demand.sum())
    )


class Reduction:
    """At a modular site each unit pays `unit_share` of a facility's cost for a unit of capacity, and opening
    costs `opening_share` of it. Required sites open free. Other capacities and the site limits are dropped.
    """

    def __init__(self, problem: Problem, run: Run, unit_share: float, opening_share: float) -> None:
        sites, modular = problem.sites, modular_sites(problem)
        per_unit = np.divide(sites.opening_cost, problem.capacity, out=np.zeros(len(sites)), where=modular)
        opening = sites.opening_cost * np.where(modular, opening_share, 1.0)
        self._run = run
        self._problem = replace(
            problem, pairs=with_handling(problem.pairs, problem.pairs.handling + unit_share * per_unit)
        )
        self._sites = sites.usable[problem.capacity[sites.usable] > 0]
        self._opening, self._sunk = opening[self._sites], float(opening[sites.required].sum())
        self._lister = lister_of(self._problem.pairs, self._sites, problem.clients, lambda: cancelled(run))
        self._lists = self._lister.lists(FIRST_WIDTH)

    def grown(self, growing: Callable[[UFLP, Ints], DualSolution], toll: float) -> tuple[UFLP, DualSolution]:
        """With `toll` on each optional site. Lists grow until no client's offer has passed its horizon."""
        problem = self._problem
        demand = problem.demand[problem.clients]
        opening = np.where(problem.sites.required[self._sites], 0.0, self._opening + toll)
        while True:
            uflp = UFLP(self._lists, demand, problem.penalty[problem.clients] / demand, opening)
            dual = growing(uflp, self._run.flag)
            if self._run.done or not (dual.level > self._lists.horizon).any():
                return uflp, dual
            short = np.flatnonzero(dual.level > self._lists.horizon / 1.2)
            if (wider := self._lister.widened(self._lists, short, _MOST_PAIRS)) is None:
                raise InputError(
                    f"This method would have to hold more than {_MOST_PAIRS:,} pairs of a site and a client. "
                    "Use the method auto."
                )
            self._lists = wider

    def bounding_ascent(self, toll: float) -> tuple[UFLP, DualSolution]:
        """Jain and Vazirani's first phase, whose values raise the run's bound if the shares add up to 1."""
        uflp, dual = self.grown(lambda uflp, flag: grow(uflp, False, flag), toll)
        sites, values = self._problem.sites, uflp.weight * np.minimum(dual.level, uflp.lists.horizon)
        bound = values.sum() + self._sunk - toll * (sites.max_sites - sites.required.sum())
        if bound >= self._run.bound:
            self._run.hints["duals"] = multipliers_table(self._problem, values)
            self._run.raise_bound(bound)
        return uflp, dual

    def solution(self, uflp: UFLP, dual: DualSolution, chosen: Bools) -> Solution | None:
        """Each client at its cheapest chosen site, with as many facilities as that takes, allowed or not."""
        problem, lists = self._problem, uflp.lists
        opened = np.union1d(self._sites[chosen], self._sites[problem.sites.required[self._sites]])
        solution = served_by_cheapest(problem, opened)
        if solution is None:  # Without the triangle inequality, a client may reach none of them.
            reaching = np.bincount(dual.client, chosen[lists.site], len(uflp.weight)) > 0
            witnesses = dual.witness[~reaching & (dual.witness >= 0) & np.isinf(uflp.limit)]
            solution = served_by_cheapest(problem, np.union1d(opened, self._sites[witnesses]))
        if solution is None:
            return None
        counts = facilities_for(solution.loads, problem.capacity)
        return solution._replace(counts=np.maximum(counts, problem.sites.required))
