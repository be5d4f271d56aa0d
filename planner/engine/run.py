"""Run control: the deadline, the stop flag, and the best plan and bound so far."""

import math
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np

from planner.domain.arrays import Ints
from planner.domain.errors import Notice
from planner.domain.plan import OPTIMAL_GAP, Figure, Plan, relative_gap
from planner.domain.table import Table


@dataclass(frozen=True, eq=False)
class Draft:
    """A plan as a method describes it, before the check. Its cost is the sum of `cost_parts`."""

    cost_parts: Mapping[str, float]
    tables: Mapping[str, Table]
    figures: tuple[Figure, ...] = ()
    notices: tuple[Notice, ...] = ()


@dataclass(eq=False)
class Run:
    """What a method is given, and where it reports. Safe to use from several threads.

    A method calls `offer` and `raise_bound` as it goes and returns when `done` is true or it has nothing
    left to try. Kernels poll `halted(run.flag)`.
    """

    time_limit: float = 30.0
    gap: float = OPTIMAL_GAP
    seed: int = 0
    start: Plan | None = None
    """A plan of this model to begin from. It may belong to the scenario as it was before an edit."""
    threads: int = 2

    cost: float = math.inf
    bound: float = 0.0
    factor: float | None = None
    guarantee: str = ""
    describe: Callable[[], Draft] | None = None
    hints: dict[str, Table] = field(default_factory=dict)
    figures: list[Figure] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    flag: Ints = field(default_factory=lambda: np.zeros(1, dtype=np.int64))
    cancelled: bool = False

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
        self.hints, self.figures, self.notices = {}, [], []
        self.flag = np.zeros(1, dtype=np.int64)
        if self.cancelled or not self.remaining:
            self.stop()

    def offer(self, cost: float, describe: Callable[[], Draft]) -> bool:
        """Keeps the plan if it is the cheapest so far; of equal ones, the first.

        `describe` is called later, maybe never, maybe on another thread: it must own its arrays.
        """
        with self._lock:
            better = cost < self.cost * (1 - 1e-12)
            if better:
                self.cost, self.describe = float(cost), describe
        self._stop_within_gap()
        return better

    def raise_bound(self, bound: float) -> None:
        """Records that no plan costs less than `bound`."""
        with self._lock:
            self.bound = max(self.bound, float(bound))
        self._stop_within_gap()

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
        part = Run(
            min(seconds, self.remaining), self.gap if gap is None else gap, self.seed, None, self.threads
        )
        self._parts.append(part)
        if self.done:
            part.cancel()
        try:
            with part.timed():
                yield part
        finally:
            self._parts.remove(part)

    def _stop_within_gap(self) -> None:
        if self.cost < math.inf and relative_gap(self.cost, self.bound) <= self.gap:
            self.stop()
