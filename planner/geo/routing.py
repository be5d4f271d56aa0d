"""Shortest paths over the links alone, remembered from one edit of a scenario to the next."""

from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from planner.domain.arrays import Bools, Floats, Ints
from planner.geo.links import LinkEnds

_NODES_AT_ONCE = 100_000  # dijkstra holds the GIL
REUSE_FROM_NODES = 1000
_TREE_CELLS_KEPT = 20_000_000


def adjacency(tails: Ints, heads: Ints, lengths: Floats, two_way: Bools, size: int) -> csr_array:
    """With the shortest of parallel edges and no loops. A length of 0 is a stored zero."""
    tails, heads = np.concatenate([tails, heads[two_way]]), np.concatenate([heads, tails[two_way]])
    lengths = np.concatenate([lengths, lengths[two_way]])
    pairs = tails.astype(np.int64) * size + heads
    order = np.argsort(pairs)
    order = order[tails[order] != heads[order]]
    firsts = np.flatnonzero(np.diff(pairs[order], prepend=-1))
    kept = order[firsts]
    starts = np.searchsorted(tails[kept], np.arange(size + 1))
    shortest = np.minimum.reduceat(lengths[order], firsts)
    return csr_array((shortest, heads[kept].astype(np.int32), starts.astype(np.int32)), (size, size))


class Router:
    """Paths between the nodes of `ends`, obeying one-way links."""

    def __init__(self, ends: LinkEnds, lengths: Floats) -> None:
        self.ends, self.lengths = ends, lengths
        nothing = np.zeros(0, dtype=np.int64)
        self._known: tuple[Ints, Ints, Floats] = nothing, nothing, np.zeros((0, 0))
        self._trees: dict[int, Ints] = {}

    @cached_property
    def graph(self) -> csr_array:
        ends = self.ends
        return adjacency(ends.tails, ends.heads, self.lengths, ~ends.one_way, ends.size)

    @cached_property
    def core(self) -> Bools:
        """The largest set of nodes that can all reach each other."""
        _, part = connected_components(self.graph, connection="strong")
        return part == np.bincount(part).argmax()

    def distances(self, sources: Ints, targets: Ints) -> Floats:
        """A row for each target and a column for each source. Both are sorted and without repeats.

        Only nodes that the last call lacked are searched from: a moved place costs one search.
        """
        known_sources, known_targets, known = self._known
        old_source, old_target = np.isin(sources, known_sources), np.isin(targets, known_targets)
        if np.count_nonzero(~old_target) >= np.count_nonzero(old_source):
            lengths = _search(self.graph, sources, targets)
        else:
            lengths = np.empty((len(targets), len(sources)))
            rows = np.searchsorted(known_targets, targets[old_target])
            columns = np.searchsorted(known_sources, sources[old_source])
            lengths[np.ix_(old_target, old_source)] = known[np.ix_(rows, columns)]
            lengths[:, ~old_source] = _search(self.graph, sources[~old_source], targets)
            if not old_target.all():
                lengths[~old_target] = _search(self._backwards, targets[~old_target], sources).T
        # A backward search may differ in the last digit. Small networks, where a sum can meet a limit
        # exactly, are therefore always searched afresh.
        if self.ends.size >= REUSE_FROM_NODES:
            self._known = sources, targets, lengths
        return lengths

    def tree(self, source: int) -> Ints:
        """The node before each node on its shortest path from `source`, or a negative number."""
        tree = self._trees.get(source)
        if tree is None:
            if len(self._trees) * self.ends.size > _TREE_CELLS_KEPT:
                self._trees = {}
            tree = self._trees[source] = dijkstra(self.graph, indices=source, return_predecessors=True)[1]
        return tree

    @cached_property
    def _backwards(self) -> csr_array:
        return self.graph.T.tocsr()


def _search(graph: csr_array, sources: Ints, targets: Ints) -> Floats:
    lengths = np.empty((len(targets), len(sources)))
    step = max(1, _NODES_AT_ONCE // max(1, graph.shape[0] + graph.nnz // 4))
    for start in range(0, len(sources), step):
        lengths[:, start : start + step] = dijkstra(graph, indices=sources[start : start + step])[
            :, targets
        ].T
    return lengths
