"""Kernels for the orders that pay a place most, within its capacities."""

from functools import partial
from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.engine.kernel import as_index, kernel, lean_kernel
from planner.engine.knapsack import trim
from planner.models.network.outlets import Outlets, Values

_unsigned = np.uint64
"""Spares an index the test for counting from the end."""


class Basket(NamedTuple):
    item: Ints
    """Twice the order, plus 1 if it lies within the service radius."""
    gain: Floats
    amount: Floats
    end: Ints
    cost: Floats
    toll: Floats
    """For each place and product, the gain at which its capacity was full."""


@lean_kernel
def _set_lead(landed: Floats, values: Values) -> None:
    for beacon in range(len(values.lead)):
        lead = -np.inf
        for product in range(len(landed)):
            lead = max(lead, values.level[beacon, product] - landed[product])
        values.lead[beacon] = lead


@partial(kernel, _nrt=False, fastmath={"reassoc"})
def most_gain(outlets: Outlets, place: int, landed: Floats, values: Values, basket: Basket) -> float:
    """At least what `fill` would gain, by pricing the capacity at its last toll. For split orders.

    It is several times quicker, as a client that takes every product needs no branches.
    """
    (value, _, reach, lead), size, cost = values, outlets.size, basket.cost
    count, shared, gain = _unsigned(len(landed)), np.inf, 0.0
    for k in range(count):
        shared = min(shared, basket.toll[place, k])
    shared = shared if outlets.room[place] < np.inf else 0.0
    gain += shared * outlets.room[place] if shared else 0.0
    for k in range(count):
        toll = basket.toll[place, k]
        cost[k] = landed[k] + toll
        gain += (toll - shared) * outlets.product_room[place, k] if toll > shared else 0.0
    _set_lead(cost, values)
    for lane in range(_unsigned(outlets.first_lane[place]), _unsigned(outlets.first_lane[place + 1])):
        client, freight = _unsigned(outlets.client[lane]), outlets.freight[lane]
        if freight >= reach[client] + lead[_unsigned(outlets.beacon[client])]:
            continue
        first, last = (
            _unsigned(outlets.first_line[client]),
            _unsigned(outlets.first_line[client + _unsigned(1)]),
        )
        special, bonus = outlets.special[lane], outlets.near[lane] * value[-1]
        if special < 0 and last - first == count:
            for k in range(count):
                earned = value[first + k] - cost[k] - (freight - bonus)
                gain += size[first + k] * (earned if earned > 0 else 0.0)
            continue
        for line in range(first, last):
            product = _unsigned(outlets.product[line])
            paid = freight if special < 0 else outlets.by_product[_unsigned(special), product]
            earned = value[line] - cost[product] - (paid - bonus)
            gain += size[line] * (earned if earned > 0 else 0.0)
    return gain


@lean_kernel
def _gather_lines(outlets: Outlets, place: int, landed: Floats, values: Values, basket: Basket) -> None:
    (item, gain, amount, end, _, _), (value, _, reach, lead) = basket, values
    first_line, products, size = outlets.first_line, outlets.product, outlets.size
    for lane in range(_unsigned(outlets.first_lane[place]), _unsigned(outlets.first_lane[place + 1])):
        client, freight = _unsigned(outlets.client[lane]), outlets.freight[lane]
        if freight >= reach[client] + lead[_unsigned(outlets.beacon[client])]:
            continue
        first, last = _unsigned(first_line[client]), _unsigned(first_line[client + _unsigned(1)])
        special, near = outlets.special[lane], outlets.near[lane]
        bonus = near * value[-1]
        for line in range(first, last):
            product = _unsigned(products[line])
            cost = freight if special < 0 else outlets.by_product[_unsigned(special), product]
            slot, earned = _unsigned(end[product]), value[line] - landed[product] - (cost - bonus)
            item[slot], gain[slot], amount[slot] = 2 * as_index(line) + near, earned, size[line]
            end[product] += earned > 0


@lean_kernel
def _gather_clients(outlets: Outlets, place: int, landed: Floats, values: Values, basket: Basket) -> None:
    (item, gain, amount, end, _, _), (value, _, reach, lead) = basket, values
    for lane in range(outlets.first_lane[place], outlets.first_lane[place + 1]):
        client, freight, special = outlets.client[lane], outlets.freight[lane], outlets.special[lane]
        order = outlets.order[client]
        if (
            freight >= reach[client] + lead[_unsigned(outlets.beacon[client])]
            or outlets.size[order] > outlets.room[place]
        ):
            continue
        earned = value[order] + outlets.near[lane] * value[-1]
        for line in range(outlets.first_line[client], outlets.first_line[client + 1]):
            product = outlets.product[line]
            cost = freight if special < 0 else outlets.by_product[special, product]
            earned -= outlets.mix[line] * (landed[product] + cost)
        if earned > 0:
            item[end[0]], gain[end[0]], amount[end[0]] = (
                2 * order + outlets.near[lane],
                earned,
                outlets.size[order],
            )
            end[0] += 1


@lean_kernel
def fill(outlets: Outlets, place: int, landed: Floats, values: Values, basket: Basket) -> int:
    """Puts into the basket what `place` would deliver at these values. Returns how many orders."""
    (item, gain, amount, end, _, toll), shelf = basket, outlets.shelf
    for product in range(len(end)):
        end[product] = shelf[product]
    _set_lead(landed, values)
    if outlets.split:
        _gather_lines(outlets, place, landed, values, basket)
    else:
        _gather_clients(outlets, place, landed, values, basket)
    size = as_index(0)
    for product in range(len(end) if outlets.split else 1):
        kept, toll[place, product] = trim(
            gain, amount, item, shelf[product], end[product], outlets.product_room[place, product]
        )
        for k in range(shelf[product], kept):
            item[size], gain[size], amount[size] = item[k], gain[k], amount[k]
            size += 1
    size, shared = trim(gain, amount, item, as_index(0), size, outlets.room[place])
    for product in range(len(end)):
        toll[place, product] = max(toll[place, product], shared) if outlets.split else shared
    return size
