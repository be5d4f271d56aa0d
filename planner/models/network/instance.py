"""A supply network laid out for the kernels of the bound."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from planner.domain.arrays import Array, Bools, Floats
from planner.domain.column import LARGEST
from planner.models.network.arrays import Problem
from planner.models.network.outlets import Outlets, set_anchors
from planner.models.network.tuning import Tuning
from planner.models.network.upstream import Upstream
from planner.models.siting.checking import CAPACITY_TOLERANCE
from planner.models.siting.rule_rows import within_radius

_CELLS_AT_ONCE = 250_000


@dataclass(frozen=True, eq=False)
class Instance:
    """The relaxed rows are the orders, the limits of `upstream`, and the service share."""

    problem: Problem
    upstream: Upstream
    outlets: Outlets
    size: Floats
    first_multipliers: Floats
    is_gate: Bools
    """For each limit, whether it does no more than keep a closed place from feeding sites."""


def instance_of(problem: Problem, stop: Callable[[], bool]) -> Instance | None:
    """None if it is stopped."""
    if (listed := _listed_lanes(problem, stop)) is None:
        return None
    first_lane, client, freight, special, near, beyond = listed
    orders, (in_all, by_product) = problem.orders, problem.binding
    complete, lines, count = np.isinf(beyond).all(), orders.lines, len(problem.products)
    feeder, may = problem.is_feeder, problem.domain.may
    packed = by_product & ~feeder[:, None] & problem.split
    clients, mix = np.arange(len(beyond) + 1), lines.amount / np.repeat(orders.size, np.diff(orders.first))
    cheapest = np.add.reduceat(problem.landed(may).min(axis=0)[lines.product] * mix, orders.first[:-1])
    outlets = Outlets(
        first_lane,
        client,
        freight,
        special,
        near,
        problem.lanes.by_product,
        np.searchsorted(lines.client, clients),
        lines.product.astype(np.int64),
        mix,
        np.zeros(len(mix), dtype=np.int64),
        np.zeros(len(beyond), dtype=np.int64),
        np.zeros(1, dtype=np.int64),
        np.searchsorted(orders.client, clients),
        orders.first.astype(np.int64),
        np.array(orders.size),
        np.minimum(orders.penalty, beyond[orders.client] + cheapest),
        problem.split,
        np.where(in_all & ~feeder, problem.capacity * (1 + CAPACITY_TOLERANCE), np.inf),
        np.where(packed, problem.product_capacity, np.inf),
        np.append(0, np.cumsum(np.bincount(lines.product, minlength=count))),
    )

    most, gated = problem.most_sent, problem.gated(problem.domain.must)
    gated &= ~in_all[:, None] | (most < problem.capacity[:, None])
    owner, product = np.nonzero(((by_product & ~packed) | gated) & may[:, None])
    capped = np.flatnonzero(in_all & feeder & may)
    # A rebate at a hub could make a circle pay, and lanes that are not listed might help to meet a minimum.
    floored = np.flatnonzero((problem.least > 0) & may & (problem.is_source | ~feeder) & complete)
    near_needed, whole_places = problem.near_needed * complete, len(capped) + len(floored)
    upstream = Upstream(
        problem.opening,
        problem.unit_cost,
        problem.is_source,
        problem.groups.group.astype(np.int64),
        problem.groups.required,
        problem.plants,
        problem.feeds.tail,
        problem.feeds.head,
        np.ascontiguousarray(problem.feeds.freight),
        1 + int((feeder & ~problem.is_source).sum()),
        np.concatenate([owner, capped, floored]),
        np.append(product, np.full(whole_places, -1)),
        np.append(np.ones(len(owner) + len(capped)), -np.ones(len(floored))),
        float(near_needed),
    )
    limits = np.concatenate([most[owner, product], problem.capacity[capped], problem.least[floored]])
    multipliers = _first_multipliers(problem, upstream, outlets, limits)
    return Instance(
        problem,
        upstream,
        _with_beacons(outlets),
        np.concatenate([orders.size, limits, [near_needed or 1.0]]),
        multipliers,
        np.append(~by_product[owner, product], np.zeros(whole_places, dtype=bool)),
    )


def _first_multipliers(problem: Problem, net: Upstream, outlets: Outlets, limits: Floats) -> Floats:
    """Each place spreads its opening cost over its capacity; each order pays its cheapest delivery."""
    capped, opening = net.limit_sign > 0, problem.opening * ~problem.domain.must
    rows = np.maximum(np.bincount(net.limit_place[capped], minlength=problem.places), 1)
    tolls = capped * (opening * problem.is_feeder / rows)[net.limit_place] / limits
    toll = np.zeros(problem.unit_cost.shape)
    for place, product, charged in zip(net.limit_place, net.limit_product, tolls, strict=True):
        toll[place, slice(None) if product < 0 else product] += charged
    room = np.minimum(np.minimum(outlets.room, outlets.product_room.sum(axis=1)), problem.demand.sum())
    margin = set_anchors(
        outlets, problem.landed(problem.domain.may, toll), opening * ~problem.is_feeder / room
    )
    margin = np.add.reduceat(margin * outlets.mix, outlets.order_line[:-1])
    return np.concatenate([np.minimum(margin, np.minimum(outlets.ceiling, LARGEST)), tolls, [0.0]])


def _with_beacons(outlets: Outlets) -> Outlets:
    """Each client's is an anchor of its own, unless comparing so many would take longer than it saves."""
    beacons, beacon = np.unique(np.append(outlets.anchor, 0)[outlets.first_line[:-1]], return_inverse=True)
    if 4 * len(beacons) * len(outlets.room) > len(outlets.client):
        beacons, beacon = beacons[:1], 0 * beacon
    return outlets._replace(beacon=beacon.astype(np.int64), beacons=beacons)


def _listed_lanes(problem: Problem, stop: Callable[[], bool]) -> tuple[Array, ...] | None:
    """The first five arrays of `Outlets`, and each client's least freight on a lane that they leave out."""
    places, beyond = np.flatnonzero(problem.domain.may), np.full(len(problem.scenario.clients), np.inf)
    clients, parts = np.unique(problem.orders.client), []
    most, step = max(2, Tuning.most_lanes // len(clients)), max(1, _CELLS_AT_ONCE // len(places))
    for start in range(0, len(clients), step):
        if stop():
            return None
        piece = clients[start : start + step]
        freight, special, distance = problem.lanes.quotes(places[:, None], problem.places + piece[None, :])
        if most < len(places):
            beyond[piece] = np.partition(freight, most, axis=0)[most]
        column, row = kept = np.nonzero(freight < beyond[piece])
        near = within_radius(problem.scenario, distance[kept])
        parts.append(
            (places[column].astype(np.int32), piece[row].astype(np.int32), freight[kept], special[kept], near)
        )
    place, *lanes = map(np.concatenate, zip(*parts, strict=True))
    order = np.argsort(place, kind="stable")
    first = np.searchsorted(place[order], np.arange(problem.places + 1))
    return first, *(values[order] for values in lanes), beyond
