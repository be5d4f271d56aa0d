"""Moves that add a reload, drop one, or shift it to another station."""

import numpy as np

from planner.engine.kernel import as_index, lean_kernel
from planner.models.robot.fleet.routes import Routes, measure, pick
from planner.models.robot.fleet.work import Work


@lean_kernel
def change_reload(work: Work, routes: Routes, k: int, index: int, may_add: bool) -> tuple[int, int]:
    """Changes the end of truck k's leg at `index`. Returns the gap that most needs mending, or truck −1."""
    _, order, legs, trucks = routes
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
        k, index, keeper, gone.truck = gone.truck, gone.index, kept.truck, -1
        trucks[k].size -= 1
        for place in range(index, trucks[k].size):
            order[k, place] = order[k, place + 1]
        measure(routes, k)
        measure(routes, keeper)
        return k, index

    shift = onward >= 0 and draw < 0.8
    station = _station_between(work, routes, load, leg.origin, legs[onward].target if shift else leg.target)
    if station < 0 or not (shift or (may_add and unused >= 0)):
        return as_index(-1), index
    if shift:
        leg.target = legs[onward].origin = station
        measure(routes, legs[onward].truck)
    else:
        legs[unused].origin, legs[unused].target, leg.target = station, leg.target, station
        for place in range(trucks[k].size, index + 1, -1):
            order[k, place] = order[k, place - 1]
        order[k, index + 1] = unused
        trucks[k].size += 1
    measure(routes, k)
    return k, index + 1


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
