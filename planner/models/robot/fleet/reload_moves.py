"""Moves that add a reload, drop one, shift it to another station, or find a load a new chain of trucks."""

import numpy as np

from planner.engine.chance import pick
from planner.engine.kernel import as_index, lean_kernel
from planner.models.robot.fleet.routes import Routes, measure
from planner.models.robot.fleet.work import Work


@lean_kernel
def change_reload(work: Work, routes: Routes, k: int, index: int, may_add: bool) -> tuple[int, int]:
    """Changes the end of truck k's leg at `index`. Returns the gap that most needs mending, or truck −1."""
    _, order, legs, _ = routes
    loads, number = len(work.origin), order[k, index]
    leg, load, draw = legs[number], number % loads, np.random.random()
    onward = unused = -1
    for other in range(load, len(legs), loads):
        if legs[other].truck < 0:
            unused = other
        elif legs[other].origin == leg.target:
            onward = other

    if onward >= 0 and draw < 0.4:
        kept, gone = (leg, legs[onward]) if draw < 0.2 else (legs[onward], leg)
        kept.origin, kept.target = leg.origin, legs[onward].target
        k, index = gone.truck, gone.index
        _remove(routes, k, index)
        measure(routes, kept.truck)
        return k, index

    shift = onward >= 0 and draw < 0.8
    station = _station_between(work, routes, load, leg.origin, legs[onward].target if shift else leg.target)
    if station < 0 or not (shift or (may_add and unused >= 0)):
        return as_index(-1), index
    if shift:
        leg.target = legs[onward].origin = station
        measure(routes, legs[onward].truck)
        measure(routes, k)
    else:
        legs[unused].origin, legs[unused].target, leg.target = station, leg.target, station
        _insert(routes, k, index + 1, unused)
    return k, index + 1


@lean_kernel
def relay_anew(work: Work, routes: Routes, load: int, spare_reloads: float) -> tuple[int, int]:
    """Takes a load off its trucks, and sends it along a random chain of trucks and stations. Returns the
    gap after its last leg, or truck −1 if the chain does not arrive."""
    distance, order, legs, trucks = routes
    loads, target = len(work.origin), work.target[load]
    for number in range(load, len(legs), loads):
        if legs[number].truck >= 0:
            _remove(routes, legs[number].truck, legs[number].index)
            spare_reloads += 1
    at, ready, number = work.origin[load], 0.0, load
    for _ in range(24):
        k = pick(len(trucks))
        truck, ways = trucks[k], distance[trucks[k].access]
        stop = target if np.random.random() < 0.6 else _station_between(work, routes, load, at, target)
        if stop < 0 or stop == at or ways[truck.home, at] + ways[at, stop] + ways[stop, truck.home] == np.inf:
            continue
        best, least, done, before, driven = 0, np.inf, 0.0, truck.home, 0.0
        for index in range(truck.size + 1):
            after = legs[order[k, index]].origin if index < truck.size else truck.home
            arrival = (driven + ways[before, at]) * truck.pace + index * truck.handling
            loss = ways[before, at] + ways[stop, after] - ways[before, after] + ways[at, stop]
            loss = (loss + max(0.0, ready - arrival) / truck.pace) * (1 + 0.3 * np.random.random())
            if loss < least:
                best, least, done = index, loss, max(arrival, ready) + ways[at, stop] * truck.pace
            if index < truck.size:
                before, driven = legs[order[k, index]].target, legs[order[k, index]].driven
        legs[number].origin, legs[number].target = at, stop
        _insert(routes, k, best, number)
        at, ready, number, spare_reloads = stop, done + truck.handling, number + loads, spare_reloads - 1
        if stop == target:
            return k, best + 1
        if number >= len(legs) or spare_reloads < 1:
            break
    return as_index(-1), number


@lean_kernel
def _remove(routes: Routes, k: int, index: int) -> None:
    _, order, legs, trucks = routes
    legs[order[k, index]].truck = -1
    trucks[k].size -= 1
    for place in range(index, trucks[k].size):
        order[k, place] = order[k, place + 1]
    measure(routes, k)


@lean_kernel
def _insert(routes: Routes, k: int, index: int, leg: int) -> None:
    _, order, _, trucks = routes
    for place in range(trucks[k].size, index, -1):
        order[k, place] = order[k, place - 1]
    order[k, index] = leg
    trucks[k].size += 1
    measure(routes, k)


@lean_kernel
def _station_between(work: Work, routes: Routes, load: int, one: int, other: int) -> int:
    """Of a few reload stations that the load does not yet stop at, that with the least detour; or −1."""
    best, least = -1, np.inf
    for _ in range(1 + pick(min(len(work.reloads), 24))):
        station = work.reloads[pick(len(work.reloads))]
        way = work.shortest[one, station] + work.shortest[station, other]
        new = station != work.target[load]
        for number in range(load, len(routes.legs), len(work.origin)):
            new &= routes.legs[number].truck < 0 or routes.legs[number].origin != station
        if new and way < least:
            best, least = station, way
    return best
