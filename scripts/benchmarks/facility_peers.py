"""Two exact programs for facility location that grow in HiGHS only as far as they must.

Each is a relaxation, refined at its own solution: first as a linear program, from the last basis, and then
with whole sites, unless rounding has already closed the gap. Nothing here uses the planner.
"""

import time
from abc import ABC, abstractmethod
from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

Array = NDArray[Any]
_THREADS = 2
_TOLERANCE = 1e-7


class Relaxation(ABC):
    """Its columns begin with one for each site, then one for each client. `costs` has a row per client."""

    def __init__(self, costs: Array, opening: Array, most: int) -> None:
        self.clients, self.sites = costs.shape
        self.order = np.argsort(costs, axis=1)
        self.sorted = np.take_along_axis(costs, self.order, axis=1)
        self.highs: Any = highspy.Highs()
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("threads", _THREADS)
        self.add_columns(opening, 0, 1)
        self.add_rows(np.ones(1), most, np.zeros(self.sites, int), np.arange(self.sites), np.ones(self.sites))

    @abstractmethod
    def refine(self, opened: Array, by_client: Array) -> bool:
        """Tightens the program where this solution understates a client's cost, and says if it did."""

    def critical(self, opened: Array) -> Array:
        """For each client, the rank at which its nearest sites first add up to one whole site."""
        ranks, waiting, width = (
            np.full(self.clients, self.sites - 1),
            np.arange(self.clients),
            min(16, self.sites),
        )
        while len(waiting) and width < 2 * self.sites:
            enough = opened[self.order[waiting, :width]].cumsum(axis=1) >= 1 - _TOLERANCE
            ranks[waiting[enough[:, -1]]] = enough[enough[:, -1]].argmax(axis=1)
            waiting, width = waiting[~enough[:, -1]], 2 * width
        return ranks

    def add_columns(self, cost: Array, lower: Any, upper: float, rows: Array | None = None) -> Array:
        """Each has a 1 in its entry of `rows`."""
        first, count = self.highs.getNumCol(), len(cost)
        rows = np.zeros(0, int) if rows is None else rows
        starts, ones = np.minimum(np.arange(count), len(rows)), np.ones(len(rows))
        bounds = np.zeros(count) + lower, np.full(count, upper)
        self.highs.addCols(count, cost, *bounds, len(rows), starts, rows, ones)
        return first + np.arange(count)

    def add_rows(self, lower: Array, upper: float, rows: Array, columns: Array, values: Array) -> None:
        block = csr_array((values, (rows, columns)), shape=(len(lower), self.highs.getNumCol()))
        uppers = np.full(len(lower), upper)
        self.highs.addRows(len(lower), lower, uppers, block.nnz, block.indptr, block.indices, block.data)


class Benders(Relaxation):
    """A cut for each client, found in closed form, as in Fischetti, Ljubić and Sinnl (2017)."""

    def __init__(self, costs: Array, opening: Array, most: int) -> None:
        super().__init__(costs, opening, most)
        self.add_columns(np.ones(self.clients), self.sorted[:, 0], np.inf)

    def refine(self, opened: Array, by_client: Array) -> bool:
        ranks = self.critical(opened)
        level = self.sorted[np.arange(self.clients), ranks]
        client, rank = _ranges(np.zeros_like(ranks), ranks)
        site, saving = self.order[client, rank], level[client] - self.sorted[client, rank]
        true_cost = level - np.bincount(client, saving * opened[site], self.clients)
        short = true_cost > by_client + _TOLERANCE * (1 + true_cost)
        kept, cut, row = short[client], np.flatnonzero(short), np.cumsum(short) - 1
        rows, columns = np.r_[row[client[kept]], row[cut]], np.r_[site[kept], self.sites + cut]
        self.add_rows(level[cut], np.inf, rows, columns, np.r_[saving[kept], np.ones(len(cut))])
        return bool(len(cut))


class NearestSites(Relaxation):
    """The strong program on each client's nearest sites. A client may instead pay for the next nearest."""

    def __init__(self, costs: Array, opening: Array, most: int) -> None:
        super().__init__(costs, opening, most)
        self.listed, everyone = np.zeros(self.clients, int), np.arange(self.clients)
        beyond = self.add_columns(self.sorted[:, 0].copy(), 0, 1)
        self.add_rows(np.ones(self.clients), 1, everyone, beyond, np.ones(self.clients))

    def refine(self, opened: Array, by_client: Array) -> bool:
        wanted = np.minimum(self.critical(opened), 2 * self.listed + 8)
        longer = np.flatnonzero(wanted > self.listed)
        client, rank = _ranges(self.listed, np.maximum(wanted, self.listed))
        pairs = self.add_columns(self.sorted[client, rank], 0, 1, 1 + client)
        count = len(pairs)
        rows, columns = np.tile(np.arange(count), 2), np.r_[self.order[client, rank], pairs]
        self.add_rows(np.zeros(count), np.inf, rows, columns, np.repeat([1.0, -1.0], count))
        self.listed[longer] = wanted[longer]
        self.highs.changeColsCost(len(longer), self.sites + longer, self.sorted[longer, wanted[longer]])
        return bool(count)


def solved(
    kind: type[Relaxation], costs: Array, opening: Array, most: int, gap: float, seconds: float
) -> tuple[float, float, float]:
    """The best cost, the bound and the time taken. HiGHS fixes its threads once, so use a new process."""
    began, (clients, sites) = time.perf_counter(), costs.shape
    unit = float(costs[:, 0].mean()) / 100
    program = kind(costs / unit, opening / unit, most)
    highs, best, bound, whole = program.highs, np.inf, 0.0, False
    highs.setOptionValue("mip_rel_gap", 0.9 * gap)
    # Refining first at evenly spread sites spares the wild early rounds.
    program.refine(np.full(sites, min(most, max(1, sites / 16)) / sites), np.zeros(clients))
    while bound < best * (1 - gap) and (left := seconds - (time.perf_counter() - began)) > 0:
        highs.setOptionValue("time_limit", left + (0 if whole else highs.getRunTime()))
        highs.run()
        if highs.getModelStatus() == highspy.HighsModelStatus.kTimeLimit:
            break
        assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        info, values = highs.getInfo(), np.array(highs.getSolution().col_value[: sites + clients])
        bound = max(bound, unit * (info.mip_dual_bound if whole else info.objective_function_value))
        opened = values[:sites].round() if whole else values[:sites]
        chosen = np.argsort(-opened)[: np.clip((opened >= 0.5).sum(), 1, most)]
        best = min(best, opening[chosen].sum() + costs[:, chosen].min(axis=1).sum())
        if not program.refine(opened, values[sites:]):
            if whole:
                break
            whole = True
            highs.changeColsIntegrality(sites, np.arange(sites), np.ones(sites, np.uint8))
    return float(best), bound, time.perf_counter() - began


def _ranges(starts: Array, ends: Array) -> tuple[Array, Array]:
    """Each k beside every number from starts[k] up to ends[k]."""
    counts = ends - starts
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (counts.cumsum() - ends)[owner]
