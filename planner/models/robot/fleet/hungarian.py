"""The Hungarian method (Kuhn 1955) for the small assignments that a kernel solves by the million.

Exact. scipy's cannot be called from a kernel, and gives no duals.
"""

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.engine.kernel import lean_kernel


@lean_kernel
def assign(distance: Floats, ends: Ints, size: int, duals: Floats, links: Ints) -> float:
    """The least distance from the first `size` of `ends[0]` to those of `ends[1]`, in O(size³).

    Leaves their duals in `duals[0]` and `duals[1]`. `duals` and `links` have three rows and a spare column.
    """
    of_row, of_column, reach = duals[0], duals[1], duals[2]
    owner, came_from, seen = links[0], links[1], links[2]
    for column in range(size + 1):
        of_row[column], of_column[column], owner[column] = 0.0, 0.0, -1
    for first in range(size):
        for column in range(size + 1):
            reach[column], seen[column] = np.inf, 0
        owner[size], last = first, size
        while owner[last] >= 0:
            seen[last], row, step, nearest = 1, owner[last], np.inf, 0
            for column in range(size):
                if not seen[column]:
                    length = distance[ends[0, row], ends[1, column]] - of_row[row] - of_column[column]
                    if length < reach[column]:
                        reach[column], came_from[column] = length, last
                    if reach[column] < step or (reach[column] == step and owner[column] < 0):
                        step, nearest = reach[column], column
            if step == np.inf:
                return step
            for column in range(size + 1):
                if seen[column]:
                    of_row[owner[column]] += step
                    of_column[column] -= step
                else:
                    reach[column] -= step
            last = nearest
        while last != size:
            owner[last], last = owner[came_from[last]], came_from[last]
    total = 0.0
    for column in range(size):
        total += distance[ends[0, owner[column]], ends[1, column]]
    return total
