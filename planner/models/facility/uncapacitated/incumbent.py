"""The best plan and bound of a search."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.engine.run import Draft, Run
from planner.models.facility.uncapacitated.instance import serve
from planner.models.facility.uncapacitated.shortlists import Shortlists
from planner.models.facility.uncapacitated.task import Task

_ROUNDING = 1e-10


class Choice(NamedTuple):
    cost: float
    is_open: Bools
    site: Ints
    """For each client, the site that serves it, or −1."""


class Incumbent:
    """Costs plans exactly and passes the better ones to `run`. Safe to use from several threads."""

    def __init__(
        self,
        task: Task,
        run: Run,
        describe: Callable[[Choice], Draft] | None = None,
        on_duals: Callable[[Floats], object] | None = None,
    ) -> None:
        self.task, self.run = task, run
        self.choice: Choice | None = None
        self.bound = 0.0
        self.duals: Floats = np.zeros(len(task.weight))
        """The multipliers with the best bound for the whole task, before any site was ruled out."""
        self.lists: Shortlists | None = None
        """The last lists over all sites, for a later search to reuse."""
        self._duals_bound, self._ceiling = -math.inf, math.inf
        self._describe = describe or (lambda choice: Draft({"total": choice.cost}, {}))
        self._on_duals = on_duals
        self._lock = threading.Lock()

    @property
    def cost(self) -> float:
        return math.inf if self.choice is None else self.choice.cost

    @property
    def finished(self) -> bool:
        return self.run.done or self.bound >= self.cutoff()

    @contextmanager
    def narrowed(self, sites: Ints) -> Iterator[None]:
        """For a while the task has only `sites`, since no plan below the cutoff uses another."""
        usual = self.task, self._ceiling, self._duals_bound
        self.task, self._ceiling, self._duals_bound = self.task.on_sites(sites), self.cutoff(), math.inf
        try:
            yield
        finally:
            self.task, self._ceiling, self._duals_bound = usual

    def cutoff(self, whole_numbers: bool = False) -> float:
        """A bound this high shows that the plan in hand is good enough."""
        ordinary = 1 - self.run.outsized / self.run.cost if self.run.outsized else 1.0
        cutoff = self.cost * (1 - max(0.99 * self.run.effective_gap, _ROUNDING * ordinary, 5e-14))
        if whole_numbers and cutoff < math.inf:
            return min(cutoff, math.ceil(cutoff) - 1 + 3 * _ROUNDING * (cutoff + 1))
        return cutoff

    def raise_bound(self, bound: float, whole_numbers: bool = False) -> None:
        if whole_numbers:
            bound = max(bound, math.ceil(bound - _ROUNDING * (abs(bound) + 1)))
        bound = min(bound, self._ceiling)
        with self._lock:
            self.bound = max(self.bound, bound)
        self.run.raise_bound(bound)

    def keep_duals(self, duals: Floats, bound: float) -> None:
        if bound > self._duals_bound:
            self.duals, self._duals_bound = duals, bound
            if self._on_duals:
                self._on_duals(duals)

    def offer(self, is_open: Bools, lists: Shortlists | None = None) -> Ints:
        """Keeps the plan if it is the best so far. Returns the clients that it strands, if it finds any."""
        task, none = self.task, np.zeros(0, dtype=np.int64)
        if not task.fewest <= np.count_nonzero(is_open) <= task.most:
            return none
        opening = task.opening[is_open].sum()
        if lists is None:
            clients = task.clients
            used, paid = task.serve(is_open, clients)
        else:
            clients = lists.clients
            used, paid = serve(lists.instance, is_open)
            if opening + paid.sum() >= self.cost:
                return none
            if len(beyond := np.flatnonzero(used < 0)):
                used[beyond], paid[beyond] = task.serve(is_open, clients[beyond])
        cost, site = float(opening + paid.sum()), np.full(len(task.weight), -1)
        site[clients] = used
        charges = np.append(task.opening[is_open], paid[used < 0].sum())
        with self._lock:
            if cost < self.cost and (self.choice is None or self.run.beaten_by(cost)):
                self.choice = choice = Choice(cost, is_open, site)
                self.run.offer(cost, lambda: self._describe(choice), charges)
        return clients[np.isinf(paid)]
