"""A supply network as arrays. Places are the plants, then the sites; tables have a column per product."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints, Texts
from planner.domain.errors import Notice
from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.models.network.lanes import Lanes
from planner.models.network.orders import Orders
from planner.models.siting.option_groups import OptionGroups
from planner.models.siting.rule_rows import within_radius

_CELLS_AT_ONCE = 500_000


class Feeds(NamedTuple):
    """The lanes into sites."""

    tail: Ints
    head: Ints
    freight: Floats
    """For each lane and product. Infinity unless both ends handle it."""
    distance: Floats


class Domain(NamedTuple):
    """The places that must open, and those that may."""

    must: Bools
    may: Bools


@dataclass(frozen=True, eq=False)
class Problem:
    scenario: Scenario
    products: Texts
    plants: int
    opening: Floats
    capacity: Floats
    least: Floats
    domain: Domain
    unit_cost: Floats
    """Of making or handling. Infinity where nothing of the product may leave the place."""
    product_capacity: Floats
    min_sites: int
    max_sites: int
    groups: OptionGroups
    """Over all places."""
    lanes: Lanes
    feeds: Feeds
    orders: Orders
    split: bool
    near_needed: float
    """The amount that must be served within the service radius."""
    notices: tuple[Notice, ...] = ()

    @property
    def places(self) -> int:
        return len(self.opening)

    @cached_property
    def is_source(self) -> Bools:
        """With no plants, the sites need no supply."""
        return np.arange(self.places) < (self.plants or self.places)

    @cached_property
    def is_feeder(self) -> Bools:
        """Whether a lane leads from the place to a site."""
        return np.bincount(self.feeds.tail, minlength=self.places) > 0

    @cached_property
    def demand(self) -> Floats:
        """Of each product."""
        return np.bincount(self.orders.lines.product, self.orders.lines.amount, len(self.products)).astype(
            float
        )

    @cached_property
    def compulsory(self) -> Floats:
        """The demand for each product that must be served."""
        lines, _ = self.orders.lines_of(np.flatnonzero(np.isinf(self.orders.penalty)))
        every = self.orders.lines
        return np.bincount(every.product[lines], every.amount[lines], len(self.products)).astype(float)

    @cached_property
    def circulating(self) -> Floats:
        """What may leave each place beyond the demand: goods can go round among sites to meet a minimum."""
        is_hub = self.is_feeder & ~self.is_source
        return is_hub * self.least[is_hub].sum()

    @cached_property
    def most_sent(self) -> Floats:
        """No more of a product need leave a place."""
        return np.minimum(self.product_capacity, self.demand + self.circulating[:, None])

    def gated(self, must: Bools) -> Bools:
        """Where `most_sent` has to keep a closed place from feeding sites, even without a capacity."""
        return (self.is_feeder & ~must)[:, None] & np.isfinite(self.unit_cost) & (self.most_sent > 0)

    @cached_property
    def binding(self) -> tuple[Bools, Bools]:
        """Which capacities can bind: of places, and of their products."""
        handled = np.isfinite(self.unit_cost)
        most = (self.demand + self.circulating[:, None]) * handled
        total = np.minimum(most, self.product_capacity).sum(axis=1)
        return self.capacity < total, self.product_capacity < most

    def row_of(self, place: int) -> tuple[Table, int]:
        if place < self.plants:
            return self.scenario["plants"], place
        return self.scenario.candidates, place - self.plants

    def label(self, place: int) -> str:
        table, row = self.row_of(place)
        return table.label(row)

    def landed(self, is_open: Bools, toll: Floats | float = 0.0) -> Floats:
        """The least cost of a unit as it leaves each open place, with a `toll` on leaving (Bellman-Ford).

        The bound has it as a kernel too. This one serves `mip`, which answers before anything is compiled.
        """
        own = np.where(is_open[:, None], self.unit_cost + toll, np.inf)
        cost = np.where(self.is_source[:, None], own, np.inf)
        live = is_open[self.feeds.tail] & is_open[self.feeds.head]
        tail, head, freight = self.feeds.tail[live], self.feeds.head[live], self.feeds.freight[live]
        for _ in range(1 + np.count_nonzero(self.is_feeder & is_open & ~self.is_source)):
            before = cost.copy()
            np.minimum.at(cost, head, before[tail] + freight + own[head])
            if np.array_equal(cost, before):
                break
        return cost

    def delivered(self, places: Ints, orders: Ints, landed: Floats, near_bonus: float = 0.0) -> Floats:
        """The cost of a unit of each order, the rows, from each of `places`, where it costs `landed`."""
        clients, client = np.unique(self.orders.client[orders], return_inverse=True)
        freight, special, distance = self.lanes.quotes(places[None, :], self.places + clients[:, None])
        line, owner = self.orders.lines_of(orders)
        row, product = client[owner], self.orders.lines.product[line]
        costs = landed[places].T[product]
        if len(self.lanes.by_product):
            costs += self.lanes.for_product(freight[row], special[row], product[:, None])
        else:
            costs += freight[row]
        if len(line) > len(orders):
            costs *= (self.orders.lines.amount[line] / self.orders.size[orders][owner])[:, None]
            costs = np.add.reduceat(costs, np.searchsorted(owner, np.arange(len(orders))))
        if near_bonus:
            costs -= near_bonus * within_radius(self.scenario, distance)[client]
        return costs

    def in_pieces(self, orders: Ints, places: int) -> Iterator[Ints]:
        """`orders` in pieces for which `delivered` stays small."""
        lines_each = len(self.orders.lines.amount) // max(1, len(self.orders))
        step = max(1, _CELLS_AT_ONCE // max(1, places * lines_each))
        return (orders[start : start + step] for start in range(0, len(orders), step))
