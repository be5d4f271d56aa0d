"""The most demand within the radius of so many sites."""

import math
import threading
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, count

import numpy as np

from planner.domain.arrays import Bools, Ints
from planner.engine.run import Run
from planner.engine.turns import side_by_side
from planner.models.facility.goals.covering.annealing import Annealer
from planner.models.facility.goals.covering.lagrangian import CoverDual
from planner.models.facility.goals.covering.max_cover import MaxCover
from planner.models.facility.goals.covering.weighting import cover_all, greedy
from planner.models.facility.goals.tuning import Tuning
from planner.models.siting.cover_programs import cover_more


class MaxCoverSearch:
    """Annealing beside a Lagrangian bound, then HiGHS on the sites that the bound leaves. Exact, given time.

    With `needed`, it asks only whether that much can be covered.
    """

    def __init__(
        self,
        cover: MaxCover,
        most: int,
        run: Run,
        on_plan: Callable[[Bools], object],
        on_bound: Callable[[float], object] = lambda _: None,
        needed: float | None = None,
    ) -> None:
        self.cover = cover
        self.run = run
        self.needed = needed
        self._on_plan = on_plan
        self._on_bound = on_bound
        self.most, self._total = most - int(cover.required.sum()), float(cover.settled + cover.weight.sum())
        self.opened: Ints = np.zeros(0, dtype=np.int64)
        self.value, self.bound = -1.0, math.inf
        self._targets: Ints = np.arange(len(cover.reduced.sites))
        self._whole, self._lock = not (cover.weight % 1).any() and not cover.settled % 1, threading.RLock()

    def solve(self, start: Bools) -> None:
        reduced, weight = self.cover.reduced, self.cover.weight
        self._lower_bound(self._total if self.most else self.cover.settled)
        self._offer(np.flatnonzero(greedy(reduced.cover, weight, reduced.carried(start), self.most).is_open))
        if self.run.done:
            return
        annealers = [Annealer(reduced.cover, weight, self.run.seed + k) for k in range(2)]
        work = min(Tuning.first_spell_work, 300.0 * len(reduced.cover.site))
        for temperatures in (Tuning.polishing_temperatures, Tuning.temperatures):
            self._anneal(annealers[0], self.opened, self.opened[:0], temperatures, work)
        proving = self._prove(annealers[0])
        if len(reduced.cover.site) <= Tuning.few_cover_pairs:  # so that a small plan never depends on timing
            next(proving, None)
        if not self.run.done:
            side_by_side(self.run, chain(proving, self._improve(annealers[0])), self._improve(annealers[1]))

    @property
    def _cutoff(self) -> float:
        """Only a plan that covers more is worth finding."""
        cutoff = self.value * (1 + 0.9 * self.run.gap) if self.needed is None else self.needed * (1 - 1e-8)
        return math.floor(cutoff) + 0.5 if self._whole else cutoff

    def _offer(self, opened: Ints) -> None:
        value = self.cover.covered(opened)
        with self._lock:
            if value > self.value:
                self.value, self.opened = value, opened
                self._on_plan(self.cover.reduced.lifted(self._chosen()) | self.cover.required)
            if self.value > self._cutoff or min(self.bound, self._total) <= self._cutoff:
                self.run.stop()

    def _offer_among(self, sites: Ints, chosen: Bools) -> None:
        self._offer(sites[chosen])

    def _lower_bound(self, bound: float) -> None:
        if not self.cover.is_sample:
            self.bound = min(self.bound, math.floor(bound * (1 + 1e-12) + 1e-6) if self._whole else bound)
            self._on_bound(self.bound)
        if self.bound <= self._cutoff and self.value >= 0:
            self.run.stop()

    def _anneal(
        self, annealer: Annealer, moving: Ints, fixed: Ints, temperatures: tuple[float, float], work: float
    ) -> Ints:
        """Temperatures are shares of what a site covers on average."""
        if (unit := (self.value - self.cover.settled) / max(1, len(self.opened))) > 0:
            for hot, cold, share in ((*temperatures, 1), (temperatures[1], 1e-5, 0.05)):
                scaled = hot * unit, cold * unit
                moving = annealer.spell(moving, fixed, self._targets, scaled, work * share, self.run.flag)
            self._offer(np.append(moving, fixed))
        return moving

    def _improve(self, annealer: Annealer) -> Iterator[None]:
        """Anneals all sites, crosses that plan with the best, region by region, and anneals regions."""
        cover, random = self.cover, annealer.random
        for turn in count():
            effort, before = Tuning.spell_work * min(4.0, 0.7 * 1.2 ** min(turn, 20)), self.opened
            if self.value >= self._total * Tuning.nearly_all:
                state = greedy(cover.reduced.cover, np.ones(len(cover.weight)), self._chosen(), self.most)
                if cover_all(
                    cover.reduced.cover, state, int(effort * 10), int(random.integers(2**31)), self.run.flag
                ):
                    self._offer(np.flatnonzero(state.is_open))
            other = self._anneal(
                annealer, before, before[:0], Tuning.temperatures, effort * min(len(before), 200)
            )
            other = before if np.array_equal(other, self.opened) else other
            yield
            crossings = Tuning.crossings_a_site * len(before) * (len(before) > Tuning.region_sites[0])
            for step in range(crossings + Tuning.regions_a_turn * len(before) // Tuning.region_sites[1]):
                centres = random.choice(cover.clients, random.integers(1, 3))
                ours, theirs = (self._nearest_first(sites, centres) for sites in (self.opened, other))
                if step < crossings:
                    size = random.integers(3, min(len(before) * 2 // 3, 50))
                    self._anneal(
                        annealer,
                        theirs[:size],
                        ours[size:],
                        Tuning.crossing_temperatures,
                        Tuning.crossing_work * size,
                    )
                else:
                    size = random.integers(*Tuning.region_sites)
                    self._anneal(annealer, ours[:size], ours[size:], Tuning.temperatures, effort * size)
                yield

    def _nearest_first(self, sites: Ints, clients: Ints) -> Ints:
        return sites[np.argsort(self.cover.reach.block(self.cover.reduced.sites[sites], clients).min(axis=0))]

    def _chosen(self) -> Bools:
        return np.bincount(self.opened, minlength=len(self.cover.reduced.sites)) > 0

    def _prove(self, annealer: Annealer) -> Iterator[None]:
        cover = self.cover
        dual = CoverDual(cover.reduced, cover.weight, 0.0, self.most, cover.multipliers)
        while not self.run.done:
            moving = dual.climb(self._total - min(self._cutoff, self._total * 0.999), self.run.flag)
            self._lower_bound(self._total - dual.bound)
            cover.multipliers = dual.multipliers.copy()
            if not moving:
                break
        if self.run.done:
            return
        if dual.shares.any():
            self._targets = annealer.random.choice(len(dual.shares), 4096, p=dual.shares / dual.shares.sum())
        improving, patience = self._improve(annealer), min(Tuning.annealing_seconds, self.run.time_limit / 2)
        for seconds in (Tuning.first_proof_seconds, math.inf):
            cutoff = self._cutoff
            useful = np.flatnonzero(self._total - dual.bounds_if_open() > cutoff)
            pairs = np.diff(cover.reduced.cover.site_start)[useful].sum()
            if not cover.is_sample and pairs <= (
                Tuning.few_cover_pairs if seconds < math.inf else Tuning.program_pairs
            ):
                with self.run.part(seconds, self.run.gap) as part:
                    cover_more(
                        cover.reduced.cover.matrix()[:, useful],
                        cover.weight,
                        self.most,
                        cutoff - cover.settled,
                        part,
                        partial(self._offer_among, useful),
                        lambda bound: self._lower_bound(cover.settled + bound),
                    )
            yield
            while self.run.elapsed < patience:
                yield next(improving)
