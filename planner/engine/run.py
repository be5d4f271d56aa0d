"""Run control: the deadline, the stop flag, and the best plan and bound so far."""

import math
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.domain.errors import Notice
from planner.domain.goal import COST, Goal
from planner.domain.plan import OPTIMAL_GAP, Figure, Plan, relative_gap
from planner.domain.table import Table

_OUTSIZED = 10
"""A charge is outsized if it is this many times all that is smaller in its plan."""
_FINEST_GAP = 1e-13
"""Below this a gap is the rounding error of a sum."""


@dataclass(frozen=True, eq=False)
class Draft:
    """A plan as a method describes it, before the check. Its cost is the sum of `cost_parts`."""

    cost_parts: Mapping[str, float]
    tables: Mapping[str, Table]
    figures: tuple[Figure, ...] = ()
    notices: tuple[Notice, ...] = ()
    value: float | None = None
    """What it reaches on the run's goal, unless that is cost."""


@dataclass(eq=False)
class Run:
    """What a method is given, and where it reports. Safe to use from several threads.

    A method calls `offer` and `raise_bound` as it goes and returns when `done` is true or it has nothing
    left to try. Kernels poll `halted(run.flag)`. A method for several goals calls `offer_value` and
    `bound_value` instead, and once `value_proven` it may go on a little to find a cheaper plan of that value.
    """

    time_limit: float = 30.0
    gap: float = OPTIMAL_GAP
    seed: int = 0
    start: Plan | None = None
    """A plan of this model to begin from. It may belong to the scenario as it was before an edit."""
    threads: int = 2
    goal: Goal = COST

    value: float | None = None
    value_bound: float | None = None
    cost: float = math.inf
    outsized: float = 0.0
    """The part of `cost` that lies in outsized charges, such as a huge penalty that no plan can avoid."""
    bound: float = 0.0
    factor: float | None = None
    guarantee: str = ""
    describe: Callable[[], Draft] | None = None
    hints: dict[str, Table] = field(default_factory=dict)
    figures: list[Figure] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    flag: Ints = field(default_factory=lambda: np.zeros(1, dtype=np.int64))
    cancelled: bool = False
    on_news: Callable[[], object] | None = None
    """Called after each `offer` and `raise_bound`, on the method's thread. For one who follows a part."""

    _began: float = field(default_factory=time.perf_counter)
    _parts: list["Run"] = field(default_factory=list)
    _lock: threading.Lock = field(default_factory=threading.Lock)

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._began

    @property
    def remaining(self) -> float:
        return max(0.0, self.time_limit - self.elapsed)

    @property
    def done(self) -> bool:
        """Stopped by the user, out of time, or within the wanted gap."""
        return bool(self.flag[0]) or self.elapsed >= self.time_limit

    @property
    def standing(self) -> tuple[float | None, ...]:
        """Changes with each better plan or bound."""
        return self.cost, self.bound, self.value, self.value_bound

    @property
    def effective_gap(self) -> float:
        """The gap on the whole cost that holds the cost without its outsized charges within `gap`."""
        rest = 1 - self.outsized / self.cost if self.outsized else 1.0
        return max(self.gap * rest, min(self.gap, _FINEST_GAP))

    def stop(self) -> None:
        self.flag[0] = 1
        for part in list(self._parts):
            part.cancel()

    def cancel(self) -> None:
        """A stop from outside the method, such as the user's. It outlasts `restart`."""
        self.cancelled = True
        self.stop()

    def restart(self) -> None:
        """Forgets all that a method reported, so that another can use the time that is left."""
        self.cost, self.bound, self.describe, self.factor, self.guarantee = math.inf, 0.0, None, None, ""
        self.outsized, self.hints, self.figures, self.notices = 0.0, {}, [], []
        self.value = self.value_bound = None
        self.flag = np.zeros(1, dtype=np.int64)
        if self.cancelled or not self.remaining:
            self.stop()

    def offer(self, cost: float, describe: Callable[[], Draft], charges: Floats | None = None) -> bool:
        """Keeps the plan if it is the cheapest so far; of equal ones, the first.

        `describe` is called later, maybe never, maybe on another thread: it must own its arrays. `charges`
        are the lump sums in `cost`: each opening cost, and the penalties together. Those that dwarf the rest
        do not count towards the gap at which the run stops, where they would hide a poor plan.
        """
        with self._lock:
            better = self.beaten_by(cost)
            if better:
                self.cost, self.describe = float(cost), describe
                self.outsized = 0.0 if charges is None else outsized_part(cost, charges)
        self._stop_within_gap()
        return better

    def beaten_by(self, cost: float) -> bool:
        """Whether `cost` is below the best plan's by more than rounding."""
        return cost < min(self.cost * (1 - 1e-15), self.outsized + (self.cost - self.outsized) * (1 - 1e-12))

    def raise_bound(self, bound: float) -> None:
        """Records that no plan costs less than `bound`."""
        with self._lock:
            self.bound = max(self.bound, float(bound))
        self._stop_within_gap()

    def offer_value(self, value: float, cost: float, describe: Callable[[], Draft]) -> bool:
        """As `offer`, under any goal. Of plans of one value it keeps the cheapest."""
        if self.goal is COST:
            return self.offer(cost, describe)
        with self._lock:
            better = self.value is None or self.goal.prefers(value, cost, self.value, self.cost)
            if better:
                self.value, self.cost, self.describe = float(value), float(cost), describe
        return better

    def bound_value(self, bound: float) -> None:
        """Records that no plan has a better value than `bound`, under any goal."""
        if self.goal is COST:
            self.raise_bound(bound)
            return
        with self._lock:
            if self.value_bound is None or self.goal.score(bound) > self.goal.score(self.value_bound):
                self.value_bound = float(bound)

    @property
    def value_proven(self) -> bool:
        """Whether the value is within the wanted gap of its bound."""
        value, bound = self.value, self.value_bound
        return value is not None and bound is not None and self.goal.gap(value, bound) <= self.gap

    @contextmanager
    def timed(self) -> Iterator["Run"]:
        """Starts the clock, and raises the flag when the time is up."""
        self._began = time.perf_counter()
        timer = threading.Timer(min(self.time_limit, threading.TIMEOUT_MAX), self.stop)
        timer.daemon = True
        timer.start()
        try:
            yield self
        finally:
            timer.cancel()
            timer.join()

    @contextmanager
    def part(self, seconds: float = math.inf, gap: float | None = None) -> Iterator["Run"]:
        """A run for a phase or a subproblem. It has its own plan, bound and flag, and stops with this one."""
        gap = self.effective_gap if gap is None else gap
        part = Run(min(seconds, self.remaining), gap, self.seed, None, self.threads)
        self._parts.append(part)
        if self.done:
            part.cancel()
        try:
            with part.timed():
                yield part
        finally:
            self._parts.remove(part)

    def _stop_within_gap(self) -> None:
        if self.on_news:
            self.on_news()
        if self.cost < math.inf and relative_gap(self.cost, self.bound) <= self.effective_gap:
            self.stop()


def outsized_part(cost: float, charges: Floats) -> float:
    """The sum of the largest `charges`, down to the last that dwarfs what then remains of `cost`."""
    charges = np.sort(charges)[::-1]
    rest = cost - np.cumsum(charges)
    dwarfing = np.flatnonzero((charges > _OUTSIZED * rest) & (rest > _FINEST_GAP * cost))
    return float(cost - rest[dwarfing[-1]]) if len(dwarfing) else 0.0
