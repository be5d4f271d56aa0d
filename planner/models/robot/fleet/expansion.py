"""Bounds a state of the exact search, and queues the steps from it.

What is left to drive is at least the loads' shortest ways, plus the cheapest assignment of the places where
trucks become free to the places where they are wanted. That holds with any reloads, and the assignment's
duals bound each step without a new assignment.
"""

from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Array, Floats, Ints
from planner.engine.kernel import as_index, lean_kernel
from planner.engine.priority_queue import push
from planner.models.robot.fleet.hungarian import assign
from planner.models.robot.fleet.state_bounds import last_delivery, last_return, pattern_of
from planner.models.robot.fleet.states import (
    ACTIVE,
    CLOCKS,
    FINISH,
    PAID,
    RELOADS,
    RETIRE,
    RETIRED,
    WAIT,
    WAITING,
    States,
    packed,
)
from planner.models.robot.fleet.work import Work

STATES, QUEUED, SOLVED = 0, 1, 2
"""The entries of `Room.counts`."""
_SLACK = 1e-12


class Room(NamedTuple):
    heap: Array
    counts: Ints
    ends: Ints
    duals: Floats
    links: Ints


@lean_kernel
def expand(work: Work, states: States, room: Room, state: int, bound: float, cutoff: float) -> bool:
    """Queues each step from the state that may beat `cutoff`. True if the state is a whole plan."""
    where, label, loads, trucks = states.where[state], states.label[state], len(work.origin), len(work.home)
    heap, counts, ends, duals, links = room
    shortest, status = work.shortest, where[loads + trucks :]
    left, rest, reloads, lying = 0, 0.0, 0.0, False
    for load in range(loads):
        if where[load] != work.target[load]:
            ends[0, left], ends[1, left] = work.target[load], where[load]
            rest += shortest[where[load], work.target[load]]
            left, reloads = left + 1, reloads + states.needed[load, where[load]]
            lying |= where[load] != work.origin[load]
    k, row, size, waiting = -1, 0, left, 0
    rate, slowest, speeds, used, allowed, longest = np.inf, np.inf, 0.0, 0.0, 0.0, 0.0
    for other in range(trucks - 1, -1, -1):
        if status[other] == RETIRED:
            continue
        if status[other] >= 0 or (status[other] == ACTIVE and (k < 0 or status[k] < 0)):
            k, row = other, size
        ends[0, size], ends[1, size], speed = where[loads + other], work.home[other], work.speed[other]
        size, waiting = size + 1, waiting + (status[other] == WAITING)
        rate, slowest, speeds = min(rate, work.rate[other]), min(slowest, speed), speeds + speed
        used, allowed = used + speed * label[CLOCKS + other], allowed + speed * work.limit[other]
        longest = max(longest, work.limit[other])
    if k < 0 or (waiting and not left):
        return size == 0
    last, lost = last_return(work, states, state)
    last, more, used = max(last, last_delivery(work, states, state)), max(reloads, waiting), used + lost
    if last == np.inf or last > longest or label[RELOADS] + more > work.most_reloads:
        return False
    rest += assign(shortest, ends, size, duals, links)
    if rest == np.inf:
        return False

    # Dearer trucks pay more than `rate` on what they must drive. Time counts as distance at each speed.
    (own_time, offset), paid, handling = states.patterns, label[PAID], work.handling * slowest
    entry, own = pattern_of(states, state, k), 0.0
    for other in range(trucks):
        if status[other] != RETIRED and not work.soonest:
            time = own_time[pattern_of(states, state, other) + offset[other, loads, where[loads + other]]]
            extra = (work.rate[other] - rate) * work.speed[other] * time
            paid, own = paid + extra, extra if other == k else own
    distance, at, speed = work.distance[work.access[k]], where[loads + k], work.speed[k]
    way_home, effort = distance[at, work.home[k]], used + rest + handling * (left + more)
    if work.soonest:
        bound = max(bound, label[FINISH], last, effort / speeds)
    else:
        bound = max(bound, paid + rate * rest + work.reload_cost * more)
    if bound >= cutoff or effort * (1 - _SLACK) > allowed:
        return False

    if status[k] == ACTIVE:
        if (work.hand_over or not lying) and (size - left > 1 or not left):
            # The last truck's key must be its plan's true value: zones may make its way home longer.
            finish, cost = label[CLOCKS + k] + way_home / speed, label[PAID] + work.rate[k] * way_home
            key = max(bound, finish if work.soonest else cost)
            counts[QUEUED] = push(heap, counts[QUEUED], key, packed(state, k, RETIRE, 0, -1))
        if work.hand_over and left and size - left - waiting > 1:
            counts[QUEUED] = push(heap, counts[QUEUED], bound, packed(state, k, WAIT, 0, -1))
    column = -1
    for load in range(loads):
        place, target = where[load], work.target[load]
        column += place != target
        # Of equal loads at their pickup, the first goes first.
        twin = load > 0 and work.target[load - 1] == target and work.origin[load - 1] == work.origin[load]
        twin = twin and where[load - 1] == place == work.origin[load]
        if place == target or twin or 0 <= status[k] != load:
            continue
        ready = label[CLOCKS + trucks + load] if states.timed and work.hand_over else 0.0
        begin = max(ready, label[CLOCKS + k] + distance[at, place] / speed)
        others = rest - shortest[place, target] - duals[0, row] - duals[1, column] - _SLACK * rest
        for slot in range(len(work.reloads) + 1):
            stop = work.reloads[slot] if slot < len(work.reloads) else target
            if slot < len(work.reloads) and stop in (target, as_index(place), work.origin[load]):
                continue
            put_down, length = stop != target, distance[at, place] + distance[place, stop]
            onward = max(0.0, others + shortest[stop, target])
            more = put_down + reloads - states.needed[load, place] + states.needed[load, stop]
            if length + onward + more == np.inf or label[RELOADS] + more > work.most_reloads:
                continue
            end = begin + distance[place, stop] / speed + work.handling
            effort = used + speed * (end - label[CLOCKS + k]) + onward + handling * (left - 1 + more)
            shift = offset[k, load, stop] - offset[k, load, place] + offset[k, loads, stop]
            back = end + own_time[entry + shift]
            if work.soonest:
                key = max(bound, back, effort / speeds)
            else:
                dearer = (work.rate[k] - rate) * speed * own_time[entry + shift] - own
                driving = work.rate[k] * length + rate * onward + dearer
                key = max(bound, paid + driving + work.reload_cost * more)
            if key >= cutoff or back == np.inf or back > work.limit[k] or effort * (1 - _SLACK) > allowed:
                continue
            for called in range(-1, trucks if put_down else 0):
                if called < 0 or status[called] == WAITING:
                    counts[QUEUED] = push(heap, counts[QUEUED], key, packed(state, k, load, stop, called))
    return False
