"""Ways along a tree of the links, which take no search."""

import numpy as np
from scipy.sparse.csgraph import dijkstra

from planner.domain.arrays import Ints
from planner.engine.kernel import lean_kernel
from planner.models.robot.shortest_paths import ShortestPaths


class TreePaths(ShortestPaths):
    """Keeps to the shortest ways from one place of each part. Without cycles there are no others."""

    def __init__(self, roads: ShortestPaths) -> None:
        super().__init__(roads.graph)
        graph, size = self.graph, self.graph.shape[0]
        roots = np.unique(roads.parts, return_index=True)[1]
        parent = dijkstra(graph, indices=roots, min_only=True, return_predecessors=True)[1].astype(np.int64)
        tails, heads = np.repeat(np.arange(size), np.diff(graph.indptr)), graph.indices
        self._parent, (self._up, self._down) = parent, np.zeros((2, size), dtype=np.int64)
        for arcs, below, above in ((self._up, tails, heads), (self._down, heads, tails)):
            in_tree = np.flatnonzero(parent[below] == above)
            arcs[below[in_tree]] = in_tree

    def _learn(self, missing: dict[int, list[int]]) -> None:
        trails = np.zeros((2, len(self._parent)), dtype=np.int64)
        for source, targets in missing.items():
            for target in targets:
                climb, descent = _below_meeting(self._parent, source, target, trails)
                arcs = np.append(self._up[trails[0, :climb]], self._down[trails[1, :descent][::-1]])
                self._ways[source, target] = arcs, self.graph.data[arcs].sum()


@lean_kernel
def _below_meeting(parent: Ints, one: int, other: int, trails: Ints) -> tuple[int, int]:
    """Writes each one's way to the root. Returns how much of it lies below their lowest common ancestor."""
    climb = descent = 0
    while one >= 0:
        trails[0, climb], one, climb = one, parent[one], climb + 1
    while other >= 0:
        trails[1, descent], other, descent = other, parent[other], descent + 1
    while min(climb, descent) > 0 and trails[0, climb - 1] == trails[1, descent - 1]:
        climb, descent = climb - 1, descent - 1
    return climb, descent
