"""A first sequence: the loops that the cheapest balancing leaves, patched into tours (Karp 1979)."""

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.engine.kernel import halted, kernel, lean_kernel
from planner.models.robot.min_arborescence import leader_of
from planner.models.robot.min_cost_flow import Transport
from planner.models.robot.search.local_search import NeighbourLists, reduced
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
    is_return,
)
from planner.models.robot.stations import Stations
from planner.models.robot.tours import Tours


def blank_sequence(stations: Stations) -> tuple[Ints, Ints]:
    """The table with its nodes but no order, and each node's successor: loads alone, and trucks idle."""
    loads, trucks = len(stations.origin), len(stations.starts)
    fixed = loads + 2 * trucks
    tour = np.full((COUNTS + 1, fixed + stations.problem.max_reloads + 1), -1)
    tour[ORIGIN, :fixed] = np.concatenate([stations.origin, stations.starts, stations.starts])
    tour[TARGET, :fixed] = np.concatenate([stations.target, stations.starts, stations.starts])
    tour[COUNTS, [LENGTH, TOP, RELOADS]] = fixed, fixed, 0
    return tour, np.concatenate([np.arange(loads), np.roll(np.arange(loads, fixed), trucks)])


def from_transport(stations: Stations, transport: Transport) -> tuple[Ints, Ints]:
    """Each load is followed by one that begins where it ends, or where an empty run from there does."""
    tour, following = blank_sequence(stations)
    ending: list[list[int]] = [[] for _ in range(len(stations))]
    beginning: list[list[int]] = [[] for _ in range(len(stations))]
    for load, (origin, target) in enumerate(
        zip(stations.origin.tolist(), stations.target.tolist(), strict=True)
    ):
        beginning[origin].append(load)
        ending[target].append(load)
    staying = [(k, k, min(len(ending[k]), len(beginning[k]))) for k in range(len(stations))]
    for one, other, count in [*staying, *transport.empties.tolist()]:
        for _ in range(count):
            following[ending[one].pop()] = beginning[other].pop()
    return tour, following


def from_tours(stations: Stations, tours: Tours) -> tuple[Ints, Ints]:
    """Keeps the order of `tours`, whose ends are stations. Loads that they lack stay loops of their own."""
    tour, following = blank_sequence(stations)
    loads, trucks, spare = len(stations.origin), len(stations.starts), len(following)
    following = np.append(following, np.zeros(tours.reloads, dtype=np.int64))
    last_of_truck, last_of_load = list(range(loads + trucks, spare)), dict[int, int]()
    for truck, load, origin, target in zip(*(column.tolist() for column in tours), strict=True):
        node = load
        if load in last_of_load:
            node, spare = spare, spare + 1
            tour[EARLIER, node], tour[LATER, last_of_load[load]] = last_of_load[load], node
        tour[ORIGIN, node], tour[TARGET, node] = origin, target
        following[last_of_truck[truck]], following[node] = node, loads + truck
        last_of_truck[truck] = last_of_load[load] = node
    tour[COUNTS, [LENGTH, TOP, RELOADS]] = spare, spare, tours.reloads
    return tour, following


def tours_in(fleet: Fleet, tour: Ints) -> Tours:
    nodes = tour[ORDER, : tour[COUNTS, LENGTH]]
    nodes = nodes[(nodes < fleet.loads) | (tour[EARLIER, nodes] >= 0)]
    load = nodes
    while (load >= fleet.loads).any():
        load = np.where(load >= fleet.loads, tour[EARLIER, load], load)
    return Tours.of(np.column_stack([tour[TRUCK, nodes], load, tour[ORIGIN, nodes], tour[TARGET, nodes]]))


@kernel
def patch(fleet: Fleet, lists: NeighbourLists, tour: Ints, following: Ints, flag: Ints) -> bool:
    """Joins loops by exchanging the ends of two empty runs, cheap exchanges first, and fills in the order.

    Returns False if stopped.
    """
    count, trucks = len(following), len(fleet.rates)
    preceding, loops, driven = np.zeros(count, np.int64), np.arange(count), np.zeros(count, np.bool_)
    for node in range(count):
        preceding[following[node]] = node
        loops[leader_of(loops, following[node])] = leader_of(loops, node)
    for truck in range(trucks):
        driven[leader_of(loops, fleet.loads + truck)] = True

    limit = 0.0
    while limit < np.inf and not halted(flag):
        least = np.inf
        for a in range(count):
            for node in lists.near[tour[TARGET, a]]:
                if node >= 0 and _may_join(fleet, loops, driven, a, preceding[node]):
                    cost = _exchange_cost(fleet, lists.potential, tour, following, a, preceding[node])
                    if cost <= limit:
                        _join(following, preceding, loops, driven, a, preceding[node])
                    else:
                        least = min(least, cost)
        limit = max(least, 1.2 * limit)

    for a in range(count):
        while not driven[leader_of(loops, a)]:
            if halted(flag):
                return False
            best, least = a, np.inf
            for b in range(count):
                if _may_join(fleet, loops, driven, a, b):
                    cost = _exchange_cost(fleet, lists.potential, tour, following, a, b)
                    if cost < least:
                        best, least = b, cost
            _join(following, preceding, loops, driven, a, best)

    position = 0
    for truck in range(trucks):
        node = fleet.loads + trucks + truck
        while tour[TRUCK, node] < 0:
            tour[ORDER, position], tour[POSITION, node], tour[TRUCK, node] = node, position, truck
            node, position = following[node], position + 1
    return True


@lean_kernel
def _may_join(fleet: Fleet, loops: Ints, driven: np.ndarray, a: int, b: int) -> bool:
    one, other = leader_of(loops, a), leader_of(loops, b)
    return (
        one != other
        and not (driven[one] and driven[other])
        and not is_return(fleet, a)
        and not is_return(fleet, b)
    )


@lean_kernel
def _exchange_cost(fleet: Fleet, potential: Floats, tour: Ints, following: Ints, a: int, b: int) -> float:
    metric, after_a, after_b = fleet.metric, following[a], following[b]
    new = reduced(metric, potential, tour, a, after_b) + reduced(metric, potential, tour, b, after_a)
    return new - reduced(metric, potential, tour, a, after_a) - reduced(metric, potential, tour, b, after_b)


@lean_kernel
def _join(following: Ints, preceding: Ints, loops: Ints, driven: np.ndarray, a: int, b: int) -> None:
    following[a], following[b] = following[b], following[a]
    preceding[following[a]], preceding[following[b]] = a, b
    one, other = leader_of(loops, a), leader_of(loops, b)
    loops[other], driven[one] = one, driven[one] or driven[other]
