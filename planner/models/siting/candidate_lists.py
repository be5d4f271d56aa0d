"""Candidate lists: each client's cheapest sites, listed only as deep as a search needs."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from copy import copy
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from planner.domain.arrays import Floats, Ints
from planner.models.siting.costs import Costs, MatrixCosts
from planner.models.siting.pairs import Pairs

GROWTH = 3
"""A list that proves too short becomes this many times as long."""
EXACT_UP_TO = 20_000_000
"""Beyond so many pairs, `lister_of` ranks sites by transport alone."""
_CELLS_AT_ONCE = 500_000


class Lists(NamedTuple):
    """Client j's allowed pairs lie from `start[j]` to `start[j + 1]`, cheapest first."""

    start: Ints
    site: Ints
    cost: Floats
    horizon: Floats
    """No pair that is left out for want of length costs less. Infinity if there is none."""

    @property
    def complete(self) -> bool:
        return bool(np.isinf(self.horizon).all())

    def clients(self) -> Ints:
        """The client of each pair."""
        return np.repeat(np.arange(len(self.horizon), dtype=np.int32), np.diff(self.start))


class Cancelled(Exception):
    """The lists are no longer wanted."""


@dataclass(frozen=True, eq=False)
class Lister:
    """Makes lists of positions in `sites` for `clients`. A long job raises Cancelled when `stop` says so."""

    costs: Costs
    sites: Ints
    clients: Ints
    stop: Callable[[], bool] = bool
    weight: Floats | None = None
    """By the rows of `costs`, as are the next two. It multiplies a client's costs."""
    penalty: Floats | None = None
    """A pair that costs this much is left out."""
    surcharge: Floats | None = None
    """Added to a site's costs after the cheapest have been found."""
    threads: int = 1

    def lists(self, width: int) -> Lists:
        return self.completed(None, np.full(len(self.clients), -1), np.full(len(self.clients), width))

    def can_widen(self, lists: Lists, short: Ints, most_pairs: int) -> bool:
        widths = np.diff(lists.start)
        widths[short] = self._wider(lists)[short]
        return bool(widths.sum() <= most_pairs)

    def widened(self, lists: Lists, short: Ints, most_pairs: int) -> Lists | None:
        """With longer lists for the clients at `short`. None if that passes `most_pairs`."""
        if not self.can_widen(lists, short, most_pairs):
            return None
        source = np.arange(len(self.clients))
        source[short] = -1
        return self.completed(lists, source, self._wider(lists))

    def completed(self, known: Lists | None, source: Ints, widths: Ints) -> Lists:
        """Client j gets list `source[j]` of `known`, or where that is −1 a new one of `widths[j]` sites."""
        parts, source, missing = [known] if known else [], source.copy(), np.flatnonzero(source < 0)
        batches, listed = [], len(known.horizon) if known else 0
        for width in np.unique(widths[missing]).tolist():
            group = missing[widths[missing] == width]
            source[group], listed = listed + np.arange(len(group)), listed + len(group)
            count = len(self.sites) if 1.5 * width > len(self.sites) else width
            step = max(1, _CELLS_AT_ONCE // max(1, self.costs.cells_per_client(count, self.sites)))
            batches += [(self.clients[group[at : at + step]], count) for at in range(0, len(group), step)]
        if len(missing) * len(self.sites) <= _CELLS_AT_ONCE or len(batches) <= 2:
            parts += [self._batch(*batch) for batch in batches]
        else:
            with ThreadPoolExecutor(self.threads) as pool:
                parts += pool.map(lambda batch: self._batch(batch[0], batch[1], self.stop), batches)
        return _taken(parts or [self._batch(self.clients, len(self.sites))], source)

    def _wider(self, lists: Lists) -> Ints:
        return np.minimum(GROWTH * np.maximum(np.diff(lists.start), 4), len(self.sites))

    def _batch(self, clients: Ints, count: int, stop: Callable[[], bool] = bool) -> Lists:
        if stop():
            raise Cancelled
        site, cost = self.costs.cheapest(count, self.sites, clients)
        if self.weight is not None:
            cost *= self.weight[clients, None]
        horizon = cost[:, -1].copy() if count < len(self.sites) else np.full(len(clients), np.inf)
        if self.surcharge is not None:
            cost, horizon = cost + self.surcharge[site], horizon + self.surcharge[self.sites].min()
            order = np.argsort(cost, axis=1)
            site, cost = np.take_along_axis(site, order, 1), np.take_along_axis(cost, order, 1)
        kept = cost < (np.inf if self.penalty is None else self.penalty[clients, None])
        position = np.zeros(self.sites.max(initial=0) + 1, dtype=np.int32)
        position[self.sites] = np.arange(len(self.sites))
        return Lists(_starts(kept.sum(axis=1)), position[site[kept]], cost[kept], horizon)


def lister_of(pairs: Pairs, sites: Ints, clients: Ints, stop: Callable[[], bool]) -> Lister:
    """On a large input the nearest sites stand in for the cheapest, which spares a look at every pair."""
    if len(sites) * len(clients) <= EXACT_UP_TO or not np.ptp(pairs.handling[sites]):
        return Lister(pairs, sites, clients, stop)
    return Lister(with_handling(pairs, 0 * pairs.handling), sites, clients, stop, surcharge=pairs.handling)


def lists_of_matrix(costs: Floats) -> Lists:
    """`costs` has a row for each client, and infinity where a pair is not allowed."""
    return Lister(MatrixCosts(costs), np.arange(costs.shape[1]), np.arange(len(costs))).lists(costs.shape[1])


def narrowed(lists: Lists, kept: Ints) -> Lists:
    """Only the pairs at the ascending positions `kept`."""
    return Lists(np.searchsorted(kept, lists.start), lists.site[kept], lists.cost[kept], lists.horizon)


def with_handling(pairs: Pairs, handling: Floats) -> Pairs:
    changed = copy(pairs)
    changed.handling = handling
    return changed


def _taken(parts: list[Lists], source: Ints) -> Lists:
    """The lists at `source`, of `parts` laid end to end."""
    start, site, cost, horizon = parts[0]
    if parts[1:]:
        _, site, cost, horizon = map(np.concatenate, zip(*parts, strict=True))
        start = _starts(np.concatenate([np.diff(part.start) for part in parts]))
    if np.array_equal(source, np.arange(len(horizon))):
        return Lists(start, site, cost, horizon)
    rows = csr_array((cost, site, start.astype(np.int32)), (len(horizon), 2**31 - 1))[source]
    return Lists(
        rows.indptr.astype(np.int64), rows.indices.astype(np.int32, copy=False), rows.data, horizon[source]
    )


def _starts(lengths: Ints) -> Ints:
    return np.concatenate([[0], np.cumsum(lengths)]).astype(np.int64)
