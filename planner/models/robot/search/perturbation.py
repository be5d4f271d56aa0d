"""Perturbations, or kicks, that lead out of a local optimum. Each returns its cost, or infinity."""

import numpy as np

from planner.domain.arrays import Ints
from planner.engine.chance import pick
from planner.engine.kernel import halted, kernel, lean_kernel
from planner.models.robot.search.local_search import (
    NeighbourLists,
    descend,
    in_turn,
    reduced,
    try_swap,
    wake,
)
from planner.models.robot.search.sequence import (
    COUNTS,
    EARLIER,
    LATER,
    LENGTH,
    ORDER,
    ORIGIN,
    POSITION,
    RELOADS,
    TARGET,
    TOP,
    TRUCK,
    Fleet,
    first_spare,
    gap,
    is_carry,
    merge,
    split,
    total_cost,
)
from planner.models.robot.stations import distance
from planner.models.robot.tuning import SEARCH


@lean_kernel
def _dear_cut(fleet: Fleet, lists: NeighbourLists, tour: Ints) -> int:
    """A position, more likely one before an empty run that the cheapest balancing does without."""
    position = 0
    for _ in range(1 + pick(8)):
        position = pick(tour[COUNTS, LENGTH] - 1)
        one, other = tour[ORDER, position], tour[ORDER, position + 1]
        if reduced(fleet.metric, lists.potential, tour, one, other) > lists.tiny:
            break
    return position


@lean_kernel
def _cut_near(lists: NeighbourLists, tour: Ints, position: int) -> int:
    """The position before a node that begins near the end of this one; any position if there is none."""
    node = lists.near[tour[TARGET, tour[ORDER, position]], pick(SEARCH.neighbours)]
    return tour[POSITION, node] - 1 if node >= 0 else pick(tour[COUNTS, LENGTH] - 1)


@lean_kernel
def _reorder(fleet: Fleet, lists: NeighbourLists, tour: Ints, agenda: Ints) -> float:
    """Swaps two stretches: short ones, or those between runs that end near each other."""
    cuts = tour[COUNTS, LENGTH] - 1
    p = _dear_cut(fleet, lists, tour)
    if np.random.random() < (0.7 if lists.reversible else 0.15):
        q = (p + 1 + pick(min(cuts, SEARCH.window))) % cuts
        r = (q + 1 + pick(min(cuts, SEARCH.window))) % cuts
        return try_swap(fleet, tour, agenda, p, q, r, np.inf)
    for _ in range(8):
        q = _cut_near(lists, tour, p)
        r = _cut_near(lists, tour, q)
        if in_turn(p, q, r):
            return try_swap(fleet, tour, agenda, p, q, r, np.inf)
    return np.inf


@lean_kernel
def _loop_end(fleet: Fleet, tour: Ints, first: int) -> int:
    """Where the carries from `first` on are best cut out of their tour as a closed loop."""
    metric = fleet.metric
    home = tour[POSITION, fleet.loads + tour[TRUCK, tour[ORDER, first]]]
    best, least = first, np.inf
    for last in range(
        first, min(home, first + (8 * SEARCH.window if np.random.random() < 0.2 else SEARCH.window))
    ):
        change = gap(metric, tour, last, first) + gap(metric, tour, first - 1, last + 1)
        change -= gap(metric, tour, last, last + 1)
        if change < least and np.random.random() < 0.8:
            best, least = last, change
    return best


@lean_kernel
def _enter_at(fleet: Fleet, tour: Ints, agenda: Ints, first: int, last: int, entry: int) -> float:
    """Turns a loop so that it begins with the carry at position `entry`."""
    return 0.0 if entry == first else try_swap(fleet, tour, agenda, first - 1, entry - 1, last, np.inf)


@lean_kernel
def _hand_over(fleet: Fleet, lists: NeighbourLists, tour: Ints, agenda: Ints) -> float:
    """Gives a loop or a whole tour to another truck."""
    trucks, first = len(fleet.rates), tour[POSITION, pick(fleet.loads)]
    truck = tour[TRUCK, tour[ORDER, first]]
    if np.random.random() < 0.2:
        first, last = (
            tour[POSITION, fleet.loads + trucks + truck] + 1,
            tour[POSITION, fleet.loads + truck] - 1,
        )
    else:
        last = _loop_end(fleet, tour, first)
    change = _enter_at(fleet, tour, agenda, first, last, first + pick(last - first + 1))
    other = (truck + 1 + pick(trucks - 1)) % trucks
    begin, end = tour[POSITION, fleet.loads + trucks + other], tour[POSITION, fleet.loads + other]
    cut = _cut_near(lists, tour, last)
    if tour[TRUCK, tour[ORDER, cut]] == truck or np.random.random() < 0.3:
        cut = begin + pick(end - begin)
    return change + try_swap(fleet, tour, agenda, first - 1, last, cut, np.inf)


