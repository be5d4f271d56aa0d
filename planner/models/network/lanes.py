"""Which lanes exist, and the freight for a unit on each. They are priced on demand, never all listed."""

from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints, Texts
from planner.domain.table import Table
from planner.geo.resolved import Resolved
from planner.models.network.lengths import Lengths
from planner.models.siting.pairs import REACH_TOLERANCE, rule_pairs
from planner.models.siting.rates import rated_lanes


class Quotes(NamedTuple):
    freight: Floats
    """Infinity where there is no lane. Where products differ, the least of them."""
    special: Ints
    """Where products differ, the row of `Lanes.by_product`; else −1."""
    distance: Floats


class Lanes:
    """Ends are nodes, as in `Lengths`. Statuses and what each place handles are left to the caller."""

    def __init__(self, resolved: Resolved, products: Texts) -> None:
        scenario, settings = resolved.scenario, resolved.scenario.settings
        self.lengths = lengths = Lengths(resolved)
        self._nodes = len(lengths.place)
        self._power = 2 if settings.flag("squared") else 1
        self._rate, inbound = settings.number("transport_rate"), settings.number("inbound_rate")
        self._inbound_rate = self._rate if np.isnan(inbound) else inbound
        self._reach = settings.number("max_distance") * (1 + REACH_TOLERANCE)
        self.unlisted, self.direct = settings.text("lanes") == "all", settings.flag("direct")
        """Whether lanes exist that `rates` does not list, and those from a plant to a client among them."""

        sites, clients, _ = rule_pairs(scenario, "forbid")
        self._forbidden = self._keys(sites + lengths.first_site, clients + lengths.first_client)
        sites, clients, _ = rule_pairs(scenario, "pin")
        self._sole_source = np.full(self._nodes, -1)
        self._sole_source[clients + lengths.first_client] = sites + lengths.first_site
        self._ruled = len(scenario["rules"]) > 0

        rated = rated_lanes(scenario)
        self.row_tails = rated.source + np.where(rated.from_plant, 0, lengths.first_site)
        self.row_heads = rated.target + np.where(rated.to_client, lengths.first_client, lengths.first_site)
        """The ends of each row of `rates`."""
        self._rated, lane = np.unique(self._keys(self.row_tails, self.row_heads), return_inverse=True)
        self.rated_heads, self.rated_tails = np.divmod(self._rated, self._nodes)
        self._price_rated(scenario["rates"], lane, products)

    def quotes(self, tails: Ints, heads: Ints) -> Quotes:
        """Pair by pair, with broadcasting."""
        distance = self.lengths.between(tails, heads)
        freight = np.where(self._exist_unlisted(tails, heads), self._by_distance(heads, distance), np.inf)
        special = np.full(freight.shape, -1, dtype=np.int32)
        if len(self._rated):
            keys = self._keys(tails, heads)
            lane = np.minimum(np.searchsorted(self._rated, keys), len(self._rated) - 1)
            listed = self._rated[lane] == keys
            freight[listed], special[listed] = self._freight[lane[listed]], self._special[lane[listed]]
        if self._ruled or self._reach < np.inf:
            barred = self._barred(tails, heads, distance)
            freight[barred], special[barred] = np.inf, -1
        return Quotes(freight, special, distance)

    def for_product(self, freight: Floats, special: Ints, product: Ints) -> Floats:
        """The freight of quoted lanes for these products, with broadcasting."""
        if not len(self.by_product):
            return np.broadcast_to(freight, np.broadcast_shapes(freight.shape, product.shape))
        return np.where(special >= 0, self.by_product[special, product], freight)

    def _price_rated(self, rates: Table, lane: Ints, products: Texts) -> None:
        tails, heads = self.rated_tails, self.rated_heads
        by_distance = self._by_distance(heads, self.lengths.between(tails, heads))
        stated = np.where(rates.filled("unit_cost"), rates.raw("unit_cost"), by_distance[lane])
        for_all = ~rates.filled("product")
        self._freight = np.where(self._exist_unlisted(tails, heads), by_distance, np.inf)
        self._freight[lane[for_all]] = stated[for_all]

        product = Table("products", {"id": products}).rows_of(rates.raw("product").tolist())
        own = ~for_all & (product >= 0)
        differing, row = np.unique(lane[own], return_inverse=True)
        self.by_product = np.repeat(self._freight[differing, None], len(products), axis=1)
        self.by_product[row, product[own]] = stated[own]
        self._freight[differing] = self.by_product.min(axis=1)
        self._special = np.full(len(tails), -1, dtype=np.int32)
        self._special[differing] = np.arange(len(differing))

    def _exist_unlisted(self, tails: Ints, heads: Ints) -> Bools:
        from_plant, to_client = tails < self.lengths.first_site, heads >= self.lengths.first_client
        return self.unlisted & np.where(from_plant, self.direct | ~to_client, to_client)

    def _by_distance(self, heads: Ints, distance: Floats) -> Floats:
        inbound = heads < self.lengths.first_client
        freight = np.where(inbound, self._inbound_rate, self._rate) * distance**self._power
        freight[np.isnan(freight)] = np.inf
        return freight

    def _barred(self, tails: Ints, heads: Ints, distance: Floats) -> Bools:
        barred = (distance > self._reach) & (heads >= self.lengths.first_client)
        if self._ruled:
            sole = self._sole_source[heads]
            barred |= ((sole >= 0) & (sole != tails)) | np.isin(self._keys(tails, heads), self._forbidden)
        return barred

    def _keys(self, tails: Ints, heads: Ints) -> Ints:
        return heads.astype(np.int64) * self._nodes + tails
