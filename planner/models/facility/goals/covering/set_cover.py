"""Every client within a radius: the least radius for so many sites, or the fewest sites for a radius."""

import math
import threading
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.domain.errors import Infeasible
from planner.engine.incumbent import rounded_up
from planner.engine.run import Run
from planner.engine.turns import side_by_side
from planner.models.facility.goals.assignment import padded, served_near
from planner.models.facility.goals.covering.client_sample import ClientSample, worst_served
from planner.models.facility.goals.covering.cover import Reduced
from planner.models.facility.goals.covering.lagrangian import CoverDual
from planner.models.facility.goals.covering.program import cover_with
from planner.models.facility.goals.covering.reach import Reach
from planner.models.facility.goals.covering.weighting import cover_all, greedy
from planner.models.facility.goals.incumbent import GoalIncumbent
from planner.models.facility.goals.stand_ins import within
from planner.models.facility.goals.tuning import Tuning
from planner.models.siting.pairs import REACH_TOLERANCE

_ANY_DISTANCE = 1e300


class SetCoverSearch:
    """Leaves capacities and side rules aside. A limit is a radius, or with a fixed `radius` a site count.

    No limit below `low` allows a cover, and `is_open` is one within `high`.
    """

    def __init__(self, best: GoalIncumbent, run: Run, radius: float | None) -> None:
        self.best, self.problem, self.run = best, best.problem, run
        self.radius = None if radius is None else radius * (1 + REACH_TOLERANCE)
        self.reach, sites = Reach(self.problem.pairs), self.problem.sites
        self.sample, self.is_open = ClientSample(self.reach, sites, run), sites.required.copy()
        self.low, self.high = 0.0, math.inf
        self._offered, self._offer_due = math.inf, 0.0
        self._random, self._lock = np.random.default_rng(run.seed), threading.RLock()
        self._multipliers: Floats = np.zeros(len(self.problem.demand))

    def solve(self, start: Bools) -> None:
        """Exact, given time. Raises Infeasible if no limit will do."""
        try:
            self._search(start)
        finally:
            self._offer()

    def _search(self, start: Bools) -> None:
        self._begin(start)
        for _ in self._descend(Tuning.first_cover_work, patient=False):
            pass
        self._offer()
        self._bisect_the_relaxation()
        proving = self._prove()
        next(proving, None)  # a small problem ends here, so its plan never depends on timing
        if self._unsettled:
            side_by_side(self.run, proving, self._descend(Tuning.first_cover_work, patient=True))

    @property
    def _unsettled(self) -> bool:
        return not self.run.done and self.low < self.high * (1 - self.best.run.gap)

    def _begin(self, start: Bools) -> None:
        """Farthest-first traversal (Gonzalez 1985), many sites to a round."""
        problem, sites, is_open = self.problem, self.problem.sites, self.problem.sites.required.copy()
        nearest, least = self.reach.nearest(sites.usable, problem.clients)
        most, wanted = (sites.max_sites, least.max()) if self.radius is None else (len(sites), self.radius)
        if least.max() > min(wanted, _ANY_DISTANCE):
            raise Infeasible([])
        self._raise_low(wanted if self.radius is None else sites.required.sum())
        if (start | is_open).sum() <= most:
            is_open |= start
        while True:
            worst = self._look_at(is_open, wanted)
            room = min(most - is_open.sum(), 1 + is_open.sum() // 3)
            if not len(worst) or not room or (self.run.done and self.high < math.inf):
                break
            is_open = is_open.copy()
            is_open[nearest[worst[:room]]] = True
        if self._unsettled:
            share = self.reach.share_within(self._widest, sites.usable, problem.clients)
            pairs, size = share * len(sites.usable) * len(problem.clients), share * len(problem.clients)
            is_sparse = pairs <= Tuning.few_cover_pairs or size <= Tuning.sparse_cover_size
            self.sample.add(
                problem.clients if is_sparse else problem.clients[self._look_at(is_open, 0)], self._widest
            )

    @property
    def _widest(self) -> float:
        return min(self.high, _ANY_DISTANCE) if self.radius is None else self.radius

    def _question(self, limit: float) -> tuple[float, int]:
        """The radius, and how many sites may open besides the required ones."""
        sites = self.problem.sites
        radius, most = (limit, sites.max_sites) if self.radius is None else (self.radius, int(limit))
        return radius, most - int(sites.required.sum())

    def _below_high(self, share: float = 0.0) -> float:
        if self.radius is not None:
            return max(self.low, self.high - 1 - int(share * self.high))
        return max(self.low, self._widest * (1 - max(share, 1e-9, self.best.run.gap / 2)))

    def _look_at(self, is_open: Bools, radius: float) -> Ints:
        """Keeps the sites if they are the best so far. Returns where some clients beyond the radius are."""
        problem = self.problem
        site, distance = self.reach.nearest(np.flatnonzero(is_open), problem.clients)
        value = longest = float(distance.max())
        if self.radius is not None:
            value = is_open.sum() if longest <= self.radius else math.inf
        with self._lock:
            if value < self.high:
                self.high, self.is_open = float(value), is_open
                if self.run.elapsed >= self._offer_due:
                    self._offer()
                self._stop_if_settled()
            return worst_served(site, distance, min(radius, _ANY_DISTANCE), self._random)

    def _offer(self) -> None:
        """Costing a plan takes longer than many a step, so it waits until it is due."""
        with self._lock:
            if self._offered <= self.high:
                return
            problem, is_open, self._offered = within(self.problem, self._widest), self.is_open, self.high
        began = self.run.elapsed
        everyone = replace(problem, penalty=np.where(problem.demand > 0, np.inf, 0.0))
        self.best.offer(served_near(everyone, padded(problem, is_open), problem.needed_near))
        self._offer_due = began + 10 * (self.run.elapsed - began)
        self._stop_if_settled()

    def _raise_low(self, low: float) -> None:
        self.low = max(self.low, min(float(low), self.high))
        if self.low == math.inf or (self.radius is not None and self.low > self.problem.sites.max_sites):
            raise Infeasible([])
        self.best.run.bound_value(self.low)
        self._stop_if_settled()

    def _stop_if_settled(self) -> None:
        if not self._unsettled or self.best.run.value_proven:
            self.run.stop()

    def _rule_out(self, limit: float) -> None:
        self._raise_low(self.sample.around(limit)[1] if self.radius is None else limit + 1)

    def _take(self, cover: Reduced, chosen: Bools, radius: float) -> Bools:
        """Tries on all clients what covers the sample, which gains some that it misses."""
        is_open = cover.lifted(chosen) | self.problem.sites.required
        self.sample.add(self.problem.clients[self._look_at(is_open, radius)], self._widest)
        return is_open

    def _descend(self, work: int, patient: bool) -> Iterator[None]:
        """Looks for a cover within a tighter limit, and after each failure within one that is less so."""
        share, is_open, weight = 0.0 if patient else 0.08, self.is_open, np.ones(len(self.problem.demand))
        while self._unsettled:
            limit = self._below_high(share)
            radius, most = self._question(limit)
            if (cover := self.sample.cover(radius)) is None:
                self._rule_out(limit)
                continue
            state = greedy(cover.cover, weight[cover.clients], cover.carried(is_open), most)
            with self._lock:
                seed = int(self._random.integers(2**31))
            allowed = work if patient else min(work, Tuning.first_cover_rounds * len(cover.cover.site))
            if cover_all(cover.cover, state, allowed, seed, self.run.flag):
                is_open = self._take(cover, state.is_open, radius)
                weight[cover.clients] = 1 + (state.weight - 1) // 2
            elif patient:
                is_open, weight[cover.clients] = cover.lifted(state.is_open), state.weight
                work = min(2 * work, Tuning.most_cover_work)
                self._offer()
            elif limit >= self._below_high():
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
        limit, ceiling = self._below_high(), self._widest
        while self._unsettled:
            radius, most = self._question(limit)
            cover = self.sample.cover(radius)
            needed = (
                math.inf if cover is None else self._relax(cover, most).bound if len(cover.clients) else 0
            )
            if self.radius is not None:
                self._raise_low(rounded_up(needed) + limit - most)
                return
            if needed > most:
                self._rule_out(limit)
            else:
                ceiling = self.sample.around(limit)[0]
            if self.low >= ceiling * (1 - Tuning.relaxed_radius_share) or ceiling > 1e200:
                return
            limit = max((self.low + ceiling) / 2, 0.97 * ceiling)

    def _prove(self) -> Iterator[None]:
        """HiGHS tries the limit that would settle all, and then easier ones, with ever more time."""
        seconds = Tuning.first_proof_seconds
        while self._unsettled:
            while self._unsettled and self._decide(self._below_high(), seconds):
                pass
            yield
            share = 0.3 if self.high < math.inf else 0.0
            while self._unsettled and share > 0.05:
                limit = self.low + share * (self.high - self.low)
                if (limit := limit if self.radius is None else math.floor(limit)) >= self._below_high():
                    break
                share /= 1 if self._decide(limit, 2 * seconds) else 3
                yield
            seconds *= 3

    def _decide(self, limit: float, seconds: float) -> bool:
        """Whether it learnt anything."""
        radius, most = self._question(limit)
        if (cover := self.sample.cover(radius)) is None:
            self._rule_out(limit)
            return True
        chosen, found = np.zeros(len(cover.sites), dtype=bool), None
        if len(cover.clients):
            useful = np.flatnonzero(self._relax(cover, most).bounds_if_open() <= most + 1e-9)
            with self.run.part(seconds) as part:
                found = cover_with(cover.cover.matrix()[:, useful], most, part)
            if found is None:
                return False
            if found is False:
                self._rule_out(limit)
                return True
            chosen[useful[found]] = True
        self._take(cover, chosen, radius)
        return True
