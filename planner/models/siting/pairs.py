"""Which site may serve which client, and at what cost for a unit of demand."""

from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from planner.domain.arrays import Bools, Floats, Ints
from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.geo.distances import StraightDistances
from planner.geo.resolved import Resolved
from planner.models.siting.costs import Costs
from planner.models.siting.lane_changes import (
    LaneChanges,
    any_distance_may_differ,
    clients_of_changed_rows,
    moved,
)
from planner.models.siting.rated_pairs import RatedPairs, obeys_rates, site_rates

_CELLS_PER_TREE_FIND = 5
REACH_TOLERANCE = 1e-12
"""A distance that passes max_distance by this fraction is rounding noise."""


def rule_pairs(scenario: Scenario, rule: str) -> tuple[Ints, Ints, Ints]:
    """The site, the client and the row in `rules` of each 'pin' or 'forbid'."""
    rules = scenario["rules"]
    if not len(rules):
        return (np.zeros(0, dtype=np.int64),) * 3
    rows = np.flatnonzero(rules["rule"] == rule)
    sites = scenario.candidates.rows_of(rules.raw("site")[rows])
    return sites, scenario.clients.rows_of(rules.raw("client")[rows]), rows


def _rates_as_pairs(scenario: Scenario) -> Table:
    """In the shape of `distances`, to be compared in the same way."""
    sites, clients, rows = site_rates(scenario)
    freight = np.nan_to_num(scenario["rates"].raw("unit_cost")[rows], nan=-1.0)
    ends = {"site": scenario.candidates.ids[sites], "client": scenario.clients.ids[clients]}
    return Table("distances", ends | {"distance": freight})


class Pairs(Costs):
    """Unit costs, transport plus handling, computed on demand. A pair that is not allowed costs infinity.

    Sites are rows of `scenario.candidates` and clients rows of `scenario.clients`. Statuses are left to the
    caller. With `sole_pins`, a pinned client may use no other site.
    """

    def __init__(self, resolved: Resolved, handling: Floats | None = None, sole_pins: bool = False) -> None:
        scenario, settings = resolved.scenario, resolved.scenario.settings
        shape = len(scenario.clients), len(scenario.candidates)
        self.scenario = scenario
        self.distances = resolved.distances
        self.rate = settings.number("transport_rate")
        self.squared = settings.flag("squared")
        self.max_distance = settings.number("max_distance")
        self.handling = np.zeros(shape[1]) if handling is None else handling

        sites, clients, _ = rule_pairs(scenario, "forbid")
        self._forbidden_pairs, self._shape = (clients, sites), shape
        self.sole_site = np.full(shape[0], -1, dtype=np.int64)
        """The only site that each client may use, or −1."""
        if sole_pins:
            sites, pinned, _ = rule_pairs(scenario, "pin")
            self.sole_site[pinned] = sites
        self.ruled: Bools = self.sole_site >= 0
        """The clients that a rule keeps from some site, or whose lanes have rates of their own."""
        self.ruled[clients] = True
        self.rated = RatedPairs(resolved) if obeys_rates(scenario) else None
        if self.rated:
            self.ruled |= self.rated.touched

    @cached_property
    def _forbidden(self) -> csr_array:
        return csr_array(
            (np.ones(len(self._forbidden_pairs[0]), dtype=bool), self._forbidden_pairs), self._shape
        )

    def changes_since(self, old: "Pairs") -> LaneChanges:
        """Whatever a lane's cost comes to depend on must be compared here."""
        before, now = old.scenario, self.scenario
        old_site, sites = moved(before.candidates, now.candidates)
        old_client, clients = moved(before.clients, now.clients)
        sites[~sites] = old.handling[old_site[~sites]] != self.handling[~sites]
        for table in ("distances", "rules"):
            clients |= clients_of_changed_rows(before[table], now[table], now.clients)
        scalable = old.rate > 0 and self.rate > 0 and not old.handling.any() and not self.rated
        if old.rated or self.rated:
            clients |= before.settings["lanes"] != now.settings["lanes"] or not (old.rated and self.rated)
            clients |= clients_of_changed_rows(_rates_as_pairs(before), _rates_as_pairs(now), now.clients)
        clients |= (
            (old.squared, old.max_distance) != (self.squared, self.max_distance)
            or (old.rate != self.rate and not scalable)
            or any_distance_may_differ(before, now)
        )
        return LaneChanges(old_site, old_client, sites, clients, self.rate / old.rate if scalable else 1.0)

    def transport(self, distance: Floats) -> Floats:
        """The cost of carrying one unit so far; infinity beyond reach."""
        with np.errstate(invalid="ignore"):
            costs = self.rate * (distance * distance if self.squared else distance)
        if self.max_distance < np.inf or self.rate == 0:
            costs[np.isinf(distance) | (distance > self.max_distance * (1 + REACH_TOLERANCE))] = np.inf
        return costs

    def freight(self, sites: Ints, clients: Ints, distance: Floats) -> Floats:
        """`transport` for these pairs, which lie `distance` apart, unless `rates` prices them."""
        costs = self.transport(distance)
        return self._as_rated(self.rated.between(sites, clients), costs, distance) if self.rated else costs

    def _as_rated(self, rated: Floats, costs: Floats, distance: Floats) -> Floats:
        within_reach = distance <= self.max_distance * (1 + REACH_TOLERANCE)
        return np.where(within_reach & ~np.isnan(rated), rated, costs)

    def between(self, sites: Ints, clients: Ints) -> Floats:
        """The unit cost of each pair (sites[k], clients[k])."""
        costs = self.freight(sites, clients, self.distances.between(sites, clients)) + self.handling[sites]
        if len(at := np.flatnonzero(self.ruled[clients])):
            sole = self.sole_site[clients[at]]
            barred = self._forbidden[clients[at], sites[at]] | ((sole >= 0) & (sole != sites[at]))
            costs[at[barred]] = np.inf
        return costs

    def block(self, sites: Ints, clients: Ints) -> Floats:
        costs = self.transport(distance := self.distances.block(sites, clients))
        if self.rated:
            costs = self._as_rated(self.rated.block(sites, clients), costs, distance)
        costs += self.handling[sites]
        if len(at := np.flatnonzero(self.ruled[clients])):
            sole = self.sole_site[clients[at], None]
            barred = self._forbidden[clients[at]][:, sites].toarray() | ((sole >= 0) & (sole != sites))
            costs[at] = np.where(barred, np.inf, costs[at])
        return costs

    def cells_per_client(self, count: int, sites: Ints) -> int:
        # A search tree finds a few nearest sites sooner, and with equal handling they are the cheapest.
        by_tree = isinstance(self.distances, StraightDistances) and count and not np.ptp(self.handling[sites])
        return min(len(sites), count * _CELLS_PER_TREE_FIND) if by_tree else len(sites)

    def cheapest(self, count: int, sites: Ints, clients: Ints) -> tuple[Ints, Floats]:
        if not len(sites) or self.cells_per_client(count, sites) == len(sites):
            return super().cheapest(count, sites, clients)
        found, lengths = self.distances.nearest(count, sites, clients)
        costs = self.transport(lengths)
        costs += self.handling[sites[0]]
        ruled = self.ruled[clients]
        if ruled.any():
            found[ruled], costs[ruled] = super().cheapest(count, sites, clients[ruled])
        return found, costs
