"""The problem on each client's list of nearest sites, which grows where it proves too short."""

from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.engine.run import Run
from planner.models.fault_tolerant.problem import Problem
from planner.models.fault_tolerant.shares import Parts, layers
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
    """Building and widening raise Cancelled when the run is done.

    If `layered`, the instance's clients are the layers into which a failure chance turns each.
    """

    def __init__(self, problem: Problem, run: Run, width: int, layered: bool = True) -> None:
        self._lister = Lister(
            problem.pairs, problem.sites.usable, problem.clients, lambda: run.done, problem.demand
        )
        self._problem, self._lists = problem, self._lister.lists(width)
        self.layers = layers(problem.connections[problem.clients], problem.chance if layered else np.nan)
        self.instance = _instance(problem, self._lists, self.layers)

    def widen(self, wanting: Bools | Ints) -> bool:
        """Lengthens the lists of these clients. False if none is cut short, or memory forbids."""
        short = np.unique(self.layers.client[wanting][self.instance.cut_short[wanting]])
        if lists := len(short) and self._lister.widened(self._lists, short, Tuning.most_pairs):
            self._lists, self.instance = lists, _instance(self._problem, lists, self.layers)
        return bool(lists)


def at_all_sites(problem: Problem, counts: Ints) -> Ints:
    """An instance's counts as an array over all of the problem's sites."""
    spread = np.zeros(len(problem.sites), dtype=np.int64)
    spread[problem.sites.usable] = counts
    return spread


def _instance(problem: Problem, lists: Lists, layers: Parts) -> Placement:
    sites, needed, opening = problem.sites, layers.needed, problem.sites.opening_cost[problem.sites.usable]
    start, site, cost, cut_short = lists.start, lists.site, lists.cost, np.isfinite(lists.horizon)
    horizon = np.where(cut_short, lists.horizon, 0.0)[layers.client] * layers.weight
    if len(layers.client) > len(cut_short) or (layers.weight != 1).any():
        start, layer, entry = _gathered(start, layers.client)
        site, cost, cut_short = site[entry], cost[entry] * layers.weight[layer], cut_short[layers.client]
    # Past this price it pays to add a facility or, if no more sites may open, to move any.
    prohibitive = cost.max(initial=0) + opening.max(initial=0)
    if sites.max_sites < len(sites.usable):
        prohibitive += cost[start[1:] - 1] @ needed + opening.max() * problem.most.max()
    pin_start, pin_site, pin_cost = _pins(problem, layers)
    return Placement(
        start,
        site.view(np.uint32),
        cost,
        np.where(cut_short, horizon, 2 * prohibitive or 1.0),
        cut_short,
        needed,
        pin_start,
        np.searchsorted(sites.usable, pin_site),
        pin_cost,
        opening,
        sites.required[sites.usable].astype(np.int64),
        problem.most[sites.usable],
        sites.min_sites,
        sites.max_sites,
    )


def _pins(problem: Problem, layers: Parts) -> tuple[Ints, Ints, Floats]:
    """A client's k nearest connections hold its cheapest pins: all but as many as the others could hold."""
    client, site = problem.pinned_client, problem.pinned_site
    cost = problem.pairs.between(site, client) * problem.demand[client]
    order = np.lexsort((cost, problem.position[client]))
    by_client = np.searchsorted(problem.position[client][order], np.arange(len(problem.clients) + 1))
    others = problem.connections[problem.clients][layers.client] - layers.needed
    start, layer, pin = _gathered(by_client, layers.client, others)
    return start, site[order][pin], cost[order][pin] * layers.weight[layer]


def _gathered(start: Ints, rows: Ints, dropped: Ints | int = 0) -> tuple[Ints, Ints, Ints]:
    """Of lists that begin at `start`: new starts for these rows, each entry's new row, and its old place."""
    lengths = np.maximum(np.diff(start)[rows] - dropped, 0)
    new_start, row = np.append(0, np.cumsum(lengths)), np.repeat(np.arange(len(rows)), lengths)
    return new_start, row, start[rows][row] + np.arange(len(row)) - new_start[row]
