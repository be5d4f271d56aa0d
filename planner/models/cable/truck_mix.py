"""The cheapest mix of trucks for any flow, as a piecewise linear cost per unit of distance."""

import heapq
import math
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.models.siting.checking import CAPACITY_TOLERANCE

_MOST_CONVOYS = 400


class Trucks(NamedTuple):
    """An entry for each kind. Both rates are per unit of distance."""

    capacity: Floats
    truck_rate: Floats
    load_rate: Floats

    @property
    def full_rate(self) -> Floats:
        """The cost of a unit of load on a full truck."""
        return self.truck_rate / self.capacity + self.load_rate


class TruckMix:
    """A cheapest mix is a convoy of full trucks and one last truck, since load can shift to the lower rate.

    Piece i covers flows above `ends[i - 1]` up to `ends[i]`, at `intercepts[i] + slopes[i] × flow`. Past the
    last piece, full trucks of the kind `bulk` take the surplus.
    """

    def __init__(self, trucks: Trucks, largest_flow: float) -> None:
        self.trucks = trucks
        self.bulk = int(np.where(np.isfinite(trucks.capacity), trucks.full_rate, np.inf).argmin())
        self._convoys, loads, costs, horizon = _convoys(trucks, largest_flow)
        ends = np.concatenate([loads, (loads[:, None] + trucks.capacity).ravel(), [horizon]])
        ends = np.unique(ends[ends <= horizon])
        ends = np.union1d(ends, _crossings(trucks, ends, _lines(trucks, loads, costs, ends)[0]))
        intercepts, convoy = _lines(trucks, loads, costs, ends)
        middles = (ends[:-1] + ends[1:]) / 2
        kind = (intercepts + middles[:, None] * trucks.load_rate).argmin(axis=1)
        pieces = np.arange(len(kind))
        convoy = convoy[pieces, kind]
        last = np.append((kind[1:] != kind[:-1]) | (convoy[1:] != convoy[:-1]), True)
        self._convoy, self._kind = convoy[last], kind[last]
        self.ends = ends[1:][last]
        self.intercepts = intercepts[pieces, kind][last]
        self.slopes = trucks.load_rate[self._kind]
        self.floors = loads[self._convoy]
        """What the full trucks of each piece carry."""
        self.ceilings = self.floors + trucks.capacity[self._kind]

    def mix(self, flows: Floats) -> tuple[Floats, Floats]:
        """The count and the load of each kind, as flows × kinds, for flows above 0."""
        capacity, rows = self.trucks.capacity, np.arange(len(flows))
        fitted = flows / (1 + CAPACITY_TOLERANCE)
        room = np.where(np.isfinite(capacity), capacity, 0.0)
        surplus = np.ceil(np.maximum(fitted - self.ends[-1], 0) / capacity[self.bulk])
        rest = fitted - surplus * room[self.bulk]
        piece = np.minimum(np.searchsorted(self.ends, rest), len(self.ends) - 1)
        counts = self._convoys[self._convoy[piece]] * (rest > 0)[:, None]
        last = np.where(rest > 0, self._kind[piece], self.bulk)
        counts[:, self.bulk] += surplus - (rest <= 0)
        loads = counts * room
        counts[rows, last] += 1
        loads[rows, last] += np.minimum(flows - loads.sum(axis=1), capacity[last])
        loads *= (flows / loads.sum(axis=1))[:, None]  # all trucks share what fits only by the tolerance
        if len(capacity) > 1 and len(beyond := np.flatnonzero(surplus)):
            rival = self._full_trucks_first(flows[beyond])
            better = self.price(*rival).sum(axis=1) < self.price(counts[beyond], loads[beyond]).sum(axis=1)
            counts[beyond[better]], loads[beyond[better]] = (values[better] for values in rival)
        for kind in np.flatnonzero(np.isinf(capacity)):
            alone = self.trucks.truck_rate[kind] + self.trucks.load_rate[kind] * flows
            better = alone < self.price(counts, loads).sum(axis=1)
            counts[better] = loads[better] = 0
            counts[better, kind], loads[better, kind] = 1, flows[better]
        return counts, loads

    def _full_trucks_first(self, flows: Floats) -> tuple[Floats, Floats]:
        """Leaves the other kinds less than a `bulk` truck holds, which may be more than the pieces cover."""
        capacity = self.trucks.capacity[self.bulk]
        full = np.ceil(flows / capacity) - 1
        counts, loads = self._without_bulk.mix(flows - full * capacity)
        return np.insert(counts, self.bulk, full, axis=1), np.insert(
            loads, self.bulk, full * capacity, axis=1
        )

    @cached_property
    def _without_bulk(self) -> "TruckMix":
        others = Trucks._make(np.delete(values, self.bulk) for values in self.trucks)
        return TruckMix(others, self.trucks.capacity[self.bulk])

    def price(self, counts: Floats, loads: Floats) -> Floats:
        return counts * self.trucks.truck_rate + loads * self.trucks.load_rate

    def rate(self, flows: Floats) -> Floats:
        """The cost per unit of distance of each flow."""
        return self.price(*self.mix(flows)).sum(axis=1)


