"""Joins segments into chains that run from one junction to the next.

In arrays, since a networkx graph of ten million points would take gigabytes.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Bools
from planner.files.roads.segments import Segments
from planner.files.roads.ways import Progress

LONGEST_KM = 0.5
"""Places snap to junctions, so a chain ends at the first bend past this length."""


class Chain(NamedTuple):
    points: list[int]
    km: float
    minutes: float
    one_way: bool


def chains_of(segments: Segments, progress: Progress) -> Iterator[Chain]:
    count = len(segments.tails)
    ends = np.concatenate([segments.tails, segments.heads])
    # At a point with two segments, the sum of their numbers less the one is the other.
    sums = np.bincount(ends, np.tile(np.arange(count), 2)).astype(np.int64).tolist()
    is_junction = _junctions(segments)
    tails, heads, km, minutes = (
        a.tolist() for a in (segments.tails, segments.heads, segments.km, segments.minutes)
    )
    one_way, stops, used = segments.one_way.tolist(), is_junction.tolist(), [False] * count
    # From junctions first. What is left then are rings that meet no other road.
    starts = np.flatnonzero(is_junction[ends] & np.concatenate([np.ones(count, bool), ~segments.one_way]))
    done = 0
    for start in [*starts.tolist(), *range(count)]:
        segment = start % count
        if used[segment]:
            continue
        point = tails[segment] if start < count else heads[segment]
        stops[point] = True
        points, length, time = [point], 0.0, 0.0
        while not used[segment]:
            following = tails[segment] + heads[segment] - point
            if following == points[0]:  # a link needs two different ends
                yield Chain(points, length, time, one_way[segment])
                points, length, time = [point], 0.0, 0.0
            used[segment], point = True, following
            points.append(point)
            length, time, done = length + km[segment], time + minutes[segment], done + 1
            if done % 5000 == 0:
                progress(done / count)
            if stops[point] or length >= LONGEST_KM:
                yield Chain(points, length, time, one_way[segment])
                points, length, time = [point], 0.0, 0.0
            if not stops[point]:
                segment = sums[point] - segment


def _junctions(segments: Segments) -> Bools:
    """All points but those that one road just passes through."""
    size, one_way = len(segments.points), segments.one_way
    leaving, arriving = (
        np.bincount(end[one_way], minlength=size) for end in (segments.tails, segments.heads)
    )
    degrees = np.bincount(np.concatenate([segments.tails, segments.heads]), minlength=size)
    return (degrees != 2) | (leaving != arriving) | np.isnan(segments.points).any(axis=1)
