"""How long each truck still needs if the others took no time.

A pattern database (Culberson and Schaeffer 1998). To one truck, stations between which the others can move a
load are all alike. Few patterns remain, and the time for each is found by value iteration.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from planner.domain.arrays import Floats, Ints
from planner.models.robot.fleet.work import Task
from planner.models.robot.tuning import SizeLimits


class Patterns(NamedTuple):
    time: Floats
    """For the goal cost without handling, so that it gives the distance too."""
    offset: Ints
    """By truck, load and station, and in the last row by the truck's own station. They sum to the entry."""


def patterns_of(task: Task, with_loads: bool) -> Patterns:
    """Without loads, it holds only each truck's way home."""
    with_loads &= len(task.work.reloads) <= SizeLimits.pattern_stations
    tables, offsets = zip(*(_for_truck(task, k, with_loads) for k in range(len(task.work.home))), strict=True)
    offset = np.array(offsets)
    offset[:, -1] += np.cumsum([0, *(table.size for table in tables)])[:-1, None]
    return Patterns(np.concatenate([table.ravel() for table in tables]), offset)


def _for_truck(task: Task, k: int, with_loads: bool) -> tuple[Floats, Ints]:
    work, size = task.work, len(task.spots)
    travel, alike = work.distance[work.access[k]] / work.speed[k], _alike_to(task, k)
    pattern, moves, shape, done = np.zeros((len(work.origin), size), np.int64), [], [size], []
    for load, (origin, target) in enumerate(zip(work.origin, work.target, strict=True)):
        stops = np.unique([origin, target, *work.reloads])
        _, kinds = np.unique(alike[stops], return_inverse=True)
        fits = np.prod(shape) * (kinds.max() + 1) * len(stops) <= SizeLimits.patterns
        if alike[origin] != alike[target] and fits and with_loads:
            pattern[load, stops] = kinds
            moves += [
                (load, one, other) for one, other in product(stops, stops) if alike[one] != alike[other]
            ]
        shape.append(pattern[load].max() + 1)
        done.append(pattern[load, target])

    time = np.full(shape, np.inf)
    time[(slice(None), *done)] = travel[:, work.home[k]]
    gained = True
    while gained:
        gained = False
        for load, one, other in moves:
            if travel[one, other] < np.inf and one != work.target[load]:
                view = time.swapaxes(1, load + 1)
                rest = view[other, pattern[load, other]] + (travel[one, other] + work.handling * work.soonest)
                new, old = np.add.outer(travel[:, one], rest), view[:, pattern[load, one]]
                gained |= bool((new < old).any())
                np.minimum(old, new, out=old)
    strides = np.cumprod([1, *shape[:0:-1]])[::-1]
    return time, np.vstack([pattern * strides[1:, None], np.arange(size) * strides[0]])


def _alike_to(task: Task, k: int) -> Ints:
    """Numbers the sets of stations that the territories of the other trucks join."""
    territories = task.territories
    holds = territories.holds[:, task.spots][np.delete(territories.of_truck, k)]
    alike = len(holds) + np.arange(len(task.spots))
    if len(holds):
        for group, stations in zip(connected_components(holds @ holds.T)[1], holds, strict=True):
            alike[stations] = group
    return alike
