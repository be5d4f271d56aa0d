"""The site selection of a Lagrangian relaxation: the least sum of reduced costs within the limits on sites.

Exact, and linear in the sites on average. A site that cannot open has a reduced cost of infinity.
"""

from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Bools, Floats
from planner.engine.kernel import kernel, lean_kernel


class Selection(NamedTuple):
    chosen: Bools
    threshold: float
    """The reduced cost below which a site is chosen: 0 unless a limit on the number of sites binds.

    Deciding a site the other way adds at least the distance of its reduced cost from this.
    """


def choose_sites(reduced: Floats, required: Bools, min_sites: int, max_sites: int) -> Selection:
    """Of sites that tie, the first."""
    ranked = np.where(required, -np.inf, reduced)
    _, open_level, shut_level = best_selection(ranked, int(min_sites), int(max_sites))
    threshold = min(max(0.0, open_level), shut_level)
    chosen, count = ranked < threshold, min(max(int((ranked < 0).sum()), min_sites), max_sites)
    chosen[np.flatnonzero(ranked == threshold)[: count - np.count_nonzero(chosen)]] = True
    return Selection(chosen, threshold)


@kernel
def best_selection(reduced: Floats, min_sites: int, max_sites: int) -> tuple[float, float, float]:
    """The least sum of `min_sites` to `max_sites` reduced costs, and two levels.

    Forcing a site open adds what its reduced cost lies above the first level; forcing it shut adds what
    it lies below the second.
    """
    values, size = np.empty(len(reduced) + 1), 0
    for value in reduced:
        values[size] = value
        size += value < 0
    count = min(max(size, min_sites), max_sites)
    if size <= min_sites or size == max_sites:
        size = len(reduced)
        for i in range(size):
            values[i] = reduced[i]
    first_out = _select(values, size, count) if count < size else np.inf
    total, last_in = 0.0, -np.inf
    for i in range(count):
        total, last_in = total + values[i], max(last_in, values[i])
    return (
        total,
        last_in if count == max_sites else max(last_in, 0.0),
        first_out if count == min_sites else min(first_out, 0.0),
    )


@lean_kernel
def _select(values: Floats, size: int, rank: int) -> float:
    """Hoare's quickselect: the value of this rank among the first `size`. Smaller ones move before it."""
    low, high = 0, size - 1
    while low < high:
        pivot, left, right = values[rank], low, high
        while left <= right:
            while values[left] < pivot:
                left += 1
            while values[right] > pivot:
                right -= 1
            if left <= right:
                values[left], values[right] = values[right], values[left]
                left, right = left + 1, right - 1
        if right < rank:
            low = left
        if rank < left:
            high = right
    return values[rank]
