"""The best solution so far, shared by the threads of a search."""

import math
import threading

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.domain.plan import OPTIMAL_GAP
from planner.engine.run import Run
from planner.models.facility.capacitated.instance import facilities_for
from planner.models.facility.problem import Problem
from planner.models.facility.solution import Solution, charges_of, cost_of, describe


class Incumbent:
    """Passes each better solution on to `run`."""

    def __init__(self, problem: Problem, run: Run) -> None:
        self.problem = problem
        self.run = run
        self.solution: Solution | None = None
        self.cost = math.inf
        self.lock = threading.RLock()

    @property
    def cutoff(self) -> float:
        """Whatever costs at least this much is not worth finding."""
        run = self.run
        if run.gap > OPTIMAL_GAP:
            return self.cost * (1 - 0.9 * run.effective_gap)
        return self.cost * (1 - max(1e-9 * (1 - run.outsized / (self.cost or 1)), 5e-14))

    def offer(self, solution: Solution | None) -> bool:
        if solution is None:
            return False
        counts = needed_counts(self.problem, solution.counts, solution.site, solution.amount)
        trimmed = solution._replace(counts=counts)
        cost = cost_of(self.problem, trimmed)
        with self.lock:
            if not self.run.beaten_by(cost):
                return False
            self.solution, self.cost = trimmed, cost
            self.run.offer(cost, lambda: describe(self.problem, trimmed), charges_of(self.problem, trimmed))
        return True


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
