"""The cheapest empty runs from where loads end to where loads begin: a transportation problem.

Solved exactly by successive shortest paths with potentials (Edmonds and Karp 1972). The facility model's flow
keeps lists of arcs between few sites. Here every pair is an arc, and there are too many to store.
"""

from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.engine.kernel import halted, kernel
from planner.engine.run import Run
from planner.models.robot.stations import Metric, Stations, distance
from planner.models.robot.tuning import SizeLimits


class Transport(NamedTuple):
    empties: Ints
    """Rows of from, to and count. Incomplete if the run ended first."""
    potential: Floats
    """No two stations' potentials differ by more than their distance. An empty run's *reduced* length, its
    length less the rise in potential, is thus never negative, and is 0 for the cheapest."""
    distance: float
    """Every plan drives this far, plus its loads' detours, plus the reduced lengths of its empty runs."""


def cheapest_transport(stations: Stations, run: Run) -> Transport:
    """If that is too large or would take half the time left, the nearest free pickup and potentials of 0."""
    origin, target, size, metric = stations.origin, stations.target, len(stations), stations.metric
    need = np.bincount(origin, minlength=size) - np.bincount(target, minlength=size)
    sources, sinks = np.flatnonzero(need < 0), np.flatnonzero(need > 0)
    loaded = float(stations.between(origin, target).sum())
    if len(sources) * len(sinks) <= SizeLimits.balanced_pairs:
        flow = np.zeros((len(sinks), len(sources)), dtype=np.int32)
        with run.part(run.remaining / 2) as part:
            source_potentials = _successive_paths(
                metric, sources, sinks, -need[sources], need[sinks], flow, part.flag
            )
            finished = not part.flag[0]
        if finished:
            potential = _extended(metric, sources, source_potentials, size)
            # A far station's potential would round away the short runs around it.
            potential = np.minimum(potential, potential[sinks].max(initial=0.0) + loaded)
            sink, source = np.nonzero(flow)
            empties = np.column_stack([sources[source], sinks[sink], flow[sink, source]])
            return Transport(empties, potential, loaded + float(need @ potential))
    return Transport(_nearest_first(metric, sources, sinks, need, run.flag), np.zeros(size), loaded)


def transport_duals(table: Floats, supply: Ints, demand: Ints, run: Run) -> Floats | None:
    """The duals of the rows in the cheapest transport over any `table`. None if the run ends first."""
    rows, columns = np.arange(len(supply)), np.arange(len(demand))
    flow = np.zeros((len(columns), len(rows)), dtype=np.int32)
    potentials = _successive_paths(Metric(table), rows, columns, supply.copy(), demand.copy(), flow, run.flag)
    return None if run.flag[0] else -potentials


@kernel
def _nearest_first(metric: Metric, sources: Ints, sinks: Ints, need: Ints, flag: Ints) -> Ints:
    """Overwrites `sinks` and `need`."""
    empties, count, left = np.zeros((len(sources) + len(sinks), 3), np.int64), 0, len(sinks)
    for source in sources:
        while need[source] < 0 and not halted(flag):
            best, least = 0, np.inf
            for k in range(left):
                length = distance(metric, source, sinks[k])
                if length < least:
                    best, least = k, length
            sink = sinks[best]
            amount = min(-need[source], need[sink])
            empties[count, 0], empties[count, 1], empties[count, 2] = source, sink, amount
            need[source], need[sink], count = need[source] + amount, need[sink] - amount, count + 1
            if need[sink] == 0:
                left -= 1
                sinks[best] = sinks[left]
    return empties[:count]


