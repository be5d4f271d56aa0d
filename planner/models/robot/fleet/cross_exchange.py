"""Moves that swap two stretches of legs: CROSS-exchange (Taillard and others 1997).

A stretch may be empty, which gives or-opt, or reach the end of its route, which gives 2-opt*. One may be
entered in its middle. None is reversed, since a load has a direction. A gap (k, i) is truck k's empty run
before its leg i, or its way home.
"""

from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Ints
from planner.engine.chance import pick
from planner.engine.kernel import as_index, lean_kernel
from planner.models.robot.fleet.routes import Routes, measure, score

Move = tuple[int, int, int, int, int, int, int]
"""(a, i, entry, i_end, b, j, j_end): truck a's legs from i, entered at `entry`, change places with b's."""
Stretch = tuple[int, int, int]
Stretches = tuple[Stretch, Stretch, Stretch, Stretch, Stretch, Stretch]


class Neighbours(NamedTuple):
    near: Ints
    """For each station, the stations most worth running empty to."""
    first: Ints
    leaving: Ints
    """From `first[station]` on: the legs that begin there, and −1 − k for each truck k that ends there."""


@lean_kernel
def _stretches(move: Move, size_a: int, size_b: int) -> tuple[Stretches, Stretches]:
    """What the routes of a and b consist of after the move."""
    a, i, entry, i_end, b, j, j_end = move
    zero = as_index(0)
    late, early, other, none = (a, entry, i_end), (a, i, entry), (b, j, j_end), (a, zero, zero)
    of_b = (b, zero, j), late, early, (b, j_end, size_b), none, none
    if a != b:
        return ((a, zero, i), other, (a, i_end, size_a), none, none, none), of_b
    if j_end <= i:
        return ((a, zero, j), late, early, (a, j_end, i), other, (a, i_end, size_a)), of_b
    return ((a, zero, i), other, (a, i_end, j), late, early, (a, j_end, size_a)), of_b


@lean_kernel
def _change_for(routes: Routes, k: int, stretches: Stretches) -> float:
    distance, order, legs, trucks = routes
    access, at, length, size = trucks[k].access, trucks[k].home, 0.0, 0
    for owner, begin, end in stretches:
        size += end - begin
        if begin < end and trucks[owner].access == access:
            first, last = legs[order[owner, begin]], legs[order[owner, end - 1]]
            length += distance[access, at, first.origin] + (last.driven - first.reached)
            at = last.target
            continue
        for index in range(begin, end):
            leg = legs[order[owner, index]]
            length += distance[access, at, leg.origin] + distance[access, leg.origin, leg.target]
            at = leg.target
            if length == np.inf:
                return length
    return score(trucks, k, length + distance[access, at, trucks[k].home], size, 0.0) - trucks[k].score


@lean_kernel
def exchange(routes: Routes, move: Move, spare: Ints) -> None:
    _, order, _, trucks = routes
    a, b = move[0], move[4]
    both, sides = _stretches(move, trucks[a].size, trucks[b].size), 1 + (a != b)
    for side in range(sides):
        size = 0
        for owner, begin, end in both[side]:
            for index in range(begin, end):
                spare[side, size] = order[owner, index]
                size += 1
        trucks[b if side else a].size = size
    for side in range(sides):
        k = b if side else a
        for index in range(trucks[k].size):
            order[k, index] = spare[side, index]
        measure(routes, k)


@lean_kernel
def _gap_near(routes: Routes, neighbours: Neighbours, k: int, index: int) -> tuple[int, int]:
    """A gap that leads to a good place to go from the beginning of this one."""
    _, order, legs, trucks = routes
    near, first, leaving = neighbours
    draw = np.random.random()
    at = legs[order[k, index - 1]].target if index else trucks[k].home
    station = near[at, int(draw * draw * near.shape[1])]
    count = first[station + 1] - first[station]
    if count:
        leg = leaving[first[station] + (pick(count) if count > 1 else 0)]
        if leg < 0:
            return -1 - leg, trucks[-1 - leg].size
        if legs[leg].truck >= 0:
            return legs[leg].truck, legs[leg].index
    return k, index


@lean_kernel
def best_exchange(routes: Routes, neighbours: Neighbours, a: int, i: int, tries: int) -> tuple[float, Move]:
    """Joins gap (a, i) to a near one, and samples ways to mend the routes. Returns the best and its change
    in score, leaving out waiting."""
    trucks = routes.trucks
    b, j = _gap_near(routes, neighbours, a, i)
    if (a == b and i == j) or np.random.random() < 0.05:
        b = pick(len(trucks))
        j = pick(trucks[b].size + 1)
    size_a, size_b, low, high = trucks[a].size, trucks[b].size, min(i, j), max(i, j)
    least, best = np.inf, (a, i, i, i, b, j, j)
    for attempt in range(tries if a != b else min(tries, 2 + 2 * (high - low)) if i != j else 0):
        if a == b and attempt == 0:
            move = (a, low, low, low + 1, a, high, high) if i > j else (a, j - 1, j - 1, j, a, i, i)
            if high - low == 1:
                continue
        elif a == b:  # the legs between the gaps close to a loop, which goes elsewhere
            entry = low + pick(high - low)
            k, index = _gap_near(routes, neighbours, a, entry if entry > low else high)
            if k == a and low <= index <= high:
                continue
            move = a, low, entry, high, k, index, index
        elif attempt == 0:
            move = a, i, i, size_a, b, j, size_b
        elif attempt == 1:
            move = a, i, i, min(size_a, i + pick(as_index(3))), b, j, min(size_b, j + pick(as_index(3)))
        elif attempt % 3 == 2:
            k, index = _gap_near(routes, neighbours, b, j)
            if k == b and index > j:
                move = a, i, i, i, b, j, index
            elif k == a and index < i:
                move = a, index, index, i, b, j, j
            else:
                continue
        else:
            cut = pick(size_a + 1)
            k, index = _gap_near(routes, neighbours, a, cut)
            if k != b or (cut - i) * (index - j) < 0:
                continue
            move = a, min(i, cut), min(i, cut), max(i, cut), b, min(j, index), max(j, index)
        if move[1] == move[3] and move[5] == move[6]:
            continue
        both, change = _stretches(move, size_a, trucks[move[4]].size), 0.0
        for side in range(1 + (a != move[4])):
            change += _change_for(routes, move[4] if side else a, both[side])
        if change < least:
            least, best = change, move
    return least, best
