"""The distances of the allowed pairs, and those among them that lie within a radius."""

import numpy as np
from scipy.sparse import csr_array

from planner.domain.arrays import Floats, Ints
from planner.engine.run import Run
from planner.geo.distances import StraightDistances
from planner.models.siting.candidate_lists import Cancelled
from planner.models.siting.costs import Costs
from planner.models.siting.pairs import Pairs

_MOST_HELD = 10_000_000
_FINDS_AT_ONCE = 500_000


class Reach(Costs):
    """A pair costs its distance, or infinity if it is not allowed."""

    def __init__(self, pairs: Pairs) -> None:
        self._pairs, self._straight = pairs, isinstance(pairs.distances, StraightDistances)
        self._held: Floats | None = None
        sites, clients = len(pairs.handling), len(pairs.ruled)
        if not self._straight and 0 < sites * clients <= _MOST_HELD:
            self._held = np.vstack([block for _, block in self.blocks(np.arange(sites), np.arange(clients))])

    def block(self, sites: Ints, clients: Ints) -> Floats:
        if self._held is not None:
            return self._held[clients][:, sites]
        pairs = self._pairs
        distance = pairs.distances.block(sites, clients)
        if not self._straight or pairs.max_distance < np.inf or pairs.ruled[clients].any():
            distance[np.isinf(pairs.block(sites, clients))] = np.inf
        return distance

    def nearest(self, sites: Ints, clients: Ints) -> tuple[Ints, Floats]:
        site, distance = np.full(len(clients), -1), np.full(len(clients), np.inf)
        if len(sites) > 16 and self._straight:
            nearest, lengths = self._pairs.distances.nearest(1, sites, clients)
            site, distance = nearest[:, 0], lengths[:, 0]
            distance[np.isinf(self._pairs.between(site, clients))] = np.inf
        if len(sites) and len(rest := np.flatnonzero(np.isinf(distance))):
            site[rest], distance[rest] = (found[:, 0] for found in self.cheapest(1, sites, clients[rest]))
        return site, distance

    def share_within(self, radius: float, sites: Ints, clients: Ints) -> float:
        """An estimate of the share of all pairs that lie within the radius."""
        block = self.block(sites[:: len(sites) // 2000 + 1], clients[:: len(clients) // 100 + 1])
        return float((np.isfinite(block) & (block <= radius)).mean()) if block.size else 0.0

    def within(self, radius: float, sites: Ints, clients: Ints, run: Run) -> csr_array:
        """Their distances, 0 included: a row for each of `clients`, and a column for every site's row."""
        parts = [(np.zeros(0, dtype=np.int32), np.zeros(0, dtype=np.int32), np.zeros(0))]
        waiting = np.arange(len(clients))
        count = 16 + int(2 * len(sites) * self.share_within(radius, sites, clients))
        while self._straight and len(waiting) and 20 * count < len(sites):
            unfinished = []
            for rows in np.array_split(waiting, 1 + len(waiting) * count // _FINDS_AT_ONCE):
                _require_time(run)
                site, distance = self._pairs.distances.nearest(count, sites, clients[rows])
                whole = (distance[:, -1] > radius) & ~self._pairs.ruled[clients[rows]]
                row, rank = np.nonzero(whole[:, None] & (distance <= radius))
                kept = np.isfinite(self._pairs.transport(distance[row, rank]))
                row, rank = row[kept], rank[kept]
                parts.append(
                    (rows[row].astype(np.int32), site[row, rank].astype(np.int32), distance[row, rank])
                )
                unfinished.append(rows[~whole])
            waiting, count = np.concatenate(unfinished), 3 * count
        for piece, block in self.blocks(sites, clients[waiting]):
            _require_time(run)
            row, column = np.nonzero(block <= min(radius, np.finfo(float).max))
            parts.append(
                (waiting[piece][row].astype(np.int32), sites[column].astype(np.int32), block[row, column])
            )
        row, site, distance = map(np.concatenate, zip(*parts, strict=True))
        return csr_array((distance, (row, site)), (len(clients), len(self._pairs.handling)))


def _require_time(run: Run) -> None:
    if run.done:
        raise Cancelled
