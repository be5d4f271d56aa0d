"""The integer program of multi-commodity distribution design (Geoffrion and Graves 1974), by lanes.

Each family of rows is added only if its input is there. Rows are scaled so that HiGHS's absolute tolerance
is a relative one.
"""

from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.engine.program import Builder, Linear
from planner.models.network.arrays import Domain, Problem
from planner.models.network.solution import Deliveries, Solution, delivery_lines, priced, supplied
from planner.models.siting.exact import SitingFormulation
from planner.models.siting.rule_rows import (
    define_min_throughput,
    define_option_groups,
    define_service_share,
    within_radius,
)

_NOISE = 1e-10


class Options(NamedTuple):
    """`order[k]` may come from `place[k]`. Every order is named here, or is `settled`, or goes unserved."""

    order: Ints
    place: Ints
    settled: Deliveries | None = None
    """Whole orders that the program takes as given."""


def all_options(problem: Problem, may_open: Bools) -> Options:
    landed, nothing = problem.landed(may_open), np.zeros(0, dtype=np.int64)
    places = np.flatnonzero(np.isfinite(landed).any(axis=1))
    order: list[Ints] = [nothing]
    place: list[Ints] = [nothing]
    for piece in problem.in_pieces(np.arange(len(problem.orders)), len(places)):
        rows, columns = np.nonzero(np.isfinite(problem.delivered(places, piece, landed)))
        order.append(piece[rows])
        place.append(places[columns])
    return Options(np.concatenate(order), np.concatenate(place))


