"""The best solution so far, shared by the threads of a search."""

from functools import partial

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.engine.incumbent import Incumbent, rounded_up
from planner.engine.run import Run
from planner.models.facility.capacitated.instance import facilities_for
from planner.models.facility.problem import Problem
from planner.models.facility.solution import Solution, charges_of, cost_of, describe


class CapacitatedIncumbent(Incumbent[Solution]):
    def __init__(self, problem: Problem, run: Run) -> None:
        super().__init__(run, partial(describe, problem))
        self.problem = problem
        self.whole_costs = False
        """Whether every plan is known to cost a whole number."""

    def cutoff(self, whole_numbers: bool = False) -> float:
        return super().cutoff(whole_numbers or self.whole_costs)

    def prove(self, bound: float) -> None:
        self.run.raise_bound(rounded_up(bound) if self.whole_costs else bound)

    def offer(self, solution: Solution | None) -> bool:
        if solution is None:
            return False
        problem = self.problem
        trimmed = solution._replace(
            counts=needed_counts(problem, solution.counts, solution.site, solution.amount)
        )
        return self.keep(trimmed, cost_of(problem, trimmed), charges_of(problem, trimmed))


def needed_counts(problem: Problem, counts: Ints, site: Ints, amount: Floats) -> Ints:
    """`counts` without idle facilities, but with the cheapest sites that min_sites calls for."""
    sites = problem.sites
    needed = np.minimum(counts, facilities_for(np.bincount(site, amount, len(sites)), problem.capacity))
    needed = np.maximum(needed, sites.required)
    if (lacking := sites.min_sites - np.count_nonzero(needed)) > 0:
        idle = sites.usable[needed[sites.usable] == 0]
        needed[idle[np.lexsort((counts[idle] == 0, sites.opening_cost[idle]))[:lacking]]] = 1
    return needed


def gathered(problem: Problem, counts: Ints, site: Ints, client: Ints, amount: Floats) -> Solution:
    """The solution with these flows, in which a pair may come twice. Whatever they leave is unserved."""
    keys, pair = np.unique(client.astype(np.int64) * len(counts) + site, return_inverse=True)
    client, site = np.divmod(keys, len(counts))
    amount = np.bincount(pair, amount, len(keys)).astype(float)
    unserved = problem.demand - np.bincount(client, amount, len(problem.demand))
    unserved[unserved <= 1e-9 * problem.demand] = 0.0
    return Solution(counts, site, client, amount, unserved)


def stranded(problem: Problem, solution: Solution) -> Ints:
    """The clients that must be served, but are not served in full."""
    return np.flatnonzero((solution.unserved > 0) & np.isinf(problem.penalty))
