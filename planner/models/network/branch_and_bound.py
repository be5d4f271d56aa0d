"""Branch and bound (Land and Doig 1960) on which places open, with HiGHS at the leaves. Exact."""

import time
from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Floats
from planner.engine.best_first import BestFirstSearch
from planner.models.network import mip
from planner.models.network.arrays import Domain
from planner.models.network.incumbent import NetworkIncumbent
from planner.models.network.instance import Instance
from planner.models.network.primal_heuristic import PrimalHeuristic
from planner.models.network.relaxation import Relaxation
from planner.models.network.tuning import Tuning


class Branch(NamedTuple):
    domain: Domain
    multipliers: Floats


def new_tree(instance: Instance, incumbent: NetworkIncumbent) -> BestFirstSearch[Branch]:
    def on_bound(bound: float) -> None:
        if (bound := min(bound, incumbent.cost)) < np.inf:
            incumbent.run.raise_bound(bound)

    return BestFirstSearch(incumbent.cutoff, on_bound, Tuning.waiting_cells / len(instance.size))


class Brancher:
    """Expands the nodes of `tree`. One for each thread."""

    def __init__(self, tree: BestFirstSearch[Branch], heuristic: PrimalHeuristic, number: int) -> None:
        self.tree = tree
        self.heuristic = heuristic
        self.incumbent = heuristic.incumbent
        self.run = heuristic.run
        self.relaxation = Relaxation(heuristic.relaxation.instance, self.run, heuristic.relaxation.effort)
        self._credit, self._rng = 0.0, np.random.default_rng([self.run.seed, number])

    def expand(self, bound: float, branch: Branch) -> None:
        began, relaxation, (domain, multipliers) = time.perf_counter(), self.relaxation, branch
        if np.array_equal(*domain):
            self._close(max(bound, self.heuristic.evaluate(domain.may, multipliers, 0.0)), domain)
            return
        if not relaxation.begin(domain, multipliers, self.heuristic.pace):
            return
        relaxation.climb(Tuning.node_steps, self.incumbent.cutoff())
        bound, multipliers = max(bound, relaxation.bound), relaxation.multipliers
        self._credit += (time.perf_counter() - began) * Tuning.heuristic_share / (1 - Tuning.heuristic_share)
        if bound < self.incumbent.cutoff() and self._credit > 0:
            began = time.perf_counter()
            self.heuristic.improve(domain, relaxation.work.average, multipliers, self._rng)
            self._credit -= time.perf_counter() - began
        if bound >= self.incumbent.cutoff():
            self.tree.settle(bound)
            return
        for child in self._children(self.fixed(domain)):
            self.tree.add(bound, Branch(child, multipliers))

    def fixed(self, domain: Domain) -> Domain:
        """Reduced-cost fixing, at the relaxation's best multipliers."""
        work, (must, may) = self.relaxation.at_best(), domain
        otherwise = self.relaxation.bound + work.flipped
        sure = may & ~must & (work.flipped > 0) & (otherwise >= self.incumbent.cutoff())
        self.tree.settle(float(otherwise[sure].min(initial=np.inf)))
        return Domain(must | (sure & work.chosen), may & ~(sure & ~work.chosen))

    def _children(self, domain: Domain) -> list[Domain]:
        problem, work, free = self.incumbent.problem, self.relaxation.work, domain.may & ~domain.must
        if not free.any():
            return [domain]
        stake = np.maximum(problem.opening, problem.opening - work.reduced) + 1e-9 * self.relaxation.bound
        doubt = np.minimum(work.average, 1 - work.average) + 1e-3
        place = np.where(
            free, doubt * stake * np.where(problem.is_feeder, Tuning.feeder_weight, 1), -np.inf
        ).argmax()
        one = np.arange(len(free)) == place
        return [
            Domain(domain.must, domain.may & ~one),
            self.relaxation.sets.narrowed(Domain(domain.must | one, domain.may)),
        ]

    def _close(self, bound: float, domain: Domain) -> None:
        """Whole orders, or a broken limit, can keep the flows of an open set from meeting its bound."""
        if (
            bound < self.incumbent.cutoff()
            and mip.size_of(self.incumbent.problem, domain) <= Tuning.leaf_up_to
        ):
            with self.run.part(max(0.2, self.run.remaining / 8)) as part:
                bound = max(bound, mip.solve_exactly(self.incumbent, domain, part))
        self.tree.settle(bound)
