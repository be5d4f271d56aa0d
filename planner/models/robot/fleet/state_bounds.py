"""How soon the trucks can be back from a state of the exact search."""

import numpy as np

from planner.engine.kernel import lean_kernel
from planner.models.robot.fleet.states import CLOCKS, RETIRED, WAITING, States
from planner.models.robot.fleet.work import Work


@lean_kernel
def last_delivery(work: Work, states: States, state: int) -> float:
    """No sooner than this can the slowest load arrive and its truck be home. Infinite if one never can."""
    where, label, loads, trucks = states.where[state], states.label[state], len(work.origin), len(work.home)
    latest = 0.0
    for load in range(loads):
        place, target = where[load], work.target[load]
        if place == target:
            continue
        ready = label[CLOCKS + trucks + load] if states.timed and work.hand_over else 0.0
        alone, fetched, way_home, fastest = np.inf, np.inf, np.inf, 0.0
        for k in range(trucks):
            if where[loads + trucks + k] != RETIRED:
                distance, speed = work.distance[work.access[k]], work.speed[k]
                begin = max(ready, label[CLOCKS + k] + distance[where[loads + k], place] / speed)
                home = distance[target, work.home[k]] / speed
                back = begin + distance[place, target] / speed + work.handling + home
                if back <= work.limit[k]:
                    alone = min(alone, back)
                fetched, way_home, fastest = min(fetched, begin), min(way_home, home), max(fastest, speed)
        if work.hand_over and states.needed[load, place] < np.inf:
            handling = work.handling * (1 + max(1.0, states.needed[load, place]))
            alone = min(alone, fetched + work.shortest[place, target] / fastest + handling + way_home)
        latest = max(latest, alone)
    return latest


@lean_kernel
def pattern_of(states: States, state: int, k: int) -> int:
    """Truck k's entry in the pattern database, but for its own station."""
    offset, entry = states.patterns.offset, 0
    for load in range(offset.shape[1] - 1):
        entry += offset[k, load, states.where[state, load]]
    return entry


@lean_kernel
def last_return(work: Work, states: States, state: int) -> tuple[float, float]:
    """No sooner can every truck have done what no other can; infinite if one is then late. Also returns
    the distance that waiting trucks could have driven in the time that they must stand still."""
    where, label, loads, trucks = states.where[state], states.label[state], len(work.origin), len(work.home)
    (time, offset), first_call, latest, lost = states.patterns, np.inf, 0.0, 0.0
    for k in range(trucks):
        if where[loads + trucks + k] != RETIRED and where[loads + trucks + k] != WAITING:
            first_call = min(first_call, label[CLOCKS + k] + work.handling * states.timed)
    for k in range(trucks):
        entry, at, clock = pattern_of(states, state, k), where[loads + k], label[CLOCKS + k]
        back = clock + time[entry + offset[k, loads, at]]
        if where[loads + trucks + k] == RETIRED and back > 0:
            return np.inf, 0.0
        if where[loads + trucks + k] == WAITING:
            back = standing = np.inf
            for station in work.reloads:
                arrival = clock + work.distance[work.access[k], at, station] / work.speed[k]
                if arrival < np.inf:
                    back = min(back, max(arrival, first_call) + time[entry + offset[k, loads, station]])
                    standing = min(standing, max(0.0, first_call - arrival))
            lost += standing * work.speed[k]
        if back > work.limit[k]:
            return np.inf, 0.0
        latest = max(latest, back)
    return latest, lost