def _convoys(trucks: Trucks, largest_flow: float) -> tuple[Floats, Floats, Floats, float]:
    """The sets of full trucks that no other mix beats, by rising load, and the flow that they reach."""
    kinds = len(trucks.capacity)
    counts = np.zeros((_MOST_CONVOYS, kinds))
    loads, costs = np.zeros(_MOST_CONVOYS), np.zeros(_MOST_CONVOYS)
    waiting: list[tuple[float, float, int, int]] = [(0.0, 0.0, 0, -1)]
    found = 0
    while waiting and waiting[0][0] < largest_flow and found < _MOST_CONVOYS:
        load, cost, smaller, added = heapq.heappop(waiting)
        if found:
            rest = load - loads[:found, None]
            rivals = costs[:found, None] + trucks.truck_rate + rest * trucks.load_rate
            if load == loads[found - 1] or (rivals[rest <= trucks.capacity] < cost * (1 - 1e-12)).any():
                continue
            counts[found] = counts[smaller]
            counts[found, added] += 1
        loads[found], costs[found] = load, cost
        for kind, (capacity, truck_rate, load_rate) in enumerate(zip(*trucks, strict=True)):
            if math.isfinite(capacity):
                full = truck_rate + load_rate * capacity
                heapq.heappush(waiting, (load + capacity, cost + full, found, kind))
        found += 1
    horizon = min(largest_flow, waiting[0][0]) if waiting else largest_flow
    return counts[:found], loads[:found], costs[:found], horizon


def _lines(trucks: Trucks, loads: Floats, costs: Floats, ends: Floats) -> tuple[Floats, Ints]:
    """For each span between `ends` and each kind of last truck: the least intercept, and its convoy."""
    intercepts, convoys = [], []
    for capacity, truck_rate, load_rate in zip(*trucks, strict=True):
        covers = (loads <= ends[:-1, None]) & (loads + capacity >= ends[1:, None])
        offers = np.where(covers, costs + truck_rate - load_rate * loads, np.inf)
        intercepts.append(offers.min(axis=1))
        convoys.append(offers.argmin(axis=1))
    return np.column_stack(intercepts), np.column_stack(convoys)


def _crossings(trucks: Trucks, ends: Floats, intercepts: Floats) -> Floats:
    """The flows inside a span at which the cheapest line may change."""
    found = [np.zeros(0)]
    with np.errstate(invalid="ignore", divide="ignore"):
        for one, other in combinations(range(len(trucks.capacity)), 2):
            gain = trucks.load_rate[other] - trucks.load_rate[one]
            flow = (intercepts[:, one] - intercepts[:, other]) / gain
            found.append(flow[(flow > ends[:-1]) & (flow < ends[1:])])
    return np.concatenate(found)
