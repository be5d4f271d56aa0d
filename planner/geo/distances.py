"""Distances from sites to clients: over links, from a table, or in straight lines."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from planner.domain.arrays import Floats, Ints
from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.geo.network import Network
from planner.geo.places import Places
from planner.geo.sphere import chord_to_distance, embedded

_CELLS_AT_ONCE = 2_000_000


class Distances(ABC):
    """Sites are rows of `scenario.candidates`, clients rows of `scenario.clients`. No way is infinity."""

    metric: bool
    """Whether the triangle inequality holds by construction. A table may obey it all the same."""

    @abstractmethod
    def between(self, sites: Ints, clients: Ints) -> Floats:
        """The distance of each pair (sites[k], clients[k])."""

    @abstractmethod
    def block(self, sites: Ints, clients: Ints) -> Floats:
        """A matrix with a row for each of `clients` and a column for each of `sites`."""

    def nearest(self, count: int, sites: Ints, clients: Ints) -> tuple[Ints, Floats]:
        """For each of `clients`, its `count` nearest of `sites` and their distances, nearest first."""
        count = min(count, len(sites))
        found, lengths = np.empty((len(clients), count), dtype=np.int64), np.empty((len(clients), count))
        step = max(1, _CELLS_AT_ONCE // max(1, len(sites)))
        for start in range(0, len(clients), step):
            block = self.block(sites, clients[start : start + step])
            order = np.argsort(block, axis=1, kind="stable")[:, :count]
            found[start : start + step] = sites[order]
            lengths[start : start + step] = np.take_along_axis(block, order, axis=1)
        return found, lengths


class StraightDistances(Distances):
    metric = True

    def __init__(self, scenario: Scenario, find_places: Callable[[], Places]) -> None:
        """The places are needed only where a row takes its position from a twin."""
        self.geographic = scenario.geographic
        self.detour = scenario.straight_factor
        sites, clients = scenario.candidates.positions(), scenario.clients.positions()
        if np.isnan(sites).any() or np.isnan(clients).any():
            places = find_places()
            needed = np.concatenate([places.of["sites"], places.of["clients"]])
            places.require_positions(needed, "Enter lat and lon or x and y, or add a distances table.")
            sites, clients = places.positions[places.of["sites"]], places.positions[places.of["clients"]]
        self.site_points = embedded(sites, self.geographic)
        self.client_points = embedded(clients, self.geographic)

    def between(self, sites: Ints, clients: Ints) -> Floats:
        return self._length(np.linalg.norm(self.site_points[sites] - self.client_points[clients], axis=-1))

    def block(self, sites: Ints, clients: Ints) -> Floats:
        return self._length(cdist(self.client_points[clients], self.site_points[sites]))

    def nearest(self, count: int, sites: Ints, clients: Ints) -> tuple[Ints, Floats]:
        if count == 0 or 4 * count > len(sites):
            return super().nearest(count, sites, clients)
        chords, found = KDTree(self.site_points[sites]).query(
            self.client_points[clients], range(1, count + 1)
        )
        return sites[found], self._length(chords)

    def _length(self, chord: Floats) -> Floats:
        return chord_to_distance(chord, self.geographic) * self.detour


class PartlyPlacedDistances(Distances):
    """Straight lines, where `rates` gives lanes to places that have no position."""

    metric = False

    def __init__(self, places: Places) -> None:
        self._places, self._sites, self._clients = places, places.of["sites"], places.of["clients"]
        rates, needed = places.scenario["rates"], np.append(self._sites, self._clients)
        if places.scenario.settings["lanes"] != "listed":
            rated = {*rates.raw("from").tolist(), *rates.raw("to").tolist()}
            unrated = np.array([key not in rated for key in places.ids[needed].tolist()], dtype=bool)
            places.require_positions(needed[unrated], "Enter lat and lon or x and y, or its lanes in rates.")

    def between(self, sites: Ints, clients: Ints) -> Floats:
        lengths = self._places.straight(self._sites[sites], self._clients[clients])
        return np.where(np.isnan(lengths), np.inf, lengths)

    def block(self, sites: Ints, clients: Ints) -> Floats:
        return self.between(np.asarray(sites)[None, :], np.asarray(clients)[:, None])


class TableDistances(Distances):
    """Held sparse, unless the table lists much of all pairs."""

    metric = False

    def __init__(self, scenario: Scenario) -> None:
        table = scenario["distances"]
        self._rows = _table_rows(table, tuple(scenario.clients.ids), tuple(scenario.candidates.ids))
        self._lengths = np.concatenate([[np.inf], table["distance"]])

    def between(self, sites: Ints, clients: Ints) -> Floats:
        return self._lengths[self._rows[clients, sites]] if len(sites) else np.zeros(0)

    def block(self, sites: Ints, clients: Ints) -> Floats:
        rows = self._rows[clients][:, sites]
        return self._lengths[rows if isinstance(rows, np.ndarray) else rows.toarray()]


@lru_cache(maxsize=2)  # by ids, so that editing a demand or a cost does not read the table again
def _table_rows(table: Table, client_ids: tuple[str, ...], site_ids: tuple[str, ...]) -> csr_array | Ints:
    """Cells hold row numbers from 1, so that a missing pair reads as 0 and a distance of 0 does not."""
    clients, sites = Table("clients", {"id": client_ids}), Table("sites", {"id": site_ids})
    pairs = clients.rows_of(table.raw("client")), sites.rows_of(table.raw("site"))
    numbers, shape = np.arange(1, len(table) + 1), (len(clients), len(sites))
    if 2 * len(table) < len(clients) * len(sites):
        return csr_array((numbers, pairs), shape=shape)
    rows = np.zeros(shape, dtype=np.int64)
    rows[pairs] = numbers
    return rows


class NetworkDistances(Distances):
    """Shortest paths from each site, obeying one-way links."""

    def __init__(self, network: Network, ends: tuple[Ints, Ints] | None = None) -> None:
        """`ends` are the places that stand in for the sites and the clients."""
        self.metric = not network.one_way.any()
        sites, clients = ends or (network.places.of["sites"], network.places.of["clients"])
        self._sites, self._clients, self._hops = sites, clients, network.hops
        sources, self._columns = np.unique(network.nodes[sites], return_inverse=True)
        targets, self._rows = np.unique(network.nodes[clients], return_inverse=True)
        lengths = network.router.distances(sources[sources >= 0], targets[targets >= 0])
        # A place off the network has node −1, which sorts first.
        off = [(int((nodes < 0).any()), 0) for nodes in (targets, sources)]
        self._lengths = np.pad(lengths, off, constant_values=np.inf) if np.any(off) else lengths

    def between(self, sites: Ints, clients: Ints) -> Floats:
        starts, ends = self._sites[sites], self._clients[clients]
        lengths = self._lengths[self._rows[clients], self._columns[sites]]
        return np.where(starts == ends, 0.0, self._hops[starts] + lengths + self._hops[ends])

    def block(self, sites: Ints, clients: Ints) -> Floats:
        return self.between(np.asarray(sites)[None, :], np.asarray(clients)[:, None])
