"""A sparse network on which no way is longer than the straight lane, so that its bounds hold for all lanes.

A lane is left out if a nearer one points almost the same way, as in Yao's (1982) graph. That one is then
shortened, by at most the factor `stretch`, until the way over it is no detour.
"""

import numpy as np

from planner.domain.arrays import Array, Floats, Ints
from planner.geo.sphere import EARTH_RADIUS_KM
from planner.models.cable.bounds.multipliers import fast_kernel
from planner.models.cable.problem import Problem
from planner.models.cable.shortest_paths import points_of


def spanner(problem: Problem, stretch: float) -> tuple[Ints, Array, Floats]:
    """Where each place's incoming arcs start, their tails and their lengths."""
    points, size = points_of(problem), problem.size
    geographic, factor = problem.scenario.geographic, problem.scenario.straight_factor
    work, left, counts, tails, lengths = np.zeros((5, size)), np.zeros(size, np.int32), [0], [], []
    found, reduced = np.zeros(size, np.int32), np.zeros(size)
    for head in range(size):
        work[:3], left[:] = points.T, np.arange(size)
        count = _lanes_into(head, work, left, found, reduced, 1 / stretch, geographic / 24)
        counts.append(count)
        tails.append(found[:count].copy())
        lengths.append(reduced[:count] * factor * (EARTH_RADIUS_KM if geographic else 1))
    return np.cumsum(counts), np.concatenate(tails), np.concatenate(lengths)


@fast_kernel
def _lanes_into(
    head: int, work: Floats, left: Array, tails: Array, lengths: Floats, share: float, bend: float
) -> int:
    """`work` holds the points of the places `left`, and their distances from `head` and the last tail."""
    x, y, z, away, beyond = work[0], work[1], work[2], work[3], work[4]
    size, count, nearest = len(left), -1, head
    while size > 0:
        here_x, here_y, here_z, tail = x[nearest], y[nearest], z[nearest], left[nearest]
        for other in range(size):
            square = (x[other] - here_x) ** 2 + (y[other] - here_y) ** 2 + (z[other] - here_z) ** 2
            beyond[other] = np.sqrt(square) * (1 + bend * square)  # a little short of a great circle
        if count < 0:
            for other in range(size):
                away[other] = beyond[other]
        length, least, kept, closest = away[nearest], share * away[nearest], 0, 0
        for other in range(size):
            gained = away[other] - beyond[other]
            if other == nearest or (gained > 0 and gained >= least):
                length = min(length, gained)
                continue
            x[kept], y[kept], z[kept], away[kept], left[kept] = (
                x[other],
                y[other],
                z[other],
                away[other],
                left[other],
            )
            closest = kept if away[kept] < away[closest] else closest
            kept += 1
        if count >= 0:
            tails[count], lengths[count] = tail, length
        size, count, nearest = kept, count + 1, closest
    return count
