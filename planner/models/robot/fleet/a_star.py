"""Exact plans for small fleets: A* (Hart, Nilsson and Raphael 1968) over the states of `states.py`.

What is left to drive is at least the loads' shortest ways, plus the cheapest assignment of the places where
trucks become free to the places where they are wanted. That holds with any reloads.
"""

import math
from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Array, Floats, Ints
from planner.domain.plan import OPTIMAL_GAP
from planner.engine.kernel import as_index, halted, lean_kernel
from planner.engine.priority_queue import ENTRY, pop, push
from planner.engine.run import Run
from planner.models.robot.fleet.hungarian import assign
from planner.models.robot.fleet.incumbent import FleetIncumbent, without_loops
from planner.models.robot.fleet.pattern_database import patterns_of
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
    is_new,
    packed,
    take_step,
    unpacked,
)
from planner.models.robot.fleet.work import ROUNDING, Task, Work
from planner.models.robot.parameters import SizeLimits

_STATES, _QUEUED, _SOLVED = 0, 1, 2
_SLACK = 1e-12


class _Room(NamedTuple):
    heap: Array
    counts: Ints
    ends: Ints
    duals: Floats
    links: Ints


def is_small(task: Task) -> bool:
    work = task.work
    return len(work.origin) <= SizeLimits.exact_loads and len(work.home) <= SizeLimits.exact_trucks