@kernel
def _successive_paths(
    metric: Metric, sources: Ints, sinks: Ints, supply: Ints, demand: Ints, flow: Ints, flag: Ints
) -> Floats:
    """Fills `flow` along shortest augmenting paths, and returns the potentials of the sources."""
    rows, columns = len(sources), len(sinks)
    low, high = np.zeros(rows), np.zeros(columns)
    reach, row_reach = np.zeros(columns), np.zeros(rows)
    came_from, row_came_from = np.zeros(columns, np.int64), np.zeros(rows, np.int64)
    waiting, scanned, seen = np.arange(columns), np.zeros(rows, np.int64), np.full(rows, -1)
    senders, sender_count = np.zeros(columns, np.int64), np.zeros(columns, np.int64)
    search = 0
    for first in range(rows):
        while supply[first] > 0 and not halted(flag):
            search += 1
            for column in range(columns):
                reach[column], waiting[column] = np.inf, column
            scanned[0], seen[first], row_reach[first] = first, search, 0.0
            done, count, left, level = 0, 1, columns, 0.0
            while True:
                while done < count:
                    row = scanned[done]
                    done += 1
                    for k in range(left):
                        column = waiting[k]
                        length = (
                            level + distance(metric, sources[row], sinks[column]) + low[row] - high[column]
                        )
                        if length < reach[column]:
                            reach[column], came_from[column] = length, row
                best, level = 0, np.inf
                for k in range(left):
                    length = reach[waiting[k]]
                    if length < level or (length == level and demand[waiting[k]] > 0):
                        best, level = k, length
                column, left = waiting[best], left - 1
                waiting[best], waiting[left] = waiting[left], column
                if demand[column] > 0:
                    break
                # Most sinks have one sender, and the sum of the senders then names it.
                lone = sender_count[column] == 1
                for row in range(senders[column] if lone else 0, senders[column] + 1 if lone else rows):
                    if flow[column, row] > 0 and seen[row] != search:
                        seen[row], row_reach[row], row_came_from[row], scanned[count] = (
                            search,
                            level,
                            column,
                            row,
                        )
                        count += 1
            for k in range(count):
                low[scanned[k]] -= level - row_reach[scanned[k]]
            for k in range(left, columns):
                high[waiting[k]] -= level - reach[waiting[k]]
            amount, row = min(supply[first], demand[column]), came_from[column]
            while row != first:
                amount, row = min(amount, flow[row_came_from[row], row]), came_from[row_came_from[row]]
            supply[first] -= amount
            demand[column] -= amount
            row, change = came_from[column], amount
            while True:
                used = int(flow[column, row] + change > 0) - int(flow[column, row] > 0)
                flow[column, row] += change
                sender_count[column] += used
                senders[column] += used * row
                if change < 0:
                    row = came_from[column]
                elif row == first:
                    break
                else:
                    column = row_came_from[row]
                change = -change
    return low


@kernel
def _extended(metric: Metric, sources: Ints, source_potentials: Floats, size: int) -> Floats:
    """The highest potentials that keep those of the sources. They bound the cost whatever those are."""
    potential = np.full(size, np.inf)
    for k in range(len(sources)):
        for station in range(size):
            potential[station] = min(
                potential[station], source_potentials[k] + distance(metric, sources[k], station)
            )
    for station in range(size):
        if potential[station] == np.inf:
            potential[station] = 0.0
    return potential


@kernel
def nearest_reduced(
    metric: Metric, potential: Floats, ones: Ints, others: Ints, groups: Ints, count: int, flag: Ints
) -> tuple[Ints, Floats]:
    """For each of `ones`, the `count` stations among `others` with the least reduced length from it, and
    those lengths. Skips stations of its own group. Missing entries are −1 and infinity."""
    found, lengths = np.full((len(ones), count), -1), np.full((len(ones), count), np.inf)
    for row in range(len(ones)):
        if halted(flag):
            break
        one = ones[row]
        # Rows begin at different stations, so that ties do not always go to the same few.
        for k in range(row * 7919 % max(1, len(others)) - len(others), row * 7919 % max(1, len(others))):
            other = others[k]
            length = max(0.0, distance(metric, one, other) + potential[one] - potential[other])
            if length < lengths[row, count - 1] and (groups[one] < 0 or groups[one] != groups[other]):
                slot = count - 1
                while slot > 0 and lengths[row, slot - 1] > length:
                    found[row, slot], lengths[row, slot] = found[row, slot - 1], lengths[row, slot - 1]
                    slot -= 1
                found[row, slot], lengths[row, slot] = other, length
    return found, lengths
