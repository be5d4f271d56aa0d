"""Ways along a tree of the links, which take no search."""

import numpy as np
from scipy.sparse.csgraph import dijkstra

from planner.domain.arrays import Bools, Ints
from planner.engine.kernel import kernel
from planner.models.robot.shortest_paths import ShortestPaths


class TreePaths(ShortestPaths):
    """Keeps to the shortest ways from one place of each part. Without cycles there are no others."""

    def __init__(self, roads: ShortestPaths) -> None:
        super().__init__(roads.graph)
        graph, size = self.graph, self.graph.shape[0]
        roots = np.unique(roads.parts, return_index=True)[1]
        self._parent = dijkstra(graph, indices=roots, min_only=True, return_predecessors=True)[1].astype(
            np.int64
        )
        tails, heads = np.repeat(np.arange(size), np.diff(graph.indptr)), graph.indices
        self._up, self._down = np.zeros((2, size), dtype=np.int64)
        for arcs, child, parent in ((self._up, tails, heads), (self._down, heads, tails)):
            in_tree = np.flatnonzero(self._parent[child] == parent)
            arcs[child[in_tree]] = in_tree

    def _learn(self, missing: dict[int, list[int]]) -> None:
        marks = np.zeros(len(self._parent), dtype=bool)
        for source, targets in missing.items():
            for target in targets:
                climb, descent = _below_meeting(self._parent, source, target, marks)
                arcs = np.append(self._up[climb], self._down[descent[::-1]])
                self._ways[source, target] = arcs, self.graph.data[arcs].sum()


@kernel
def _below_meeting(parent: Ints, one: int, other: int, marks: Bools) -> tuple[Ints, Ints]:
    """The places from each of the two up to their lowest common ancestor, which is left out."""
    place, meeting, descent = one, other, 0
    while place >= 0:
        marks[place], place = True, parent[place]
    while not marks[meeting]:
        meeting, descent = parent[meeting], descent + 1
    place, climb, met = one, 0, False
    while place >= 0:
        met = met or place == meeting
        marks[place], place, climb = False, parent[place], climb + (not met)
    return _ancestors(parent, one, climb), _ancestors(parent, other, descent)


@kernel
def _ancestors(parent: Ints, place: int, count: int) -> Ints:
    found = np.zeros(count, np.int64)
    for k in range(count):
        found[k], place = place, parent[place]
    return found
