"""Shortest ways between places: along the links, or straight."""

import numpy as np
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from planner.domain.arrays import Floats, Ints
from planner.geo.sphere import chord_to_distance, embedded
from planner.models.cable.problem import Problem

_CELLS_AT_ONCE = 100_000


def points_of(problem: Problem) -> Floats:
    return embedded(problem.places.positions, problem.scenario.geographic)


def length_of_chords(problem: Problem, chords: Floats) -> Floats:
    scenario = problem.scenario
    return chord_to_distance(chords, scenario.geographic) * scenario.straight_factor


def nearest(problem: Problem, sources: Ints) -> tuple[Floats, Ints, list[int]]:
    """For every place: the distance to the nearest of `sources`, which one that is, and the place before."""
    if problem.roads is None:
        points = points_of(problem)
        chords, found = KDTree(points[sources]).query(points)
        distance, source = length_of_chords(problem, chords), sources[found]
        parent = source.copy()
    else:
        distance, parent, source = dijkstra(
            problem.roads, indices=sources, return_predecessors=True, min_only=True
        )
    parent[sources], source[sources] = -1, sources
    return distance, source, parent.tolist()


def distance_matrix(problem: Problem, rows: Ints, columns: Ints) -> Floats:
    """From each of `rows` to each of `columns`. No way is infinity."""
    if problem.roads is None:
        points = points_of(problem)
        return length_of_chords(problem, cdist(points[rows], points[columns]))
    if len(columns) < len(rows) and not problem.one_way:
        return np.ascontiguousarray(distance_matrix(problem, columns, rows).T)
    step = max(1, _CELLS_AT_ONCE // problem.size)  # dijkstra holds the GIL
    blocks = (dijkstra(problem.roads, indices=rows[k : k + step]) for k in range(0, len(rows), step))
    return np.vstack([block[:, columns] for block in blocks])
