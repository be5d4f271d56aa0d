"""The path-reduced graph H″: the cheapest red and blue way between terminals (Räbiger §6.3.3, §6.3.4)."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from planner.domain.arrays import Ints
from planner.engine.run import Run
from planner.models.robot.min_arborescence import Arcs
from planner.models.robot.track.auxiliary_graph import EMPTY, PASS, RELOAD, AuxiliaryGraph

_CELLS_AT_ONCE = 200_000  # dijkstra holds the GIL


class DirectArcs:
    """Where no component is optional, each way is one paid arc of H."""

    def __init__(self, joins: AuxiliaryGraph) -> None:
        red, passes, reloads = (np.flatnonzero(joins.kind == kind) for kind in (EMPTY, PASS, RELOAD))
        reload_at = np.full(joins.nodes, -1)
        reload_at[joins.tails[reloads]] = reloads
        passes = passes[reload_at[joins.heads[passes]] >= 0]
        self._paid = paid = np.concatenate([red, reload_at[joins.heads[passes]]])
        tails, blue = joins.tails[np.concatenate([red, passes])], np.arange(len(paid)) >= len(red)
        self.arcs = Arcs(joins.terminals, tails, joins.heads[paid], joins.costs[paid], blue)
        self._joins = joins

    def bought(self, chosen: Ints) -> Ints:
        """The arcs of H for these ways, red ones in both directions."""
        joins, paid = self._joins, self._paid[chosen]
        edges = joins.item[paid[joins.kind[paid] == EMPTY]]
        return np.union1d(paid, np.flatnonzero((joins.kind == EMPTY) & np.isin(joins.item, edges)))


class ShortestWays:
    """Ways that pass no other terminal. Unfinished if the run is done."""

    def __init__(self, joins: AuxiliaryGraph, run: Run) -> None:
        # A terminal's arcs leave from two copies of it, for red and for blue ways, so searches end at it.
        count, size = joins.terminals, joins.nodes + 2 * joins.terminals
        tails = np.where(
            joins.tails < count, joins.nodes + 2 * joins.tails + (joins.kind == PASS), joins.tails
        )
        self._order = order = np.lexsort((joins.heads, tails))
        self._keys = (tails * size + joins.heads)[order]
        first = np.searchsorted(tails[order], np.arange(size + 1)).astype(np.int32)
        self._graph = csr_array(
            (joins.costs[order], joins.heads[order].astype(np.int32), first), (size, size)
        )
        self._nodes, self._step = joins.nodes, max(1, _CELLS_AT_ONCE // size)
        found = []
        for begin in range(0, 2 * count, self._step):
            copies = np.arange(begin, min(begin + self._step, 2 * count))
            costs = dijkstra(self._graph, indices=joins.nodes + copies)[:, :count]
            row, head = np.nonzero(np.isfinite(costs) & (np.arange(count) != copies[:, None] // 2))
            found.append((copies[row] // 2, head, costs[row, head], copies[row] % 2 == 1))
            if run.done:
                break
        self.arcs = Arcs(count, *(np.concatenate(parts) for parts in zip(*found, strict=True)))

    def bought(self, chosen: Ints) -> Ints:
        """The arcs of H along these ways."""
        sources = self._nodes + 2 * self.arcs.tails[chosen] + self.arcs.blue[chosen]
        size, keys = self._graph.shape[0], []
        for begin in range(0, len(chosen), self._step):
            block = slice(begin, begin + self._step)
            distinct, rows = np.unique(sources[block], return_inverse=True)
            previous = dijkstra(self._graph, indices=distinct, return_predecessors=True)[1]
            for row, node in zip(rows, self.arcs.heads[chosen[block]].tolist(), strict=True):
                while (before := int(previous[row, node])) >= 0:
                    keys.append(before * size + node)
                    node = before
        return self._order[np.searchsorted(self._keys, keys)]
