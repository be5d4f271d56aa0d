"""The most demand within the radius of so many sites, with capacities and all rules but reach left aside."""

import math
import threading
from collections.abc import Callable, Iterator
from itertools import chain, count

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.engine.run import Run
from planner.engine.turns import side_by_side
from planner.models.facility.goals.covering.annealing import Annealer
from planner.models.facility.goals.covering.cover import reduced
from planner.models.facility.goals.covering.lagrangian import CoverDual
from planner.models.facility.goals.covering.program import cover_more
from planner.models.facility.goals.covering.reach import Reach
from planner.models.facility.goals.covering.weighting import cover_all, greedy
from planner.models.facility.goals.tuning import Tuning
from planner.models.facility.problem import Problem
from planner.models.siting.pairs import REACH_TOLERANCE


class MaxCover:
    """The choice that is left beside the required sites, which cover `settled`.

    Where the pairs within the radius are too many to hold, it is a sample, and gives no bounds.
    """

    def __init__(self, problem: Problem, run: Run) -> None:
        radius = problem.scenario.settings.number("service_distance") * (1 + REACH_TOLERANCE)
        self.required, self.reach, sites = problem.sites.required, Reach(problem.pairs), problem.sites.usable
        is_settled = self.reach.nearest(np.flatnonzero(self.required), problem.clients)[1] <= radius
        clients, self.settled = (
            problem.clients[~is_settled],
            problem.demand[problem.clients[is_settled]].sum(),
        )
        weight, random = problem.demand[clients], np.random.default_rng(run.seed)
        excess = (
            self.reach.share_within(radius, sites, clients)
            * len(sites)
            * len(clients)
            / Tuning.most_cover_pairs
        )
        self.is_sample = excess > 1
        if self.is_sample:
            excess *= Tuning.most_cover_pairs / Tuning.sampled_cover_pairs
            kept = min(len(sites), max(Tuning.sampled_sites, 20 * problem.sites.max_sites))
            chance = np.minimum(weight / weight.mean() * len(sites) / kept / excess, 1)
            sites, drawn = (
                np.sort(random.choice(sites, kept, replace=False)),
                random.random(len(weight)) < chance,
            )
            clients, weight = clients[drawn], (weight / chance)[drawn]
        near = self.reach.within(radius, sites, clients, run)
        rows = np.flatnonzero(np.diff(near.indptr))
        self.reduced = reduced(near.indptr, near.indices, near.shape[1], rows, all_needed=False)
        self.clients, self.weight = clients[rows], weight[rows]
        self.multipliers: Floats = self.weight / 6

    def covered(self, opened: Ints) -> float:
        start, client = self.reduced.cover[:2]
        is_covered = np.zeros(len(self.weight), dtype=bool)
        for site in opened.tolist():
            is_covered[client[start[site] : start[site + 1]]] = True
        return float(self.settled + self.weight[is_covered].sum())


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
        self.cover, self.run, self.needed, self._on_plan, self._on_bound = (
            cover,
            run,
            needed,
            on_plan,
            on_bound,
        )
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
        for heat in (Tuning.polishing_heat, Tuning.heat):
            self._anneal(annealers[0], self.opened, heat, work)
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
                chosen = np.bincount(opened, minlength=len(self.cover.reduced.sites)) > 0
                self._on_plan(self.cover.reduced.lifted(chosen) | self.cover.required)
            if self.value > self._cutoff or min(self.bound, self._total) <= self._cutoff:
                self.run.stop()

    def _lower_bound(self, bound: float) -> None:
        if not self.cover.is_sample:
            self.bound = min(self.bound, math.floor(bound * (1 + 1e-12) + 1e-6) if self._whole else bound)
            self._on_bound(self.bound)
        if self.bound <= self._cutoff and self.value >= 0:
            self.run.stop()

    def _anneal(self, annealer: Annealer, moving: Ints, heat: tuple[float, float], work: float) -> None:
        """Temperatures are shares of what a site covers on average."""
        unit, fixed = (
            (self.value - self.cover.settled) / max(1, len(self.opened)),
            np.setdiff1d(self.opened, moving),
        )
        if unit <= 0:
            return
        moved = annealer.spell(
            moving, fixed, self._targets, (heat[0] * unit, heat[1] * unit), work, self.run.flag
        )
        moved = annealer.spell(
            moved, fixed, self._targets, (heat[1] * unit, 1e-5 * unit), work / 20, self.run.flag
        )
        with self._lock:  # the other thread may have improved another region meanwhile
            if len(joined := np.append(moved, np.setdiff1d(self.opened, moving))) <= self.most:
                self._offer(joined)
            self._offer(np.append(moved, fixed))

    def _improve(self, annealer: Annealer) -> Iterator[None]:
        """Anneals all sites, then those of one region after another, where gains add up."""
        cover, random = self.cover, annealer.random
        for turn in count():
            effort = Tuning.spell_work * min(4.0, 0.5 * 1.5**turn)
            if self.value >= self._total * Tuning.nearly_all:
                state = greedy(cover.reduced.cover, np.ones(len(cover.weight)), self._chosen(), self.most)
                if cover_all(
                    cover.reduced.cover, state, int(effort * 20), int(random.integers(2**31)), self.run.flag
                ):
                    self._offer(np.flatnonzero(state.is_open))
            self._anneal(annealer, self.opened, Tuning.heat, effort * min(len(self.opened), 200))
            yield
            for _ in range(Tuning.regions_a_turn * len(self.opened) // Tuning.region_sites[1]):
                opened, centres = self.opened, random.choice(cover.clients, random.integers(1, 3))
                distance = cover.reach.block(cover.reduced.sites[opened], centres).min(axis=0)
                moving = opened[np.argsort(distance)[: random.integers(*Tuning.region_sites)]]
                self._anneal(annealer, moving, Tuning.heat, effort * len(moving))
                yield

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
                        lambda chosen, useful=useful: self._offer(useful[chosen]),
                        lambda bound: self._lower_bound(cover.settled + bound),
                    )
            yield
            while self.run.elapsed < patience:
                yield next(improving)
