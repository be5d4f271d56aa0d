"""Shortest paths along links, by Dijkstra's algorithm (1959).

This kernel ends at its last target and releases the GIL. scipy's does neither.
"""

from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from planner.domain.arrays import Array, Bools, Floats, Ints
from planner.engine.kernel import as_index, kernel, lean_kernel
from planner.engine.priority_queue import ENTRY, pop, push
from planner.engine.run import Run


class _Graph(NamedTuple):
    first: Ints
    heads: Ints
    lengths: Floats


class _Scratch(NamedTuple):
    distance: Floats
    arc: Ints
    previous: Ints
    touched: Ints
    heap: Array
    wanted: Bools


class ShortestPaths:
    """Remembers each way that it has found: successive plans share most of theirs."""

    def __init__(self, graph: csr_array) -> None:
        self.graph = graph
        self._graph = _Graph(graph.indptr.astype(np.int64), graph.indices.astype(np.int64), graph.data.copy())
        self._ways: dict[tuple[int, int], tuple[Ints, float]] = {}

    @cached_property
    def parts(self) -> Ints:
        """Numbers the sets of places that links join."""
        return connected_components(self.graph, directed=False)[1]

    def arcs(self, one: Ints, other: Ints) -> list[Ints]:
        """For each pair, the entries of `graph` along its way."""
        return [arcs for arcs, _ in self._find(one, other)]

    def lengths(self, one: Ints, other: Ints) -> Floats:
        return np.array([length for _, length in self._find(one, other)])

    def matrix(self, places: Ints, one: Ints, other: Ints, run: Run) -> Floats:
        """The distances between `places`, unfinished if the run is done. Notes the pairs' ways in passing."""
        matrix, targets = np.empty((len(places), len(places))), self._missing(one, other)
        threads = run.threads if len(self._graph.heads) > 5000 else 1

        def fill(first: int) -> None:
            scratch = self._scratch()
            for row in range(first, len(places), threads):
                if not run.done:
                    matrix[row] = self._search(
                        scratch, int(places[row]), targets.get(places[row], []), places
                    )

        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(fill, range(threads)))
        return matrix

    def _find(self, one: Ints, other: Ints) -> list[tuple[Ints, float]]:
        self._learn(self._missing(one, other))
        return [self._ways[pair] for pair in zip(one.tolist(), other.tolist(), strict=True)]

    def _missing(self, one: Ints, other: Ints) -> dict[int, list[int]]:
        missing: dict[int, list[int]] = {}
        for source, target in sorted(set(zip(one.tolist(), other.tolist(), strict=True))):
            if (source, target) not in self._ways:
                missing.setdefault(source, []).append(target)
        return missing

    def _learn(self, missing: dict[int, list[int]]) -> None:
        scratch = self._scratch()
        for source, targets in missing.items():
            self._search(scratch, source, targets, np.array(targets, dtype=np.int64))

    def _search(self, scratch: _Scratch, source: int, targets: list[int], places: Ints) -> Floats:
        """Notes the ways to `targets`, which are among `places`, and returns the distances to those."""
        arcs, ends, lengths, row = _ways_from(
            self._graph, scratch, source, np.array(targets, dtype=np.int64), places
        )
        for k, target in enumerate(targets):
            self._ways[source, target] = arcs[ends[k] : ends[k + 1]], lengths[k]
        return row

    def _scratch(self) -> _Scratch:
        size, entries = self.graph.shape[0], len(self._graph.heads) + 2
        arc, previous, touched = (np.empty(size, dtype=np.int64) for _ in range(3))
        heap = np.empty(entries, ENTRY)
        return _Scratch(np.full(size, np.inf), arc, previous, touched, heap, np.zeros(size, dtype=bool))


@lean_kernel
def _settle(graph: _Graph, scratch: _Scratch, source: int, left: int) -> int:
    """Dijkstra's search, until `left` of the wanted places are settled. Returns how many it touched."""
    first, heads, lengths = graph
    distance, arcs, previous, touched, heap, wanted = scratch
    distance[source], touched[0] = 0.0, source
    count = size = push(heap, as_index(0), 0.0, source)
    while size > 0 and left > 0:
        reach, place = heap[0].key, heap[0].item
        size = pop(heap, size)
        if reach > distance[place]:
            continue
        left -= wanted[place]
        for arc in range(first[place], first[place + 1]):
            head, key = heads[arc], reach + lengths[arc]
            if key < distance[head]:
                if distance[head] == np.inf:
                    touched[count] = head
                    count += 1
                distance[head], arcs[head], previous[head] = key, arc, place
                size = push(heap, size, key, head)
    return count


@kernel
def _ways_from(
    graph: _Graph, scratch: _Scratch, source: int, targets: Ints, places: Ints
) -> tuple[Ints, Ints, Floats, Floats]:
    for place in places:
        scratch.wanted[place] = True
    count, row = _settle(graph, scratch, source, len(places)), np.zeros(len(places))
    for k in range(len(places)):
        row[k], scratch.wanted[places[k]] = scratch.distance[places[k]], False
    ends, lengths = np.zeros(len(targets) + 1, np.int64), np.zeros(len(targets))
    for k in range(len(targets)):
        place = targets[k]
        lengths[k], ends[k + 1] = scratch.distance[place], ends[k]
        while place != source and lengths[k] < np.inf:
            place = scratch.previous[place]
            ends[k + 1] += 1
    arcs = np.zeros(ends[-1], np.int64)
    for k in range(len(targets)):
        place = targets[k]
        for slot in range(ends[k + 1] - 1, ends[k] - 1, -1):
            arcs[slot], place = scratch.arc[place], scratch.previous[place]
    for k in range(count):
        scratch.distance[scratch.touched[k]] = np.inf
    return arcs, ends, lengths, row
