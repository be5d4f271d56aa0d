"""Every client within a radius: the least radius for so many sites, or the fewest sites for a radius."""

import math
from collections.abc import Iterator

import numpy as np

from planner.domain.arrays import Bools, Floats
from planner.engine.incumbent import rounded_up
from planner.engine.run import Run
from planner.engine.turns import side_by_side
from planner.models.facility.goals.covering.cover import Reduced
from planner.models.facility.goals.covering.cover_range import CoverRange
from planner.models.facility.goals.covering.lagrangian import CoverDual
from planner.models.facility.goals.covering.weighting import cover_all, greedy
from planner.models.facility.goals.incumbent import GoalIncumbent
from planner.models.facility.goals.tuning import Tuning
from planner.models.siting.cover_programs import cover_with


class SetCoverSearch(CoverRange):
    """A tabu search lowers the range's upper end. A Lagrangian bound and then HiGHS raise the lower."""

    def __init__(self, best: GoalIncumbent, run: Run, radius: float | None) -> None:
        super().__init__(best, run, radius)
        self._multipliers: Floats = np.zeros(len(self.problem.demand))

    def solve(self, start: Bools) -> None:
        """Exact, given time. Raises Infeasible if no limit will do."""
        try:
            self._search(start)
        finally:
            self.offer()

    def _search(self, start: Bools) -> None:
        self.begin(start)
        for _ in self._descend(Tuning.first_cover_work, patient=False):
            pass
        self.offer()
        self._bisect_the_relaxation()
        proving = self._prove()
        next(proving, None)  # a small problem ends here, so its plan never depends on timing
        if self.unsettled:
            side_by_side(self.run, proving, self._descend(Tuning.first_cover_work, patient=True))

    def _descend(self, work: int, patient: bool) -> Iterator[None]:
        """Looks for a cover within a tighter limit, and after each failure within one that is less so."""
        share, is_open, weight = 0.0 if patient else 0.08, self.is_open, np.ones(len(self.problem.demand))
        while self.unsettled:
            limit = self.below_high(share)
            radius, most = self.question(limit)
            if (cover := self.sample.cover(radius)) is None:
                self.rule_out(limit)
                continue
            state = greedy(cover.cover, weight[cover.clients], cover.carried(is_open), most)
            with self.lock:
                seed = int(self.random.integers(2**31))
            allowed = work if patient else min(work, Tuning.first_cover_rounds * len(cover.cover.site))
            if cover_all(cover.cover, state, allowed, seed, self.run.flag):
                is_open = self.take(cover, state.is_open, radius)
                weight[cover.clients] = 1 + (state.weight - 1) // 2
            elif patient:
                is_open, weight[cover.clients] = cover.lifted(state.is_open), state.weight
                work = min(2 * work, Tuning.most_cover_work)
                self.offer()
            elif limit >= self.below_high():
                return
            else:
                share, is_open, weight[:] = share / 3 * (share > 0.005), self.is_open, 1
            yield

    def _relax(self, cover: Reduced, most: int) -> CoverDual:
        start, sizes = self._multipliers[cover.clients], np.diff(cover.cover.site_start)
        if not start.any():
            start = 1 / (cover.cover.matrix() @ sizes / np.diff(cover.cover.client_start))
        dual = CoverDual(cover, np.ones(len(start)), 1.0, len(sizes), start)
        while dual.climb(most + 1.0, self.run.flag) and (self.radius is not None or dual.bound <= most):
            pass
        self._multipliers[:], self._multipliers[cover.clients] = 0, dual.multipliers
        return dual

    def _bisect_the_relaxation(self) -> None:
        limit, ceiling = self.below_high(), self.widest
        while self.unsettled:
            radius, most = self.question(limit)
            cover = self.sample.cover(radius)
            needed = (
                math.inf if cover is None else self._relax(cover, most).bound if len(cover.clients) else 0
            )
            if self.radius is not None:
                self.raise_low(rounded_up(needed) + limit - most)
                return
            if needed > most:
                self.rule_out(limit)
            else:
                ceiling = self.sample.around(limit)[0]
            if self.low >= ceiling * (1 - Tuning.relaxed_radius_share) or ceiling > 1e200:
                return
            limit = max((self.low + ceiling) / 2, 0.97 * ceiling)

    def _prove(self) -> Iterator[None]:
        """HiGHS tries the limit that would settle all, and then easier ones, with ever more time."""
        seconds = Tuning.first_proof_seconds
        while self.unsettled:
            while self.unsettled and self._decide(self.below_high(), seconds):
                pass
            yield
            share = 0.3 if self.high < math.inf else 0.0
            while self.unsettled and share > 0.05:
                limit = self.low + share * (self.high - self.low)
                if (limit := limit if self.radius is None else math.floor(limit)) >= self.below_high():
                    break
                share /= 1 if self._decide(limit, 2 * seconds) else 3
                yield
            seconds *= 3

    def _decide(self, limit: float, seconds: float) -> bool:
        """Whether it learnt anything."""
        radius, most = self.question(limit)
        if (cover := self.sample.cover(radius)) is None:
            self.rule_out(limit)
            return True
        chosen = np.zeros(len(cover.sites), dtype=bool)
        if len(cover.clients):
            useful = np.flatnonzero(self._relax(cover, most).bounds_if_open() <= most + 1e-9)
            with self.run.part(seconds) as part:
                found, needed = cover_with(cover.cover.matrix()[:, useful], most, part)
            if found is None:
                if needed > most:
                    self.rule_out(limit)
                return needed > most
            chosen[useful[found]] = True
        self.take(cover, chosen, radius)
        return True
