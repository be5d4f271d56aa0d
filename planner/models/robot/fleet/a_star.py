"""Exact plans for small fleets: A* (Hart, Nilsson and Raphael 1968) over the states of `states.py`."""

import math

import numpy as np

from planner.domain.arrays import Ints
from planner.domain.plan import OPTIMAL_GAP
from planner.engine.kernel import halted, lean_kernel
from planner.engine.priority_queue import ENTRY, pop
from planner.engine.run import Run
from planner.models.robot.fleet.expansion import QUEUED, SOLVED, STATES, Room, expand
from planner.models.robot.fleet.incumbent import FleetIncumbent, without_loops
from planner.models.robot.fleet.pattern_database import patterns_of
from planner.models.robot.fleet.states import (
    ACTIVE,
    CLOCKS,
    RETIRE,
    States,
    is_new,
    take_step,
    unpacked,
)
from planner.models.robot.fleet.work import ROUNDING, Task, Work
from planner.models.robot.tuning import SizeLimits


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
            patterns=patterns_of(task, trucks > 1),
            timed=timed,
        )
        states.where[0], states.label[0] = np.concatenate([work.origin, work.home, [ACTIVE] * trucks]), 0.0
        width = loads + trucks + 1
        self._room = Room(
            np.empty(SizeLimits.exact_bytes // 16, ENTRY), np.zeros(3, np.int64),
            np.zeros((2, width), np.int64), np.zeros((3, width)), np.zeros((3, width), np.int64),
        )  # fmt: skip
        self._best, self.finished = best, False
        """Whether it has its proof, or has run out of memory."""

    def advance(self, steps: int, run: Run) -> None:
        best, (heap, counts, *_) = self._best, self._room
        cutoff = best.value * (1 - (0.9 * run.gap if run.gap > OPTIMAL_GAP else ROUNDING))
        going = _search(best.task.work, self._states, self._room, cutoff, steps, run.flag)
        if counts[SOLVED]:
            best.offer(self._carries(int(counts[SOLVED])))
        self.finished = not going
        # What was pruned lay above an earlier cutoff, which is no lower than this one.
        bound = min(cutoff, heap[0]["key"] if counts[QUEUED] else math.inf)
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
def _search(work: Work, states: States, room: Room, cutoff: float, steps: int, flag: Ints) -> bool:
    """Returns whether there is more to do. A plan that it finds is the best."""
    heap, counts, trucks = room.heap, room.counts, len(work.home)
    widest = len(work.origin) * (len(work.reloads) + 1) * trucks + 2
    for _ in range(steps):
        new, bound = counts[STATES], 0.0
        if new:
            if not counts[QUEUED] or heap[0].key >= cutoff:
                return False
            if new == len(states.step) or counts[QUEUED] + widest >= len(heap):
                return False
            if halted(flag):
                break
            bound = heap[0].key
            take_step(work, states, heap[0].item, new)
            counts[QUEUED] = pop(heap, counts[QUEUED])
            if not is_new(states, new, trucks, bound if work.soonest else 0.0):
                continue
        counts[STATES] += 1
        if expand(work, states, room, new, bound, cutoff):
            counts[SOLVED], counts[QUEUED] = new, 0
            return False
    return True
