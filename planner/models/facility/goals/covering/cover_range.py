"""What is known of the tightest limit under which every client has a site within the radius."""

import math
import threading
from dataclasses import replace

import numpy as np

from planner.domain.arrays import Bools, Ints
from planner.domain.errors import Infeasible
from planner.engine.run import Run
from planner.models.facility.goals.assignment import padded, served_near
from planner.models.facility.goals.covering.client_sample import ClientSample, worst_served
from planner.models.facility.goals.covering.cover import Reduced
from planner.models.facility.goals.covering.reach import Reach
from planner.models.facility.goals.incumbent import GoalIncumbent
from planner.models.facility.goals.stand_ins import within
from planner.models.facility.goals.tuning import Tuning
from planner.models.siting.pairs import REACH_TOLERANCE

_ANY_DISTANCE = 1e300


class CoverRange:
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
        self.random, self.lock = np.random.default_rng(run.seed), threading.RLock()

    @property
    def unsettled(self) -> bool:
        return not self.run.done and self.low < self.high * (1 - self.best.run.gap)

    def begin(self, start: Bools) -> None:
        """Farthest-first traversal (Gonzalez 1985), many sites to a round."""
        problem, sites, is_open = self.problem, self.problem.sites, self.problem.sites.required.copy()
        nearest, least = self.reach.nearest(sites.usable, problem.clients)
        most, wanted = (sites.max_sites, least.max()) if self.radius is None else (len(sites), self.radius)
        if least.max() > min(wanted, _ANY_DISTANCE):
            raise Infeasible([])
        self.raise_low(wanted if self.radius is None else sites.required.sum())
        if (start | is_open).sum() <= most:
            is_open |= start
        while True:
            worst = self.look_at(is_open, wanted)
            room = min(most - is_open.sum(), 1 + is_open.sum() // 3)
            if not len(worst) or not room or (self.run.done and self.high < math.inf):
                break
            is_open = is_open.copy()
            is_open[nearest[worst[:room]]] = True
        if self.unsettled:
            share = self.reach.share_within(self.widest, sites.usable, problem.clients)
            pairs, size = share * len(sites.usable) * len(problem.clients), share * len(problem.clients)
            is_sparse = pairs <= Tuning.few_cover_pairs or size <= Tuning.sparse_cover_size
            self.sample.add(
                problem.clients if is_sparse else problem.clients[self.look_at(is_open, 0)], self.widest
            )

    @property
    def widest(self) -> float:
        return min(self.high, _ANY_DISTANCE) if self.radius is None else self.radius

    def question(self, limit: float) -> tuple[float, int]:
        """The radius, and how many sites may open besides the required ones."""
        sites = self.problem.sites
        radius, most = (limit, sites.max_sites) if self.radius is None else (self.radius, int(limit))
        return radius, most - int(sites.required.sum())

    def below_high(self, share: float = 0.0) -> float:
        if self.radius is not None:
            return max(self.low, self.high - 1 - int(share * self.high))
        return max(self.low, self.widest * (1 - max(share, 1e-9, self.best.run.gap / 2)))

    def look_at(self, is_open: Bools, radius: float) -> Ints:
        """Keeps the sites if they are the best so far. Returns where some clients beyond the radius are."""
        problem = self.problem
        site, distance = self.reach.nearest(np.flatnonzero(is_open), problem.clients)
        value = longest = float(distance.max())
        if self.radius is not None:
            value = is_open.sum() if longest <= self.radius else math.inf
        with self.lock:
            if value < self.high:
                self.high, self.is_open = float(value), is_open
                if self.run.elapsed >= self._offer_due:
                    self.offer()
                self._stop_if_settled()
            return worst_served(site, distance, min(radius, _ANY_DISTANCE), self.random)

    def offer(self) -> None:
        """Costing a plan takes longer than many a step, so it waits until it is due."""
        with self.lock:
            if self._offered <= self.high:
                return
            problem, is_open, self._offered = within(self.problem, self.widest), self.is_open, self.high
        began = self.run.elapsed
        everyone = replace(problem, penalty=np.where(problem.demand > 0, np.inf, 0.0))
        self.best.offer(served_near(everyone, padded(problem, is_open), problem.needed_near))
        self._offer_due = began + 10 * (self.run.elapsed - began)
        self._stop_if_settled()

    def raise_low(self, low: float) -> None:
        self.low = max(self.low, min(float(low), self.high))
        if self.low == math.inf or (self.radius is not None and self.low > self.problem.sites.max_sites):
            raise Infeasible([])
        self.best.run.bound_value(self.low)
        self._stop_if_settled()

    def _stop_if_settled(self) -> None:
        if not self.unsettled or self.best.run.value_proven:
            self.run.stop()

    def rule_out(self, limit: float) -> None:
        self.raise_low(self.sample.around(limit)[1] if self.radius is None else limit + 1)

    def take(self, cover: Reduced, chosen: Bools, radius: float) -> Bools:
        """Tries on all clients what covers the sample, which gains some that it misses."""
        is_open = cover.lifted(chosen) | self.problem.sites.required
        self.sample.add(self.problem.clients[self.look_at(is_open, radius)], self.widest)
        return is_open
