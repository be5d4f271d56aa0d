"""Recognises a line, a ring or a tree in the links."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import depth_first_order

from planner.domain.arrays import Bools, Floats, Ints
from planner.models.robot.problem import Problem


@dataclass(frozen=True, eq=False)
class Track:
    """Nodes are numbered depth first, and edge i joins node i to its parent.

    A ring's edge 0 closes it, from its last node. Elsewhere node 0 is its own parent, at length 0.
    """

    problem: Problem
    spots: Ints
    parent: Ints
    length: Floats
    ring: bool = False

    def __len__(self) -> int:
        return len(self.spots)

    @cached_property
    def branches(self) -> bool:
        """Whether it is a tree other than a line. A line is numbered from one end."""
        return bool((self.parent[1:] != np.arange(len(self) - 1)).any())

    @property
    def detours(self) -> bool:
        """Whether it may pay to carry a load off its way, to a reload station on a side branch."""
        return self.branches and self.problem.max_reloads > 0 and not self.problem.anywhere

    @cached_property
    def origin(self) -> Ints:
        return self._nodes(self.problem.origin)

    @cached_property
    def target(self) -> Ints:
        return self._nodes(self.problem.target)

    @cached_property
    def starts(self) -> Ints:
        return self._nodes(self.problem.starts)

    @cached_property
    def reload(self) -> Bools:
        return self.problem.reload[self.spots]

    def runs(self, down: Ints, up: Ints) -> list[tuple[int, int, int]]:
        """From, to and count of the runs over each edge, away from the parent and towards it."""
        child, parent = range(len(self)), self.parent.tolist()
        return [
            *zip(parent, child, down.tolist(), strict=True),
            *zip(child, parent, up.tolist(), strict=True),
        ]

    def _nodes(self, spots: Ints) -> Ints:
        node = np.zeros(len(self.problem.spots), dtype=np.int64)
        node[self.spots] = np.arange(len(self))
        return node[spots]


def track_of(problem: Problem) -> Track | None:
    """None unless the links that matter form a line, a ring or a tree."""
    if problem.roads is None:
        return None
    graph, part = problem.roads.graph, problem.roads.parts
    inside = part == part[problem.starts[0]]
    if not inside[problem.starts].all() or np.diff(graph.indptr)[inside].sum() > 2 * inside.sum():
        return None
    spots = np.flatnonzero(inside)
    return track_in(problem, graph[spots][:, spots], spots)


def track_in(problem: Problem, graph: csr_array, spots: Ints) -> Track | None:
    """As `track_of`, for a connected symmetric graph over `spots` with at most one cycle.

    Dead ends and through stations go unless a job, a truck or a marked reload station is there. Where loads
    may be put down anywhere, such a place is never better than its neighbour.
    """
    wanted = (problem.needed | (problem.reload & (not problem.anywhere)))[spots]
    degree = _degrees_without_dead_ends(graph, wanted)
    left = np.flatnonzero((degree > 0) | wanted)
    graph, spots, wanted, degree = graph[left][:, left], spots[left], wanted[left], degree[left]
    ring = graph.nnz == 2 * len(left)
    if ring and degree.max() > 2:
        return None
    root = int(np.flatnonzero(wanted)[degree[wanted].argmin()])
    order, previous = depth_first_order(graph, root, directed=True)
    previous[root] = order[-1] if ring else root
    step = graph[previous, np.arange(len(left))]

    kept = wanted | (degree > 2)
    anchor, length = previous.copy(), step.copy()
    for node in [*order[1:].tolist(), root]:
        if not kept[above := previous[node]]:
            anchor[node], length[node] = anchor[above], length[above] + step[node]
    order = order[kept[order]]
    number = np.zeros(len(left), dtype=np.int64)
    number[order] = np.arange(len(order))
    return Track(problem, spots[order], number[anchor[order]], length[order], ring)


def _degrees_without_dead_ends(graph: csr_array, wanted: Bools) -> Ints:
    degree = np.diff(graph.indptr)
    leaves = np.flatnonzero((degree == 1) & ~wanted).tolist()
    while leaves:
        leaf = leaves.pop()
        degree[leaf] = 0
        for neighbour in graph.indices[graph.indptr[leaf] : graph.indptr[leaf + 1]].tolist():
            if degree[neighbour] > 0:
                degree[neighbour] -= 1
                if degree[neighbour] == 1 and not wanted[neighbour]:
                    leaves.append(neighbour)
    return degree
