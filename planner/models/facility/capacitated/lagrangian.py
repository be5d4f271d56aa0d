"""The Lagrangian relaxation of the demands: a knapsack at each site, then a choice among the sites.

Each client has a multiplier for a unit. The value is a lower bound for any that stay within the clients'
penalties and horizons (Cornuéjols, Sridharan and Thizy 1991).
"""

from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.engine.kernel import as_index, lean_kernel
from planner.models.facility.capacitated.instance import CapacitatedInstance, CountRange
from planner.models.facility.capacitated.knapsack import Items, items_for, pack_divisible, pack_whole
from planner.models.facility.capacitated.site_choice import SiteChoice, choose

_ESTIMATED, _DIVISIBLE, _EXACT = range(3)
"""How far a site's knapsack is solved. Each stage gives a lower bound on its value."""


class Knapsacks(NamedTuple):
    """Each site's best use of the multipliers, if it opens. Its items begin at `first`."""

    items: Items
    first: Ints
    end: Ints
    value: Floats
    counts: Ints
    taken: Ints
    share: Floats
    price: Floats
    """The gain of the first item that did not fit."""
    stage: Ints


def new_knapsacks(instance: CapacitatedInstance) -> Knapsacks:
    sites = len(instance.opening)
    sizes = np.bincount(instance.lists.site, minlength=sites)
    end, count, taken, stage = np.zeros((4, sites), dtype=np.int64)
    value, share, price = np.zeros((3, sites))
    items = items_for(len(instance.lists.site))
    return Knapsacks(items, np.cumsum(sizes) - sizes, end, value, count, taken, share, price, stage)


@lean_kernel
def relax(
    instance: CapacitatedInstance,
    allowed: CountRange,
    multipliers: Floats,
    knapsacks: Knapsacks,
    choice: SiteChoice,
    subgradient: Floats,
) -> float:
    """The bound. Fills `subgradient` with the share of each client's demand that no site takes."""
    start, site_of, cost, _ = instance.lists
    demand, most = instance.demand, allowed.most
    items, first, end, _, _, taken, share, _, stage = knapsacks
    gain, size, name = items.gain, items.size, items.name
    paid = 0.0
    for site in range(len(most)):
        end[site] = first[site]
    for client in range(len(demand)):
        multiplier, subgradient[client] = multipliers[client], 1.0
        paid += multiplier * demand[client]
        for pair in range(start[client], start[client + 1]):
            if cost[pair] >= multiplier:
                break
            site = site_of[pair]
            if most[site]:
                at = end[site]
                gain[at], size[at], name[at], end[site] = (
                    multiplier - cost[pair],
                    demand[client],
                    client,
                    at + 1,
                )
    for site in range(len(most)):
        if most[site]:
            _estimate(instance, allowed, knapsacks, site)
    # Solving a knapsack further makes a site no more attractive, so only the chosen ones need it.
    value, changed = 0.0, True
    while changed:
        value, changed = choose(instance, allowed, knapsacks.value, choice, as_index(1000)), False
        entry, chosen = -np.inf, 0.0  # the value that a site must beat: 0, unless max_sites binds
        for site in range(len(most)):
            chosen += choice.opened[site]
            if choice.opened[site] > 0 and not allowed.fewest[site]:
                entry = max(entry, knapsacks.value[site])
        entry = min(entry, 0.0) if chosen >= instance.max_sites else 0.0
        for site in range(len(most)):
            close = (
                stage[site] == _ESTIMATED
                and most[site]
                and knapsacks.value[site] < 0.98 * entry + 0.1 * instance.opening[site]
            )
            if close or (stage[site] != _EXACT and choice.opened[site] > 0):
                _pack_further(instance, allowed, knapsacks, site)
                changed = True
    for site in range(len(most)):
        if choice.opened[site] > 0:
            for at in range(first[site], taken[site]):
                subgradient[name[at]] -= choice.opened[site]
            if share[site] > 0:
                subgradient[name[taken[site]]] -= choice.opened[site] * share[site]
    return paid + value


@lean_kernel
def pack_estimated(instance: CapacitatedInstance, allowed: CountRange, knapsacks: Knapsacks) -> None:
    """Raises the values of the sites that `relax` only estimated."""
    for site in range(len(allowed.most)):
        if allowed.most[site] and knapsacks.stage[site] == _ESTIMATED:
            _pack_further(instance, allowed, knapsacks, site)


@lean_kernel
def _estimate(instance: CapacitatedInstance, allowed: CountRange, knapsacks: Knapsacks, site: int) -> None:
    """Any price for the site's room bounds its knapsack, and the last one is usually close."""
    gain, size, price = knapsacks.items.gain, knapsacks.items.size, knapsacks.price[site]
    profit = 0.0
    for at in range(knapsacks.first[site], knapsacks.end[site]):
        profit += size[at] * max(gain[at] - price, 0.0)
    each = instance.opening[site] - price * instance.capacity[site]
    count = allowed.most[site] if each < 0 else max(allowed.fewest[site], 1)
    knapsacks.value[site], knapsacks.stage[site] = count * each - profit, _ESTIMATED


@lean_kernel
def _pack_further(
    instance: CapacitatedInstance, allowed: CountRange, knapsacks: Knapsacks, site: int
) -> None:
    items, first, end = knapsacks.items, knapsacks.first[site], knapsacks.end[site]
    gain, size, capacity, opening = items.gain, items.size, instance.capacity[site], instance.opening[site]
    count, most = max(allowed.fewest[site], 1), allowed.most[site]
    single = count == most
    if knapsacks.stage[site] == _DIVISIBLE:
        packing = pack_whole(items, first, end, count * capacity, as_index(1500))
        knapsacks.stage[site] = _EXACT
    else:
        if not single:
            # The value is convex in the count, and least beside the load that pays its share of a facility.
            worthwhile = 0.0
            for at in range(first, end):
                worthwhile += size[at] if gain[at] * capacity > opening else 0.0
            count = max(count, as_index(min(worthwhile / capacity, most - 1.0)))
            fewer = pack_divisible(items, first, end, count * capacity).profit
            if pack_divisible(items, first, end, (count + 1) * capacity).profit - fewer > opening:
                count += 1
        packing = pack_divisible(items, first, end, count * capacity)
        knapsacks.price[site] = gain[packing.end] if packing.end < end else 0.0
        knapsacks.stage[site] = _EXACT if instance.split or not single or packing.end == end else _DIVISIBLE
    knapsacks.value[site] = count * opening - packing.profit
    knapsacks.counts[site], knapsacks.taken[site], knapsacks.share[site] = count, packing.end, packing.share