class AStar:
    def __init__(self, best: FleetIncumbent) -> None:
        task, work = best.task, best.task.work
        loads, trucks = len(work.origin), len(work.home)
        timed = bool(work.soonest or np.isfinite(work.limit).any())
        labels = CLOCKS + trucks + loads * (timed and work.hand_over)
        most = SizeLimits.exact_bytes // (8 * labels + 2 * (loads + 2 * trucks) + 16)
        needed = task.territories.hand_overs(task.spots[None], task.problem.target[:, None])
        self._states = states = States(
            where=np.empty((most, loads + 2 * trucks), np.int16),
            label=np.empty((most, labels)),
            step=np.empty(most, np.int64),
            bucket=np.zeros(min(most, 3**loads * 4 ** min(4, len(work.reloads))) | 1, np.int64),
            same_bucket=np.empty(most, np.int64),
            needed=needed if work.hand_over else np.where(needed > 0, np.inf, 0.0),
            patterns=patterns_of(task, timed and trucks > 1),
            timed=timed,
        )
        states.where[0], states.label[0] = np.concatenate([work.origin, work.home, [ACTIVE] * trucks]), 0.0
        width = loads + trucks + 1
        self._room = _Room(
            np.empty(SizeLimits.exact_bytes // 16, ENTRY), np.zeros(3, np.int64),
            np.zeros((2, width), np.int64), np.zeros((3, width)), np.zeros((3, width), np.int64),
        )  # fmt: skip
        self._best, self.finished = best, False
        """Whether it has its proof, or has run out of memory."""

    def advance(self, steps: int, run: Run) -> None:
        best, (heap, counts, *_) = self._best, self._room
        cutoff = best.value * (1 - (0.9 * run.gap if run.gap > OPTIMAL_GAP else ROUNDING))
        going = _search(best.task.work, self._states, self._room, cutoff, steps, run.flag)
        if counts[_SOLVED]:
            best.offer(self._carries(int(counts[_SOLVED])))
        self.finished = not going
        # What was pruned lay above an earlier cutoff, which is no lower than this one.
        bound = min(cutoff, heap[0]["key"] if counts[_QUEUED] else math.inf)
        if best.task.complete:
            best.raise_bound(best.value if bound >= best.value * (1 - ROUNDING) else bound)

    def _carries(self, state: int) -> Ints:
        carries = []
        while state:
            state, truck, load, stop, _ = unpacked(self._states.step[state])
            if load < RETIRE:
                carries.append([truck, load, int(self._states.where[state, load]), stop])
        return without_loops(carries[::-1])


@lean_kernel
def _search(work: Work, states: States, room: _Room, cutoff: float, steps: int, flag: Ints) -> bool:
    """Returns whether there is more to do. A plan that it finds is the best."""
    heap, counts, trucks = room.heap, room.counts, len(work.home)
    widest = len(work.origin) * (len(work.reloads) + 1) * trucks + 2
    for _ in range(steps):
        new, bound = counts[_STATES], 0.0
        if new:
            if not counts[_QUEUED] or heap[0].key >= cutoff:
                return False
            if new == len(states.step) or counts[_QUEUED] + widest >= len(heap):
                return False
            if halted(flag):
                break
            bound = heap[0].key
            take_step(work, states, heap[0].item, new)
            counts[_QUEUED] = pop(heap, counts[_QUEUED])
            if not is_new(states, new, trucks, bound if work.soonest else 0.0):
                continue
        counts[_STATES] += 1
        if _expand(work, states, room, new, bound, cutoff):
            counts[_SOLVED], counts[_QUEUED] = new, 0
            return False
    return True


@lean_kernel
def _expand(work: Work, states: States, room: _Room, state: int, bound: float, cutoff: float) -> bool:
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
    if k < 0:
        return size == 0
    last, lost = last_return(work, states, state)
    last, more, used = max(last, last_delivery(work, states, state)), max(reloads, waiting), used + lost
    if (
        last == np.inf
        or last > longest
        or label[RELOADS] + more > work.most_reloads
        or (waiting and not left)
    ):
        return False
    rest += assign(shortest, ends, size, duals, links)
    if rest == np.inf:
        return False

    # Dearer trucks pay more than `rate` at least on their way home. Time counts as distance at each speed.
    paid, handling = label[PAID], work.handling * slowest
    for other in range(trucks):
        if status[other] != RETIRED and other != k:
            way_home = work.distance[work.access[other], where[loads + other], work.home[other]]
            paid += (work.rate[other] - rate) * way_home
    distance, at, speed = work.distance[work.access[k]], where[loads + k], work.speed[k]
    way_home, effort = distance[at, work.home[k]], used + rest + handling * (left + more)
    if work.soonest:
        bound = max(bound, label[FINISH], last, effort / speeds)
    else:
        bound = max(bound, paid + rate * rest + (work.rate[k] - rate) * way_home + work.reload_cost * more)
    if bound >= cutoff or effort * (1 - _SLACK) > allowed:
        return False

    if status[k] == ACTIVE:
        if (work.hand_over or not lying) and (size - left > 1 or not left):
            key = max(bound, label[CLOCKS + k] + way_home / speed) if work.soonest else bound
            counts[_QUEUED] = push(heap, counts[_QUEUED], key, packed(state, k, RETIRE, 0, -1))
        if work.hand_over and left and size - left - waiting > 1:
            counts[_QUEUED] = push(heap, counts[_QUEUED], bound, packed(state, k, WAIT, 0, -1))
    column, (own_time, offset), entry = -1, states.patterns, pattern_of(states, state, k)
    for load in range(loads):
        place, target = where[load], work.target[load]
        column += place != target
        twin = load > 0 and work.target[load - 1] == target and where[load - 1] == place == work.origin[load]
        if place == target or (
            status[k] != load if status[k] >= 0 else twin and work.origin[load - 1] == place
        ):
            continue
        ready = label[CLOCKS + trucks + load] if states.timed and work.hand_over else 0.0
        begin = max(ready, label[CLOCKS + k] + distance[at, place] / speed)
        others = rest - shortest[place, target] - duals[0, row] - duals[1, column] - _SLACK * rest
        for slot in range(len(work.reloads) + 1):
            stop = work.reloads[slot] if slot < len(work.reloads) else target
            if slot < len(work.reloads) and stop in (target, as_index(place), work.origin[load]):
                continue
            put_down, length = stop != target, distance[at, place] + distance[place, stop]
            way_home, onward = distance[stop, work.home[k]], max(0.0, others + shortest[stop, target])
            more = put_down + reloads - states.needed[load, place] + states.needed[load, stop]
            if length + way_home + onward + more == np.inf or label[RELOADS] + more > work.most_reloads:
                continue
            end = begin + distance[place, stop] / speed + work.handling
            effort = used + speed * (end - label[CLOCKS + k]) + onward + handling * (left - 1 + more)
            shift = offset[k, load, stop] - offset[k, load, place] + offset[k, loads, stop]
            back = end + own_time[entry + shift]
            if work.soonest:
                key = max(bound, back, effort / speeds)
            else:
                dearer = (work.rate[k] - rate) * way_home
                key = max(
                    bound, paid + work.rate[k] * length + rate * onward + dearer + work.reload_cost * more
                )
            if key >= cutoff or back == np.inf or back > work.limit[k] or effort * (1 - _SLACK) > allowed:
                continue
            for called in range(-1, trucks if put_down else 0):
                if called < 0 or status[called] == WAITING:
                    counts[_QUEUED] = push(heap, counts[_QUEUED], key, packed(state, k, load, stop, called))
    return False
