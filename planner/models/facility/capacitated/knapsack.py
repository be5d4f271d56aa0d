"""Knapsacks over a stretch of shared arrays. Each solver moves the items that it takes to the front."""

from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.engine.kernel import lean_kernel

MOST_WHOLE_ITEMS = 256


class Items(NamedTuple):
    gain: Floats
    """For a unit of size, above 0."""
    size: Floats
    name: Ints
    path: Ints
    best_path: Ints


class Packing(NamedTuple):
    profit: float
    end: int
    """The items before this one are taken whole."""
    share: float
    """How much is taken of the item at `end`."""


def items_for(count: int) -> Items:
    path, best_path = np.empty((2, MOST_WHOLE_ITEMS), dtype=np.int64)
    return Items(np.empty(count), np.empty(count), np.empty(count, dtype=np.int32), path, best_path)


@lean_kernel
def pack_divisible(items: Items, first: int, end: int, room: float) -> Packing:
    """The best packing if items may be cut, by weighted quickselect in linear expected time."""
    gain, size, name = items.gain, items.size, items.name
    profit = 0.0
    while first < end:
        pivot, better, at, worse = gain[(first + end) // 2], first, first, end
        better_size = better_profit = 0.0
        while at < worse:
            other = at
            if gain[at] > pivot:
                better_size += size[at]
                better_profit += size[at] * gain[at]
                other, better = better, better + 1
            elif gain[at] < pivot:
                other = worse = worse - 1
            gain[at], gain[other] = gain[other], gain[at]
            size[at], size[other] = size[other], size[at]
            name[at], name[other] = name[other], name[at]
            at += 1 if gain[other] >= pivot else 0
        if better_size > room:
            end = better
            continue
        room -= better_size
        profit += better_profit
        for at in range(better, worse):
            if size[at] > room:
                return Packing(profit + room * pivot, at, room / size[at])
            room -= size[at]
            profit += size[at] * pivot
        first = worse
    return Packing(profit, end, 0.0)


@lean_kernel
def sort_by_gain(items: Items, first: int, end: int) -> None:
    """Greatest first. Shell sort, since numba's own sorts compile slowly."""
    gain, size, name = items.gain, items.size, items.name
    step = end - first
    while step > 1:
        step = (step * 3 // 8) | 1
        for at in range(first + step, end):
            held, to = (gain[at], size[at], name[at]), at
            while to - step >= first and gain[to - step] < held[0]:
                gain[to], size[to], name[to] = gain[to - step], size[to - step], name[to - step]
                to -= step
            gain[to], size[to], name[to] = held


@lean_kernel
def pack_whole(items: Items, first: int, end: int, room: float, effort: int) -> Packing:
    """The best whole packing (Horowitz and Sahni 1974), or the divisible one if `effort` runs out.

    After a third of the effort it settles for ever less, and the profit is then a bound on the best.
    """
    gain, size, name, path, best_path = items
    if end - first > MOST_WHOLE_ITEMS:
        return pack_divisible(items, first, end, room)
    sort_by_gain(items, first, end)
    best, best_depth, depth, at, left, profit = 0.0, 0, 0, first, room, 0.0
    exact_until, tolerance, passed_over = effort - effort // 3, 1e-12, 0.0
    while True:
        effort -= 1
        if effort < exact_until and effort % 64 == 0:
            tolerance = max(2 * tolerance, 2e-5)
        if effort < 0:
            return pack_divisible(items, first, end, room)
        while at < end and size[at] > left:
            at += 1
        stop, spare, hoped = at, left, profit
        while stop < end and size[stop] <= spare:
            spare -= size[stop]
            hoped += size[stop] * gain[stop]
            stop += 1
        ceiling = hoped + (spare * gain[stop] if stop < end else 0.0)
        if at < end and ceiling > best * (1 + tolerance):
            for item in range(at, stop):
                path[depth] = item
                depth += 1
            at, left, profit = stop, spare, hoped
            if profit > best:
                best, best_depth = profit, depth
                for index in range(depth):
                    best_path[index] = path[index]
            continue
        passed_over = max(passed_over, ceiling)
        if not depth:
            break
        depth -= 1
        at = path[depth] + 1
        left += size[at - 1]
        profit -= size[at - 1] * gain[at - 1]
    for index in range(best_depth):
        to, item = first + index, best_path[index]
        gain[to], gain[item] = gain[item], gain[to]
        size[to], size[item] = size[item], size[to]
        name[to], name[item] = name[item], name[to]
    return Packing(max(best, passed_over), first + best_depth, 0.0)
