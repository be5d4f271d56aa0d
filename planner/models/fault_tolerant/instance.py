"""The problem on each client's list of nearest sites, which grows where it proves too short."""

from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.engine.run import Run
from planner.models.fault_tolerant.problem import Problem
from planner.models.fault_tolerant.tuning import Tuning
from planner.models.siting.candidate_lists import Lister, Lists
from planner.models.siting.instance import Backups, Instance
from planner.models.siting.swap_state import SwapState, swap_state


class Placement(NamedTuple):
    """A relaxation: client j may also buy any number of connections at `outside[j]` each.

    Sites are positions in `problem.sites.usable`, and clients positions in `problem.clients`.
    """

    start: Ints
    site: Ints
    cost: Floats
    """Entries `start[j]` to `start[j + 1]` hold what one connection costs client j, cheapest first."""
    outside: Floats
    cut_short: Bools
    """Whether the list leaves out sites, for which `outside` stands. If not, it is a prohibitive price."""
    needed: Ints
    pin_start: Ints
    pin_site: Ints
    pin_cost: Floats
    opening: Floats
    least: Ints
    most: Ints
    """The facilities at each site."""
    min_sites: int
    max_sites: int

    def clients(self) -> Ints:
        """The client of each entry."""
        return np.repeat(np.arange(len(self.needed), dtype=np.int32), np.diff(self.start))

    def swap_state(self) -> SwapState:
        listed = self.start.astype(np.uint32), self.site, self.cost, self.outside
        return swap_state(
            Instance(*listed, self.opening, self.min_sites, self.max_sites, float(self.pin_cost.sum())),
            Backups(self.needed, self.pin_start, self.pin_site, self.least, self.most),
        )


class GrowingPlacement:
    """Building and widening raise Cancelled when the run is done."""

    def __init__(self, problem: Problem, run: Run, width: int) -> None:
        self._lister = Lister(
            problem.pairs, problem.sites.usable, problem.clients, lambda: run.done, problem.demand
        )
        self._problem, self._lists = problem, self._lister.lists(width)
        self.instance = _instance(problem, self._lists)

    def widen(self, wanting: Bools | Ints) -> bool:
        """Lengthens the lists of these clients. False if none is cut short, or memory forbids."""
        short = np.arange(len(self._lists.horizon))[wanting][self.instance.cut_short[wanting]]
        if lists := len(short) and self._lister.widened(self._lists, short, Tuning.most_pairs):
            self._lists, self.instance = lists, _instance(self._problem, lists)
        return bool(lists)


def at_all_sites(problem: Problem, counts: Ints) -> Ints:
    """An instance's counts as an array over all of the problem's sites."""
    spread = np.zeros(len(problem.sites), dtype=np.int64)
    spread[problem.sites.usable] = counts
    return spread


def _instance(problem: Problem, lists: Lists) -> Placement:
    sites, clients = problem.sites, problem.clients
    cost, needed, opening = lists.cost, problem.connections[clients], sites.opening_cost[sites.usable]
    # Past this price it pays to add a facility or, if no more sites may open, to move any.
    prohibitive = cost.max(initial=0) + opening.max(initial=0)
    if sites.max_sites < len(sites.usable):
        prohibitive += cost[lists.start[1:] - 1] @ needed + opening.max() * problem.most.max()
    cut_short = np.isfinite(lists.horizon)

    position = np.zeros(len(problem.demand), dtype=np.int64)
    position[clients] = np.arange(len(clients))
    order = np.argsort(position[problem.pinned_client])
    pin_site, pin_client = problem.pinned_site[order], problem.pinned_client[order]
    return Placement(
        lists.start,
        lists.site.view(np.uint32),
        cost,
        np.where(cut_short, lists.horizon, 2 * prohibitive or 1.0),
        cut_short,
        needed,
        np.searchsorted(position[pin_client], np.arange(len(clients) + 1)),
        np.searchsorted(sites.usable, pin_site),
        problem.pairs.between(pin_site, pin_client) * problem.demand[pin_client],
        opening,
        sites.required[sites.usable].astype(np.int64),
        problem.most[sites.usable],
        sites.min_sites,
        sites.max_sites,
    )
