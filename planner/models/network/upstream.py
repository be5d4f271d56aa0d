"""Kernels for the way from the plants to the sites: tolls for the limits, cheapest paths, and their loads."""

from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.engine.kernel import lean_kernel
from planner.engine.volume_algorithm import Volume
from planner.models.network.outlets import Values


class Upstream(NamedTuple):
    """The places, the lanes into sites, and the relaxed limits, whose multipliers follow the orders'."""

    opening: Floats
    unit_cost: Floats
    is_source: Bools
    group: Ints
    group_required: Bools
    plants: int
    feed_tail: Ints
    feed_head: Ints
    feed_freight: Floats
    sweeps: int
    limit_place: Ints
    limit_product: Ints
    """−1 for all together."""
    limit_sign: Floats
    """1 for a capacity, −1 for a least throughput. The last multiplier of all is the service share's."""
    near_needed: float


class Work(NamedTuple):
    own: Floats
    landed: Floats
    before: Ints
    """The place from which the cheapest path comes, or −1."""
    sent: Floats
    values: Values
    gain: Floats
    exact: Bools
    """Whether `gain` is the place's true one, rather than a quick overestimate."""
    reduced: Floats
    chosen: Bools
    flipped: Floats
    """What deciding each place the other way adds to the bound, at least."""
    average: Floats


@lean_kernel
def land(net: Upstream, may: Bools, work: Work) -> None:
    """Bellman-Ford, for all products."""
    own, landed, before = work.own, work.landed, work.before
    places, products = own.shape
    for place in range(places):
        for product in range(products):
            landed[place, product] = own[place, product] if net.is_source[place] else np.inf
            before[place, product] = -1
    for _ in range(net.sweeps):
        changed = False
        for lane in range(len(net.feed_tail)):
            tail, head = net.feed_tail[lane], net.feed_head[lane]
            if may[tail]:
                for product in range(products):
                    cost = landed[tail, product] + net.feed_freight[lane, product] + own[head, product]
                    if cost < landed[head, product]:
                        landed[head, product], before[head, product], changed = cost, tail, True
        if not changed:
            break


@lean_kernel
def charge(net: Upstream, volume: Volume, work: Work) -> None:
    """Turns the multipliers of the limits into tolls and rebates."""
    places, products = work.own.shape
    first = len(volume.size) - len(net.limit_place) - 1
    for place in range(places):
        work.reduced[place] = net.opening[place]
        for product in range(products):
            work.own[place, product], work.sent[place, product] = net.unit_cost[place, product], 0.0
    for limit in range(len(net.limit_place)):
        place, only = net.limit_place[limit], net.limit_product[limit]
        toll = net.limit_sign[limit] * volume.trial[first + limit]
        work.reduced[place] -= toll * volume.size[first + limit]
        for product in range(max(only, 0), products if only < 0 else only + 1):
            work.own[place, product] += toll


@lean_kernel
def measure_limits(net: Upstream, volume: Volume, work: Work) -> None:
    """Traces what sites deliver back to the plants, and sets the subgradient of the limits."""
    sent, delivered = work.sent, work.own
    places, products = sent.shape
    for place in range(places):
        for product in range(products):
            delivered[place, product] = sent[place, product]
    for place in range(places):
        for product in range(products):
            at, steps = work.before[place, product], 0
            while at >= 0 and steps < places:
                sent[at, product] += delivered[place, product]
                at, steps = work.before[at, product], steps + 1
    first = len(volume.size) - len(net.limit_place) - 1
    for limit in range(len(net.limit_place)):
        place, only, load = net.limit_place[limit], net.limit_product[limit], 0.0
        for product in range(max(only, 0), products if only < 0 else only + 1):
            load += sent[place, product]
        excess = load / volume.size[first + limit] - work.chosen[place]
        volume.subgradient[first + limit] = net.limit_sign[limit] * excess
