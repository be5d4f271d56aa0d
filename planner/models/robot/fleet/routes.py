"""The state of the fleet's search: each truck's legs in order, and what they cost and take.

A leg is a stretch over which a load stays on one truck. Leg n belongs to load n modulo the number of loads.
No load comes to a station twice, so the order of its legs follows from their ends.
"""

from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Array, Floats, Ints
from planner.engine.kernel import lean_kernel
from planner.models.robot.fleet.work import Work

LEG = np.dtype(
    [(name, "i8") for name in ("origin", "target", "truck", "index")] + [("reached", "f8"), ("driven", "f8")],
    align=True,
)
"""`truck` is −1 while it is unused. `reached` and `driven` are the truck's distance at its two ends."""
TRUCK = np.dtype(
    [(name, "i8") for name in ("access", "home", "size", "changed", "next")]
    + [(name, "f8") for name in ("pace", "handling", "length", "wait", "score")]
    + [(name, "f8") for name in ("per_distance", "per_leg", "due", "per_delay")],
    align=True,
)
"""The last four price a route for the search."""


class Routes(NamedTuple):
    distance: Floats
    order: Ints
    legs: Array
    trucks: Array


class Loads(NamedTuple):
    """Room for `replay`."""

    lying: Ints
    carrier: Ints
    ready: Floats


def routes_of(work: Work, carries: Ints) -> Routes:
    """`carries` has rows of truck, load, from and to, sorted by truck and time. `measure` completes it."""
    (truck, load, origin, target), loads = carries.T, len(work.origin)
    by_load, slot = np.argsort(load, kind="stable"), np.zeros(len(load), dtype=np.int64)
    slot[by_load] = np.arange(len(load)) - np.searchsorted(load[by_load], load[by_load])
    slots = slot.max() + 1 + min(2, len(work.reloads))
    legs, trucks = np.zeros(slots * loads, LEG), np.zeros(len(work.home), TRUCK)
    leg, order = slot * loads + load, np.zeros((len(trucks), len(legs)), dtype=np.int64)
    legs["truck"] = -1
    legs["origin"][leg], legs["target"][leg] = origin, target
    legs["truck"][leg], legs["index"][leg] = truck, np.arange(len(truck)) - np.searchsorted(truck, truck)
    order[truck, legs["index"][leg]] = leg
    trucks["access"], trucks["home"], trucks["pace"] = work.access, work.home, 1 / work.speed
    trucks["size"], trucks["handling"] = np.bincount(truck, minlength=len(trucks)), work.handling
    return Routes(work.distance, order, legs, trucks)


@lean_kernel
def score(trucks: Array, k: int, length: float, size: int, wait: float) -> float:
    if length == np.inf:
        return np.inf
    truck = trucks[k]
    delay = max(0.0, length * truck.pace + size * truck.handling + wait - truck.due)
    return length * truck.per_distance + size * truck.per_leg + delay * truck.per_delay


@lean_kernel
def measure(routes: Routes, k: int) -> None:
    """Brings all that follows from truck k's order up to date, and marks it as changed."""
    distance, order, legs, trucks = routes
    truck = trucks[k]
    at, length = truck.home, 0.0
    for index in range(truck.size):
        leg = legs[order[k, index]]
        leg.truck, leg.index = k, index
        leg.reached = length + distance[truck.access, at, leg.origin]
        leg.driven = length = leg.reached + distance[truck.access, leg.origin, leg.target]
        at = leg.target
    truck.length, truck.changed = length + distance[truck.access, at, truck.home], 1
    truck.score = score(trucks, k, truck.length, truck.size, 0.0)


@lean_kernel
def copy_changes(changed: Array, source: Routes, copy: Routes) -> None:
    """Makes `copy` equal to `source` in the trucks marked in `changed`, and clears the marks."""
    for k in range(len(changed)):
        for index in range(copy.trucks[k].size if changed[k].changed else 0):
            copy.legs[copy.order[k, index]].truck = -1
    for k in range(len(changed)):
        if changed[k].changed:
            changed[k].changed = 0
            copy.trucks[k] = source.trucks[k]
            for index in range(source.trucks[k].size):
                leg = copy.order[k, index] = source.order[k, index]
                copy.legs[leg] = source.legs[leg]


@lean_kernel
def replay(routes: Routes, loads: Loads, pickups: Ints, hand_over: bool) -> bool:
    """Sets how long each truck waits. False if one would wait for ever."""
    _, order, legs, trucks = routes
    lying, carrier, ready = loads
    for load in range(len(pickups)):
        lying[load], carrier[load], ready[load] = pickups[load], -1, 0.0
    for k in range(len(trucks)):
        trucks[k].next, trucks[k].wait = 0, 0.0
    while True:
        moved = halted = False
        for k in range(len(trucks)):
            truck = trucks[k]
            while truck.next < truck.size:
                load = order[k, truck.next]
                leg = legs[load]
                while load >= len(pickups):
                    load -= len(pickups)
                if lying[load] != leg.origin or not (hand_over or carrier[load] < 0 or carrier[load] == k):
                    halted = True
                    break
                arrival = leg.reached * truck.pace + truck.next * truck.handling
                truck.wait, truck.next = max(truck.wait, ready[load] - arrival), truck.next + 1
                ready[load] = leg.driven * truck.pace + truck.next * truck.handling + truck.wait
                lying[load], carrier[load], moved = leg.target, k, True
        if not (moved and halted):
            return not halted