@lean_kernel
def _host(fleet: Fleet, lists: NeighbourLists, tour: Ints, station: int, first: int, last: int) -> int:
    """A carry outside the positions from `first` to `last` that passes near the station, or −1."""
    metric, host, least = fleet.metric, -1, np.inf
    for attempt in range(8):
        node = lists.hosts[station, pick(lists.hosts.shape[1])] if attempt < 6 else pick(fleet.loads)
        best, shortest, end = -1, least, station
        while node >= 0:
            origin, end = tour[ORIGIN, node], tour[TARGET, node]
            detour = distance(metric, station, origin) + distance(metric, station, end)
            detour -= distance(metric, origin, end)
            if detour < shortest and not first <= tour[POSITION, node] <= last and origin != station != end:
                best, shortest = node, detour
            node = tour[LATER, node]
        if best >= 0 and end != station:
            host, least = best, shortest
    return host


@lean_kernel
def _add_reload(fleet: Fleet, lists: NeighbourLists, tour: Ints, agenda: Ints) -> float:
    """Puts a passing load down near a loop, and does the loop meanwhile."""
    first = _dear_cut(fleet, lists, tour) + 1
    if not is_carry(fleet, tour[ORDER, first]):
        return np.inf
    last = _loop_end(fleet, tour, first)
    entry = first + pick(last - first + 1)
    rank = int(np.random.random() ** 2 * lists.reloads.shape[1])
    station = lists.reloads[tour[ORIGIN, tour[ORDER, entry]], rank]
    host = _host(fleet, lists, tour, station, first, last) if station >= 0 else -1
    if host < 0:
        return np.inf
    change = _enter_at(fleet, tour, agenda, first, last, entry) + split(fleet, tour, host, station)
    cut = tour[POSITION, host]
    return change + try_swap(
        fleet, tour, agenda, first - 1 + (cut < first), last + (cut < first), cut, np.inf
    )


@lean_kernel
def _drop_reload(fleet: Fleet, lists: NeighbourLists, tour: Ints, agenda: Ints) -> float:
    """Moves what is done during a reload elsewhere, and carries the load in one go."""
    node = first_spare(fleet) + pick(tour[COUNTS, TOP] - first_spare(fleet))
    if tour[EARLIER, node] < 0:
        return np.inf
    down, up = tour[POSITION, tour[EARLIER, node]], tour[POSITION, node]
    change = 0.0
    if down + 1 < up:
        change = _enter_at(fleet, tour, agenda, down + 1, up - 1, down + 1 + pick(up - 1 - down))
        cut = _cut_near(lists, tour, up - 1)
        change += try_swap(fleet, tour, agenda, down, up - 1, up if down <= cut < up else cut, np.inf)
    if change == np.inf:
        return np.inf
    wake(tour, agenda, tour[POSITION, node])
    return change + merge(fleet, tour, node)


@lean_kernel
def _kick(fleet: Fleet, lists: NeighbourLists, tour: Ints, agenda: Ints) -> float:
    draw, reloads = np.random.random(), tour[COUNTS, RELOADS]
    if draw < 0.15 and len(fleet.rates) > 1:
        return _hand_over(fleet, lists, tour, agenda)
    if draw < 0.6 or fleet.max_reloads == 0:
        return _reorder(fleet, lists, tour, agenda)
    if reloads == 0 or (draw < 0.85 and reloads < fleet.max_reloads):
        return _add_reload(fleet, lists, tour, agenda)
    change = _drop_reload(fleet, lists, tour, agenda)
    return change + _add_reload(fleet, lists, tour, agenda) if draw < 0.93 and change < np.inf else change


@lean_kernel
def _copy(source: Ints, copy: Ints) -> None:
    used = max(source[COUNTS, TOP], copy[COUNTS, TOP])
    for row in range(len(source)):
        one, other = source[row], copy[row]
        for node in range(used):
            other[node] = one[node]


@kernel
def iterate(
    fleet: Fleet,
    lists: NeighbourLists,
    tour: Ints,
    best: Ints,
    kicks: int,
    temperature: float,
    seed: int,
    flag: Ints,
) -> bool:
    """Kicks and descends. The chance of keeping a worse result grows with `temperature`, a sum of money.

    Returns whether `best` was improved. With no kicks, it descends from every node.
    """
    np.random.seed(seed)
    agenda, kept = np.zeros((2, tour.shape[1] + 1), np.int64), tour.copy()
    cost, least, improved = total_cost(fleet, tour), total_cost(fleet, best), False
    for position in range(tour[COUNTS, LENGTH] - 1 if kicks == 0 else 0):
        wake(tour, agenda, position)
    for _ in range(max(kicks, 1)):
        if halted(flag):
            break
        change = _kick(fleet, lists, tour, agenda) if kicks else 0.0
        if change < np.inf:
            change += descend(fleet, lists, tour, agenda, flag)
        if not change <= -temperature * np.log(np.random.random()):
            _copy(kept, tour)
            continue
        _copy(tour, kept)
        cost += change
        if cost < least * (1 - 1e-11):
            cost = total_cost(fleet, tour)  # rounding in the changes must not pass for a gain
        if cost < least * (1 - 1e-11):
            _copy(tour, best)
            least, improved = cost, True
    return improved
