"""Kernels for the orders that pay a place most, within its capacities."""

from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.engine.kernel import as_index, kernel, lean_kernel


class Outlets(NamedTuple):
    """The lanes into clients, place by place, and the clients' lines."""

    first_lane: Ints
    client: Ints
    freight: Floats
    special: Ints
    near: Bools
    by_product: Floats
    first_line: Ints
    product: Ints
    mix: Floats
    """Each line's share of its order."""
    order: Ints
    """Each client's first."""
    order_line: Ints
    size: Floats
    split: bool
    room: Floats
    product_room: Floats
    shelf: Ints
    """Where each product's part of the basket begins."""


class Basket(NamedTuple):
    item: Ints
    """Twice the order, plus 1 if it lies within the service radius."""
    gain: Floats
    amount: Floats
    end: Ints
    toll: Floats
    """For each place and product, the gain at which its capacity was full."""


@lean_kernel
def _swap(basket: Basket, one: int, other: int) -> None:
    item, gain, amount = basket.item, basket.gain, basket.amount
    item[one], item[other] = item[other], item[one]
    gain[one], gain[other] = gain[other], gain[one]
    amount[one], amount[other] = amount[other], amount[one]


@lean_kernel
def _trim(basket: Basket, low: int, high: int, room: float) -> tuple[int, float]:
    """Moves the best that fit to the front, by quickselect (Balas and Zemel 1980).

    Returns where they end, and the gain of the last if something was left out.
    """
    gain, amount, load = basket.gain, basket.amount, 0.0
    for k in range(low, high):
        load += amount[k]
    if load <= room:
        return high, 0.0
    while low < high:
        _swap(basket, (low + high) >> 1, high - 1)
        pivot, split, load = gain[high - 1], low, 0.0
        for k in range(low, high - 1):
            if gain[k] > pivot or (gain[k] == pivot and k & 1):
                load += amount[k]
                _swap(basket, k, split)
                split += 1
        if load > room:
            high = split
            continue
        _swap(basket, split, high - 1)
        if load + amount[split] >= room:
            amount[split] = room - load
            return split + 1, pivot
        low, room = split + 1, room - load - amount[split]
    return low, 0.0


@lean_kernel
def fill(outlets: Outlets, place: int, landed: Floats, reach: Floats, value: Floats, basket: Basket) -> int:
    """Puts into the basket what `place` would deliver at these values. Returns how many orders."""
    item, gain, amount, end, toll = basket
    first_line, products, shelf = outlets.first_line, outlets.product, outlets.shelf
    for product in range(len(end)):
        end[product] = shelf[product]
    for lane in range(outlets.first_lane[place], outlets.first_lane[place + 1]):
        client, freight = outlets.client[lane], outlets.freight[lane]
        if freight >= reach[client]:
            continue
        special, near, mean = outlets.special[lane], outlets.near[lane], 0.0
        bonus = near * value[-1]
        for line in range(first_line[client], first_line[client + 1]):
            product = products[line]
            cost = landed[product] + (freight if special < 0 else outlets.by_product[special, product])
            if not outlets.split:
                mean += outlets.mix[line] * cost
            elif value[line] + bonus > cost:
                k, end[product] = end[product], end[product] + 1
                item[k], gain[k], amount[k] = 2 * line + near, value[line] + bonus - cost, outlets.size[line]
        order = outlets.order[client]
        if not outlets.split and value[order] + bonus > mean and outlets.size[order] <= outlets.room[place]:
            k, end[0] = end[0], end[0] + 1
            item[k], gain[k], amount[k] = 2 * order + near, value[order] + bonus - mean, outlets.size[order]
    size = as_index(0)
    for product in range(len(end) if outlets.split else 1):
        kept, toll[place, product] = _trim(
            basket, shelf[product], end[product], outlets.product_room[place, product]
        )
        for k in range(shelf[product], kept):
            item[size], gain[size], amount[size] = item[k], gain[k], amount[k]
            size += 1
    size, shared = _trim(basket, as_index(0), size, outlets.room[place])
    for product in range(len(end)):
        toll[place, product] = max(toll[place, product], shared) if outlets.split else shared
    return size


@kernel
def cheapest_deliveries(outlets: Outlets, landed: Floats) -> Floats:
    """For a unit of each order, if each of its lines could take its own cheapest lane."""
    best, costs = np.full(len(outlets.mix), np.inf), np.zeros(len(outlets.size))
    for place in range(len(landed)):
        for lane in range(outlets.first_lane[place], outlets.first_lane[place + 1]):
            client, special = outlets.client[lane], outlets.special[lane]
            for line in range(outlets.first_line[client], outlets.first_line[client + 1]):
                product = outlets.product[line]
                freight = outlets.freight[lane] if special < 0 else outlets.by_product[special, product]
                best[line] = min(best[line], landed[place, product] + freight)
    for order in range(len(costs)):
        for line in range(outlets.order_line[order], outlets.order_line[order + 1]):
            costs[order] += outlets.mix[line] * best[line]
    return costs
