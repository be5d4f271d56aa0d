"""Local search by or-3opt (Kanellakis and Papadimitriou 1980) and 2-opt, from nodes whose runs changed."""

from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.engine.kernel import halted, lean_kernel
from planner.models.robot.search.sequence import (
    COUNTS,
    EARLIER,
    LENGTH,
    ORDER,
    ORIGIN,
    POSITION,
    TARGET,
    TOP,
    Fleet,
    first_spare,
    is_return,
    merge,
    reversal_change,
    reverse,
    swap,
    swap_change,
)
from planner.models.robot.stations import Metric, distance
from planner.models.robot.tuning import SEARCH

QUEUED, WAITING = range(2)


class NeighbourLists(NamedTuple):
    """Where to look for changes."""

    potential: Floats
    near: Ints
    """For each station, the nodes that begin nearest to it by reduced length, then −1."""
    reloads: Ints
    """For each station, the nearest reload stations, or −1."""
    hosts: Ints
    """For each reload station, loads that pass it with the least detour, or −1."""
    reversible: bool
    """Whether loads are so short that doing them in reverse order may pay."""
    tiny: float


@lean_kernel
def reduced(metric: Metric, potential: Floats, tour: Ints, one: int, other: int) -> float:
    """The reduced length of the empty run between two nodes."""
    source, sink = tour[TARGET, one], tour[ORIGIN, other]
    return distance(metric, source, sink) + potential[source] - potential[sink]


@lean_kernel
def wake(tour: Ints, agenda: Ints, position: int) -> None:
    """Puts the nodes at both ends of the run after `position` on the agenda, a stack with its size last."""
    for end in range(position, position + 2):
        node = tour[ORDER, end]
        if not agenda[WAITING, node]:
            agenda[WAITING, node], agenda[QUEUED, agenda[QUEUED, -1]] = 1, node
            agenda[QUEUED, -1] += 1


@lean_kernel
def try_swap(fleet: Fleet, tour: Ints, agenda: Ints, p: int, q: int, r: int, most: float) -> float:
    """Swaps the stretches between three cuts, given in any order, if that costs less than `most`.

    Returns the cost, or infinity if nothing was changed.
    """
    i, k = min(p, q, r), max(p, q, r)
    j = p + q + r - i - k
    change = swap_change(fleet, tour, i, j, k)
    if not change < most:
        return np.inf
    wake(tour, agenda, i)
    wake(tour, agenda, j)
    wake(tour, agenda, k)
    swap(tour, i, j, k)
    return change


@lean_kernel
def in_turn(p: int, q: int, r: int) -> bool:
    """Whether three positions follow each other round the sequence."""
    return p < q < r or q < r < p or r < p < q


@lean_kernel
def _swap_from(fleet: Fleet, lists: NeighbourLists, tour: Ints, agenda: Ints, a: int) -> float:
    metric, potential, near = fleet.metric, lists.potential, lists.near
    if is_return(fleet, a):
        return np.inf
    p = tour[POSITION, a]
    after_a = tour[ORDER, p + 1]
    old = reduced(metric, potential, tour, a, after_a)
    for one in range(SEARCH.neighbours):
        after_b = near[tour[TARGET, a], one]
        if after_b < 0:
            break
        gain = old - reduced(metric, potential, tour, a, after_b)
        if gain <= lists.tiny:
            break
        q = tour[POSITION, after_b] - 1
        b = tour[ORDER, q]
        gain += reduced(metric, potential, tour, b, after_b)
        for other in range(SEARCH.neighbours):
            after_c = near[tour[TARGET, b], other]
            if after_c < 0:
                break
            left = gain - reduced(metric, potential, tour, b, after_c)
            if left <= lists.tiny:
                break
            r = tour[POSITION, after_c] - 1
            c = tour[ORDER, r]
            if in_turn(p, q, r):
                left += reduced(metric, potential, tour, c, after_c) - reduced(
                    metric, potential, tour, c, after_a
                )
                if left > lists.tiny:
                    change = try_swap(fleet, tour, agenda, p, q, r, -lists.tiny * fleet.rates[-1])
                    if change < 0:
                        return change
    return np.inf


@lean_kernel
def _reverse_from(fleet: Fleet, lists: NeighbourLists, tour: Ints, agenda: Ints, a: int) -> float:
    p = tour[POSITION, a]
    for one in range(SEARCH.neighbours):
        b = lists.near[tour[TARGET, a], one]
        if b < 0:
            break
        low, high = min(p, tour[POSITION, b]), max(p, tour[POSITION, b])
        for back in range(2):
            first, last = low + 1 - back, high - back
            change = reversal_change(fleet, tour, first, last) if first < last else np.inf
            if change < -lists.tiny * fleet.rates[-1]:
                wake(tour, agenda, first - 1)
                wake(tour, agenda, last)
                reverse(tour, first, last)
                return change
    return np.inf


@lean_kernel
def descend(fleet: Fleet, lists: NeighbourLists, tour: Ints, agenda: Ints, flag: Ints) -> float:
    """Improves until the agenda is empty, then drops idle reloads. Returns the change in cost."""
    total = 0.0
    while agenda[QUEUED, -1] > 0:
        agenda[QUEUED, -1] -= 1
        node = agenda[QUEUED, agenda[QUEUED, -1]]
        agenda[WAITING, node] = 0
        position = tour[POSITION, node]
        if halted(flag) or position >= tour[COUNTS, LENGTH] or tour[ORDER, position] != node:
            continue
        change = _swap_from(fleet, lists, tour, agenda, node)
        if change == np.inf and lists.reversible:
            change = _reverse_from(fleet, lists, tour, agenda, node)
        if change < 0:
            total += change
    for node in range(first_spare(fleet), tour[COUNTS, TOP]):
        if tour[EARLIER, node] >= 0 and tour[POSITION, tour[EARLIER, node]] + 1 == tour[POSITION, node]:
            total += merge(fleet, tour, node)
    return total
