"""The states of the exact search, the steps between them, and which state makes another needless.

A state is a row of `where` (each load's station, each truck's station, each truck's status) and a row of
`label` (cost, reloads, the latest finish of a retired truck, each truck's clock, and when each load was put
down). The first active truck carries a load, retires, or starts to wait. Whoever puts a load down may call
a waiting truck, which carries it next. Each plan arises from exactly one sequence of such steps.
"""

from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Array, Floats, Ints
from planner.engine.kernel import lean_kernel
from planner.models.robot.fleet.pattern_database import Patterns
from planner.models.robot.fleet.work import Work

ACTIVE, WAITING, RETIRED = -1, -2, -3
"""A truck that was called has the load's number for its status."""
PAID, RELOADS, FINISH, CLOCKS = 0, 1, 2, 3
RETIRE, WAIT = 254, 255
"""In a step, in place of a load."""
_63_BITS = 2**63 - 1


class States(NamedTuple):
    where: Array
    label: Floats
    step: Ints
    """How it was reached."""
    bucket: Ints
    same_bucket: Ints
    """A hash table by `where`, in which 0 ends a chain."""
    needed: Floats
    """The fewest further hand-overs, by load and station."""
    patterns: Patterns
    timed: bool


@lean_kernel
def packed(state: int, truck: int, load: int, stop: int, called: int) -> int:
    """A step as one number. `called` is a truck, or −1."""
    return state << 32 | truck << 28 | (called + 1) << 24 | load << 16 | stop


@lean_kernel
def unpacked(step: int) -> tuple[int, int, int, int, int]:
    return step >> 32, step >> 28 & 15, step >> 16 & 255, step & 65535, (step >> 24 & 15) - 1


@lean_kernel
def take_step(work: Work, states: States, step: int, new: int) -> None:
    old, k, load, stop, called = unpacked(step)
    where, label, loads, trucks = states.where[new], states.label[new], len(work.origin), len(work.home)
    for column in range(len(where)):
        where[column] = states.where[old, column]
    for column in range(len(label)):
        label[column] = states.label[old, column]
    states.step[new], distance, at = step, work.distance[work.access[k]], where[loads + k]
    if load == WAIT:
        where[loads + trucks + k] = WAITING
        return
    if load == RETIRE:
        length = distance[at, work.home[k]]
        where[loads + k], where[loads + trucks + k] = work.home[k], RETIRED
        if work.soonest:
            label[FINISH] = max(label[FINISH], label[CLOCKS + k] + length / work.speed[k])
        label[CLOCKS + k] = 0.0
    else:
        empty, loaded, put_down = (
            distance[at, where[load]],
            distance[where[load], stop],
            stop != work.target[load],
        )
        length, ready = empty + loaded, CLOCKS + trucks + load
        if states.timed:
            begin = max(label[CLOCKS + k] + empty / work.speed[k], label[ready] if work.hand_over else 0.0)
            label[CLOCKS + k] = begin + loaded / work.speed[k] + work.handling
            if work.hand_over:
                label[ready] = label[CLOCKS + k] * put_down
        where[load], where[loads + k], where[loads + trucks + k] = stop, stop, ACTIVE
        if called >= 0:
            where[loads + trucks + called] = load
        label[RELOADS] += put_down and work.most_reloads < np.inf
        label[PAID] += work.reload_cost * (put_down and not work.soonest)
    if not work.soonest:
        label[PAID] += work.rate[k] * length


@lean_kernel
def is_new(states: States, new: int, trucks: int, bound: float) -> bool:
    """Enters the state in the table, unless one there is as good in every respect. No plan through it has a
    value below `bound`."""
    where, label, digest = states.where, states.label, 0
    for column in range(where.shape[1]):
        digest = ((digest + int(where[new, column])) * 6364136223846793005 + 1442695040888963407) & _63_BITS
    slot = (digest >> 33) % len(states.bucket)
    earliest = np.inf
    for k in range(trucks):
        if where[new, where.shape[1] - trucks + k] != RETIRED:
            earliest = min(earliest, label[new, CLOCKS + k])
    old = states.bucket[slot]
    while old:
        covers = True
        for column in range(label.shape[1]):
            harmless = bound if column == FINISH else earliest if column >= CLOCKS + trucks else 0.0
            if label[old, column] > max(label[new, column], harmless):
                covers = False
                break
        for column in range(where.shape[1] if covers else 0):
            covers &= where[old, column] == where[new, column]
        if covers:
            return False
        old = states.same_bucket[old]
    states.same_bucket[new], states.bucket[slot] = states.bucket[slot], new
    return True
