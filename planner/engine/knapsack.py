"""The continuous knapsack, by weighted quickselect (Balas and Zemel 1980). Exact, and linear on average."""

from planner.domain.arrays import Floats, Ints
from planner.engine.kernel import lean_kernel


@lean_kernel
def _swap(gain: Floats, amount: Floats, item: Ints, one: int, other: int) -> None:
    item[one], item[other] = item[other], item[one]
    gain[one], gain[other] = gain[other], gain[one]
    amount[one], amount[other] = amount[other], amount[one]


@lean_kernel
def trim(gain: Floats, amount: Floats, item: Ints, low: int, high: int, room: float) -> tuple[int, float]:
    """Of the items from `low` to `high`, moves those with most gain for a unit to the front, cut to fit.

    Returns where they end, and the gain of the last if something was left out.
    """
    load = 0.0
    for k in range(low, high):
        load += amount[k]
    if load <= room:
        return high, 0.0
    while low < high:
        _swap(gain, amount, item, (low + high) >> 1, high - 1)
        pivot, split, load = gain[high - 1], low, 0.0
        for k in range(low, high - 1):
            if gain[k] > pivot or (gain[k] == pivot and k & 1):
                load += amount[k]
                _swap(gain, amount, item, k, split)
                split += 1
        if load > room:
            high = split
            continue
        _swap(gain, amount, item, split, high - 1)
        if load + amount[split] >= room:
            amount[split] = room - load
            return split + 1, pivot
        low, room = split + 1, room - load - amount[split]
    return low, 0.0
