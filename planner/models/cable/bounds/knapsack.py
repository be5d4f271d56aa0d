"""Who rides on a lane, or is supplied by a site: the clients who gain most per unit of demand.

The continuous knapsack (Balas and Zemel 1980). Unlike `engine/knapsack.py` it resumes, truck after truck.
"""

from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.engine.kernel import as_index, lean_kernel
from planner.models.cable.bounds.multipliers import WIDTH, Multipliers, fast_kernel


class Riders(NamedTuple):
    demand: Floats
    """In blocks."""
    blocks: Ints
    """Those that are live at the head at hand."""
    clients: Ints
    gains: Floats


@fast_kernel
def gain_above(
    multipliers: Multipliers, riders: Riders, blocks: int, tail: int, head: int, rate: float
) -> float:
    """What all clients gain from `tail` to `head`, beyond `rate` for a unit."""
    values, demand, total = multipliers.values, riders.demand, 0.0
    for index in range(blocks):
        block = np.uint64(riders.blocks[index])
        here, there = np.uint64(multipliers.row_at[head, block]), np.uint64(multipliers.row_at[tail, block])
        for slot in range(values.shape[1]):
            total += max(0.0, values[here, slot] - values[there, slot] - rate * demand[block, slot])
    return total


@fast_kernel
def gather(
    multipliers: Multipliers, riders: Riders, blocks: int, tail: int, head: int, rate: float, least: float
) -> int:
    """Lists the clients who gain more than `least` for a unit, beyond `rate`. Returns how many."""
    values, demand, count = multipliers.values, riders.demand, np.uint64(0)
    for index in range(blocks):
        block, above = np.uint64(riders.blocks[index]), 0.0
        here, there = np.uint64(multipliers.row_at[head, block]), np.uint64(multipliers.row_at[tail, block])
        for slot in range(values.shape[1]):
            above += max(0.0, values[here, slot] - values[there, slot] - (rate + least) * demand[block, slot])
        for slot in range(WIDTH if above > 0 else 0):
            gain = values[here, slot] - values[there, slot] - rate * demand[block, slot]
            riders.clients[count], riders.gains[count] = as_index(block) * WIDTH + slot, gain
            count += np.uint64(gain > least * demand[block, slot])
    return as_index(count)


@lean_kernel
def _totals(demand: Floats, riders: Riders, count: int) -> tuple[float, float]:
    load, gain = 0.0, 0.0
    for slot in range(count):
        load += demand[riders.clients[slot]]
        gain += riders.gains[slot]
    return load, gain


@lean_kernel
def _bring_forward(
    demand: Floats, riders: Riders, first: int, count: int, room: float
) -> tuple[int, float, float]:
    """Quickselect: moves the best riders from slot `first` on to the front, until they fill `room`.

    Returns the slot of the last one needed, and the load and gain of those before it.
    """
    clients, gains, low, high, load, gain = riders.clients, riders.gains, first, count - 1, 0.0, 0.0
    while low < high:
        middle = (low + high) // 2
        pivot_gain, pivot_demand, left, right = gains[middle], demand[clients[middle]], low - 1, high + 1
        while True:
            left, right = left + 1, right - 1
            while gains[left] * pivot_demand > pivot_gain * demand[clients[left]]:
                left += 1
            while gains[right] * pivot_demand < pivot_gain * demand[clients[right]]:
                right -= 1
            if left >= right:
                break
            clients[left], clients[right], gains[left], gains[right] = (
                clients[right], clients[left], gains[right], gains[left],
            )  # fmt: skip
        right = min(right, high - 1)
        more_load, more_gain = 0.0, 0.0
        for slot in range(low, right + 1):
            more_load, more_gain = more_load + demand[clients[slot]], more_gain + gains[slot]
        if load + more_load >= room:
            high = right
        else:
            low, load, gain = right + 1, load + more_load, gain + more_gain
    return low, load, gain


@lean_kernel
def fill_site(demand: Floats, riders: Riders, count: int, room: float) -> tuple[float, float]:
    """The most that riders gain within `room`, and their load."""
    load, gain = _totals(demand, riders, count)
    if load <= room:
        return gain, load
    last, load, gain = _bring_forward(demand, riders, as_index(0), count, room)
    return gain + (room - load) * riders.gains[last] / demand[riders.clients[last]], room


@lean_kernel
def fill_trucks(
    demand: Floats, riders: Riders, count: int, room: float, hire: float
) -> tuple[float, float, float, float, bool]:
    """Fills trucks while a truck's riders gain more than its hire.

    Returns the gain on the first truck and on its last unit of room, the profit on all, their load, and
    whether there was room for more riders.
    """
    total_load, total_gain = _totals(demand, riders, count)
    if total_load <= room:
        return total_gain, 0.0, max(0.0, total_gain - hire), total_load, True
    first_gain, first_rate, profit, carried = 0.0, 0.0, 0.0, 0.0
    last, load, gain, trucks = as_index(0), 0.0, 0.0, 1.0
    while trucks * room < total_load:
        last, more_load, more_gain = _bring_forward(demand, riders, last, count, trucks * room - load)
        load, gain, size = load + more_load, gain + more_gain, demand[riders.clients[last]]
        rate = riders.gains[last] / size
        if trucks == 1:
            first_gain, first_rate = gain + (room - load) * rate, rate
        # Profit is concave in the count, and linear while one rider fills truck after truck.
        if rate * room > hire:
            trucks = max(trucks, np.floor((load + size) / room))
        found = gain + (trucks * room - load) * rate - trucks * hire
        if found > profit:
            profit, carried = found, trucks * room
        if rate * room <= hire:
            return first_gain, first_rate, profit, carried, False
        trucks += 1
    found = total_gain - np.ceil(total_load / room) * hire
    return first_gain, first_rate, max(profit, found), total_load if found > profit else carried, True