class Formulation(SitingFormulation[Solution]):
    """`share` is the part of an order that an option carries, and `feed` the part of a product's demand.

    With a finite `fine`, any limit on amounts can be broken at that cost for a unit.
    """

    def __init__(self, problem: Problem, options: Options, domain: Domain, fine: float = np.inf) -> None:
        self.problem, self.options, self.domain, self.fine = problem, options, domain, fine
        self.builder = Builder()
        self.opened = self.builder.variables(
            "open", problem.places, cost=problem.opening, lower=domain.must, upper=domain.may, integer=True
        )
        delivered, near = self._define_deliveries()
        self.sent = delivered + self._define_feeds(delivered)
        """What leaves each place of each product, place by place."""
        load = self.sent.sum_by(np.arange(len(self.sent)) // len(problem.products), problem.places)
        self._define_capacities(load)
        if (least := problem.least * domain.may).any():
            define_min_throughput(
                self.builder, load + self._breach("too little", len(load)), self.opened, least
            )
        if problem.near_needed:
            define_service_share(self.builder, near + self._breach("too far", 1), problem.near_needed)
        define_option_groups(self.builder, self.opened, problem.groups)
        sites = self.opened[problem.plants :].sum()
        self.builder.rows("sites", sites, lower=problem.min_sites, upper=problem.max_sites)

    def _define_deliveries(self) -> tuple[Linear, Linear]:
        """Returns what each place delivers of each product, and the amount within the service radius."""
        problem, builder, (order, place, settled) = self.problem, self.builder, self.options
        orders, whole, cells = problem.orders, not problem.split, problem.unit_cost.size
        lines = delivery_lines(problem, Deliveries(order, place, np.ones(len(order))))
        cost = np.bincount(lines.delivery, lines.cost(problem), len(order))
        self.share = builder.variables("share", len(order), cost=cost, upper=1, integer=whole)
        amounts = self.share[lines.delivery] * lines.amount
        delivered = amounts.sum_by(lines.cell(problem), cells)
        near = amounts.sum_by(within_radius(problem.scenario, lines.distance) - 1, 1)
        undecided = np.ones(len(orders), dtype=bool)
        if settled is not None:
            lines, undecided[settled.order] = delivery_lines(problem, settled), False
            given = builder.variables("settled", 1, cost=lines.cost(problem).sum(), lower=1, upper=1)
            delivered += given[np.zeros(cells, dtype=int)] * np.bincount(
                lines.cell(problem), lines.amount, cells
            )
            near += given * lines.amount[within_radius(problem.scenario, lines.distance)].sum()
        self.optional = optional = np.flatnonzero(undecided & np.isfinite(orders.penalty))
        penalty = orders.penalty[optional] * orders.size[optional]
        self.missing = builder.variables("missing", len(optional), cost=penalty, upper=1, integer=whole)
        shares = self.share.sum_by(order, len(orders)) + self.missing.sum_by(optional, len(orders))
        builder.rows("demand", shares[np.flatnonzero(undecided)], equal=1)
        free = np.flatnonzero(~self.domain.must[place])
        builder.rows("only if open", self.share[free] - self.opened[place[free]], upper=0)
        return delivered, near

    def _define_feeds(self, delivered: Linear) -> Linear:
        """Returns what each place sends on to sites, of each product."""
        problem, feeds, may = self.problem, self.problem.feeds, self.domain.may
        live = np.isfinite(feeds.freight) & (may[feeds.tail] & may[feeds.head])[:, None]
        self.fed = lane, product = np.nonzero(live)
        scale, count = np.where(problem.demand > 0, problem.demand, 1.0), len(problem.products)
        cost = feeds.freight[self.fed] + problem.unit_cost[feeds.tail[lane], product]
        self.feed = self.builder.variables("feed", len(lane), cost=cost * scale[product]) * scale[product]
        sent_on = self.feed.sum_by(feeds.tail[lane] * count + product, len(delivered))
        received = self.feed.sum_by(feeds.head[lane] * count + product, len(delivered))
        balance = (received - sent_on - delivered) * np.tile(1 / scale, problem.places)
        self.builder.rows("balance", balance[np.repeat(may & ~problem.is_source, count)], equal=0)
        return sent_on

    def _define_capacities(self, load: Linear) -> None:
        problem, (must, may), count = self.problem, self.domain, len(self.problem.products)
        in_all, by_product = problem.binding
        self.limited_cells = cells = np.flatnonzero((by_product | problem.gated(must)) & may[:, None])
        self.limited_places = places = np.flatnonzero(in_all & may)
        for name, amounts, room, owner in (
            ("product capacity", self.sent[cells], problem.most_sent.ravel()[cells], cells // count),
            ("capacity", load[places], problem.capacity[places], places),
        ):
            used = (amounts - self._breach(f"beyond {name}", len(room))) * (1 / room)
            self.builder.rows(name, used - self.opened[owner], upper=0)

    def _breach(self, name: str, count: int) -> Linear:
        if self.fine == np.inf:
            return self.opened[:0].sum_by(np.zeros(0, dtype=np.int64), count)
        unit = self.problem.demand.sum() or 1.0
        return self.builder.variables(name, count, cost=self.fine * unit) * unit

    def priced(self, solution: Solution) -> tuple[float, Floats]:
        return priced(self.problem, solution)

    def solution(self, values: Floats) -> Solution:
        """The solution that HiGHS's `values` stand for, cleared of its rounding noise."""
        problem, (order, place, settled) = self.problem, self.options
        is_open, feed = self.opened.of(values) > 0.5, np.zeros(problem.feeds.freight.shape)
        feed[self.fed] = self.feed.of(np.where(values > _NOISE**1.5, values, 0.0))
        values = np.where(values > _NOISE, values, 0.0) if problem.split else np.rint(values)
        used = (self.share.of(values) > 0) & is_open[place]
        order, place, share = order[used], place[used], self.share.of(values)[used]
        missing = np.bincount(self.optional, self.missing.of(values), len(problem.orders))
        total = np.maximum(np.bincount(order, share, len(missing)) + missing, _NOISE)
        deliveries = Deliveries(order, place, share / total[order])
        if settled is not None:
            deliveries = Deliveries._make(map(np.append, deliveries, settled))
        return supplied(problem, is_open, deliveries, missing / total, feed)
