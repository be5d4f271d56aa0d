"""The Lagrangian relaxation of a generalised assignment problem, with knapsacks by dynamic programming.

Each client has a multiplier for its whole demand, and each site takes the clients that profit it most.
"""

from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.engine.kernel import halted, lean_kernel

_ROUNDING = 1e-15
_TOGETHER = 100.0
"""Full knapsacks hardly change if all multipliers rise with the demands, so that move is this much longer."""


class Choices(NamedTuple):
    """The pairs that are undecided. Those of site i lie from `start[i]` to `start[i + 1]`."""

    start: Ints
    client: Ints
    cost: Floats
    size: Ints
    room: Ints
    """Of each site."""


class Ascent(NamedTuple):
    """The first five have an entry for each client, and the next two for each pair."""

    scale: Floats
    """Its demand, as a share of the mean: how far its multiplier moves."""
    multipliers: Floats
    """The best so far."""
    trial: Floats
    subgradient: Floats
    direction: Floats
    taken: Floats
    averaged: Floats
    table: Floats
    """The most profit from a site's first so many profitable pairs (row) within a load (column)."""


@lean_kernel
def ascend(choices: Choices, ascent: Ascent, steps: int, weight: float, cutoff: float, flag: Ints) -> float:
    """The best bound within `steps` of a deflected subgradient method, in which a new one has this `weight`.

    Each step starts from the last trial, good or bad: the volume algorithm, which goes back to the best,
    stalls far below the optimum here. It ends early at `cutoff`, or with a subgradient of 0: `taken` is then
    the best assignment.
    """
    scale, multipliers, trial, subgradient, direction, taken, averaged, _ = ascent
    bound, target, step = -np.inf, cutoff, 1.0
    for done in range(steps):
        value, length, drift, solved = _relax(choices, ascent), 0.0, 0.0, True
        for client in range(len(trial)):
            direction[client] += max(weight, 1 / (done + 1)) * (subgradient[client] - direction[client])
            length += scale[client] * direction[client] ** 2
            drift += scale[client] * direction[client] / len(trial)
            solved &= subgradient[client] == 0
        for pair in range(len(taken)):
            averaged[pair] += max(0.05, 1 / (done + 1)) * (taken[pair] - averaged[pair])
        if value > bound:
            bound = value
            for client in range(len(trial)):
                multipliers[client] = trial[client]
        if solved or bound >= cutoff or halted(flag):
            break
        if not done:  # steps that aim at the cutoff itself would never pass it
            target += 0.1 * (cutoff - bound)
        step *= steps ** (-1 / steps)
        reach = step * (target - bound) / max(length + _TOGETHER * len(trial) * drift**2, 1e-3)
        for client in range(len(trial)):
            trial[client] += reach * scale[client] * (direction[client] + _TOGETHER * drift)
    return bound


@lean_kernel
def _relax(choices: Choices, ascent: Ascent) -> float:
    start, client, cost, size, room = choices
    _, _, trial, subgradient, _, taken, _, table = ascent
    value = magnitude = 0.0
    for at in range(len(trial)):
        value, magnitude, subgradient[at] = value + trial[at], magnitude + abs(trial[at]), 1.0
    for site in range(len(room)):
        left, wanted = room[site], 0
        for pair in range(start[site], start[site + 1]):
            taken[pair] = trial[client[pair]] > cost[pair]
            wanted += size[pair] if taken[pair] else 0
        row = _fill(choices, trial, site, table) if wanted > left else 0
        for pair in range(start[site + 1] - 1, start[site] - 1, -1):
            if taken[pair] and row:
                taken[pair], row = table[row, left] > table[row - 1, left], row - 1
            if taken[pair]:
                left -= size[pair]
                value -= trial[client[pair]] - cost[pair]
                subgradient[client[pair]] -= 1
    return value - _ROUNDING * magnitude


@lean_kernel
def _fill(choices: Choices, multipliers: Floats, site: int, table: Floats) -> int:
    """Fills the site's table, and returns its last row."""
    row, width = 0, choices.room[site] + 1
    for load in range(width):
        table[0, load] = 0.0
    for pair in range(choices.start[site], choices.start[site + 1]):
        profit = multipliers[choices.client[pair]] - choices.cost[pair]
        if profit > 0:
            _extend(table[row, :width], table[row + 1, :width], choices.size[pair], profit)
            row += 1
    return row


@lean_kernel
def _extend(before: Floats, after: Floats, size: int, profit: float) -> None:
    """One more item. Loops that count from 0 over slices are the ones that compile to vector code."""
    for load in range(min(size, len(before))):
        after[load] = before[load]
    without, best = before[size:], after[size:]
    for load in range(len(best)):
        packed = before[load] + profit
        best[load] = packed if packed > without[load] else without[load]


@lean_kernel
def price(choices: Choices, multipliers: Floats, table: Floats, taking: Floats, leaving: Floats) -> None:
    """What each site loses if it must take a pair, and if it must leave it.

    The table holds the pairs before each one, and its last two rows take turns to hold those after it.
    """
    start, client, cost, size, room = choices
    for site in range(len(room)):
        row, full = _fill(choices, multipliers, site, table), room[site]
        whole, after, spare = table[row], table[-1, : full + 1], table[-2, : full + 1]
        for load in range(full + 1):
            after[load] = 0.0
        for pair in range(start[site + 1] - 1, start[site] - 1, -1):
            profit, left = multipliers[client[pair]] - cost[pair], full - size[pair]
            beside, without = whole[left] if left >= 0 else -np.inf, whole[full]
            if profit > 0:
                row, beside, without = row - 1, -np.inf, 0.0
                for load in range(full + 1):
                    without = max(without, table[row, load] + after[full - load])
                    if load <= left:
                        beside = max(beside, table[row, load] + after[left - load])
                _extend(after, spare, size[pair], profit)
                after, spare = spare, after
            taking[pair], leaving[pair] = whole[full] - beside - profit, whole[full] - without
