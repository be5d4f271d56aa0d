"""The primal heuristic: local search from rounded relaxations, and from kicks to the best facilities."""

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.engine.run import Run
from planner.models.fault_tolerant.instance import GrowingPlacement, at_all_sites
from planner.models.fault_tolerant.offering import offer
from planner.models.fault_tolerant.problem import Problem
from planner.models.fault_tolerant.tuning import Tuning
from planner.models.siting.local_search import NOISE, descend
from planner.models.siting.site_selection import choose_sites
from planner.models.siting.swap_state import clear_queue, recount, reset, shift


class PrimalHeuristic(GrowingPlacement):
    def __init__(self, problem: Problem, run: Run) -> None:
        self._run, self._random = run, np.random.default_rng(run.seed)
        width = min(Tuning.first_width, max(8, Tuning.first_pairs // len(problem.clients)))
        super().__init__(problem, run, width)
        self.counts, self.cost = self.instance.least, np.inf
        """The best so far. It may leave clients short, at their prohibitive price, until a plan is found."""
        self.swaps = self.instance.swap_state()

    def widen(self, wanting: Bools | Ints) -> bool:
        if not super().widen(wanting):
            return False
        counts, self.swaps = self.swaps.counts, self.instance.swap_state()
        reset(self.swaps, counts)
        return True

    def improve(self, counts: Ints) -> None:
        """Descends from these facilities, which need not make a plan."""
        reset(self.swaps, np.clip(counts, self.instance.least, self.instance.most))
        self._descend()
        self._keep_if_better()

    def improve_rounded(self, mean_counts: Floats) -> None:
        instance, counts = self.instance, np.floor(mean_counts + self._random.uniform(0.3, 0.7))
        ranks = np.where(counts > 0, -mean_counts, 1 - mean_counts)
        chosen = choose_sites(ranks, instance.least > 0, instance.min_sites, instance.max_sites).chosen
        self.improve(np.maximum(counts, 1).astype(np.int64) * chosen)

    def kick(self, mean_counts: Floats, trials: int) -> None:
        """Forces single changes on the best facilities, mostly where the relaxation disagrees with them."""
        reset(self.swaps, self.counts)
        clear_queue(self.swaps)
        odds = np.minimum(np.abs(mean_counts - self.counts), 1) + 0.05 * (self.counts > 0) + 1e-3
        for site in self._random.choice(len(odds), min(trials, len(odds)), False, odds / odds.sum()).tolist():
            instance, count = self.instance, int(self.counts[site])
            if self._run.done:
                return
            if count == 0 or count < min(mean_counts[site], instance.most[site]):
                change = 1
            else:
                change = int(instance.least[site]) - count if self._random.random() < 0.5 else -1
            if change and count + change >= instance.least[site]:
                shift(self.swaps, site, change)
                self._descend(locked=site)
                self._descend()
                self._keep_if_better()
                self._return_to_best()

    def _descend(self, locked: int = -1) -> None:
        descend(self.swaps, np.arange(len(self.counts)) == locked, self._run.flag)

    def _return_to_best(self) -> None:
        changes = self.counts - self.swaps.counts
        for site in sorted(np.flatnonzero(changes).tolist(), key=lambda site: -changes[site]):
            shift(self.swaps, site, int(changes[site]))
        clear_queue(self.swaps)

    def _keep_if_better(self) -> None:
        """A total that leans on sites beyond the lists is too low, so they grow until it does not."""
        while self.swaps.total[0] < self.cost * (1 - 10 * NOISE):
            recount(self.swaps)
            self._descend()
            counts, outside = self.swaps.counts.astype(np.int64), self.instance.outside
            cost = offer(self._problem, self._run, at_all_sites(self._problem, counts))
            exact = cost <= self.swaps.total[0] * (1 + 1e-9)
            if cost < self.cost:
                self.counts, self.cost = counts, cost
            if exact or self._run.done or not self.widen(self.swaps.second_cost >= outside):
                if self._run.describe is None:
                    self.counts, self.cost = counts, self.swaps.total[0]
                return
