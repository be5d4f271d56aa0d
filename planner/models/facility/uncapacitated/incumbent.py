"""The best plan, bound and multipliers of a search without capacities."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.engine.incumbent import Incumbent, rounded_up
from planner.engine.run import Draft, Run
from planner.models.facility.uncapacitated.listed_task import ListedTask
from planner.models.facility.uncapacitated.task import Task


class Assignment(NamedTuple):
    is_open: Bools
    site: Ints
    """For each client, the site that serves it, or −1."""


class TaskIncumbent(Incumbent[Assignment]):
    def __init__(
        self,
        task: Task,
        run: Run,
        describe: Callable[[Assignment], Draft] | None = None,
        on_multipliers: Callable[[Floats], object] | None = None,
    ) -> None:
        super().__init__(run, describe or (lambda _: Draft({}, {})))
        self.task, self.bound, self._on_multipliers = task, 0.0, on_multipliers
        self.multipliers: Floats = np.zeros(len(task.weight))
        """Those with the best bound for the whole task, before any site was ruled out."""
        self.listed: ListedTask | None = None
        """The last lists over all sites, for a later search to reuse."""
        self._multipliers_bound, self._highest_bound = -math.inf, math.inf

    @property
    def finished(self) -> bool:
        return self.run.done or self.bound >= self.cutoff()

    @contextmanager
    def narrowed(self, sites: Ints) -> Iterator[None]:
        """For a while the task has only `sites`, since no plan below the cutoff uses another."""
        usual = self.task, self._highest_bound, self._multipliers_bound
        self.task, self._highest_bound = self.task.on_sites(sites), self.cutoff()
        self._multipliers_bound = math.inf
        try:
            yield
        finally:
            self.task, self._highest_bound, self._multipliers_bound = usual

    def raise_bound(self, bound: float, whole_numbers: bool = False) -> None:
        bound = min(rounded_up(bound) if whole_numbers else bound, self._highest_bound)
        with self.lock:
            self.bound = max(self.bound, bound)
        self.run.raise_bound(bound)

    def keep_multipliers(self, multipliers: Floats, bound: float) -> None:
        if bound > self._multipliers_bound:
            self.multipliers, self._multipliers_bound = multipliers, bound
            if self._on_multipliers:
                self._on_multipliers(multipliers)

    def offer(self, is_open: Bools, listed: ListedTask | None = None) -> Ints:
        """Keeps the plan if it is the best so far. Returns the clients that it strands, if it finds any."""
        task, clients, opening = self.task, self.task.clients, self.task.opening[is_open]
        if not task.min_sites <= len(opening) <= task.max_sites:
            return clients[:0]
        used, paid = listed.serve(is_open) if listed else task.serve(is_open, clients)
        if listed and opening.sum() + paid.sum() >= self.cost:
            return clients[:0]
        if listed and len(beyond := np.flatnonzero(used < 0)):
            used[beyond], paid[beyond] = task.serve(is_open, clients[beyond])
        cost, site = float(opening.sum() + paid.sum()), np.full(len(task.weight), -1)
        site[clients] = used
        self.keep(Assignment(is_open, site), cost, np.append(opening, paid[used < 0].sum()))
        return clients[np.isinf(paid)]
