"""The lanes worth trying: the links, every pair of a few places, or near pairs of many."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from planner.domain.arrays import Floats, Ints
from planner.models.cable.problem import Problem
from planner.models.cable.shortest_paths import points_of

_ALL_PAIRS_UP_TO = 700
_NEAR_PLACES = 24
_NEAR_SITES = 10


@dataclass(frozen=True, eq=False)
class Graph:
    """Two-way edges, with `low` < `high`, sorted."""

    size: int
    low: Ints
    high: Ints
    both_lengths: Floats
    """Edges × directions. Infinity against a one-way link."""
    exhaustive: bool
    """Whether it holds every lane that a plan may use, as a lower bound needs."""

    def find(self, one: Ints, other: Ints) -> Ints:
        """The edge between each pair of places, or −1."""
        wanted = np.minimum(one, other) * self.size + np.maximum(one, other)
        edges = np.searchsorted(self._keys[:-1], wanted)
        return np.where(self._keys[edges] == wanted, edges, -1)

    @cached_property
    def lengths(self) -> Floats:
        """In the shorter direction."""
        return self.both_lengths.min(axis=1)

    @cached_property
    def arcs(self) -> tuple[Ints, Ints, Floats]:
        """Tails, heads and lengths. Edge e gives arc 2e from low to high, and arc 2e + 1 back."""
        ends = np.column_stack([self.low, self.high])
        return ends.ravel(), ends[:, ::-1].ravel(), self.both_lengths.ravel()

    @cached_property
    def incoming(self) -> tuple[Ints, Ints]:
        """The arcs by head, shortest first, and where each place's share of them starts."""
        _, heads, lengths = self.arcs
        order = np.lexsort((lengths, heads))
        return order, np.searchsorted(heads[order], np.arange(self.size + 1))

    @cached_property
    def _keys(self) -> Ints:
        return np.append(self.low * self.size + self.high, -1)


def graph_of(problem: Problem) -> Graph:
    size, exhaustive = problem.size, problem.roads is not None or problem.size <= _ALL_PAIRS_UP_TO
    everywhere = np.arange(size)
    pairs: list[tuple[Ints, Ints]]
    if problem.roads is not None:
        pairs = [(np.repeat(everywhere, np.diff(problem.roads.indptr)), problem.roads.indices)]
    elif exhaustive:
        pairs = [(np.repeat(everywhere, size), np.tile(everywhere, size))]
    else:
        near = (everywhere, _NEAR_PLACES), (problem.client_places, 6), (problem.site_places, _NEAR_SITES)
        pairs = [_near_pairs(problem, targets, count) for targets, count in near]
    return _graph(problem, pairs, exhaustive)


def with_lanes(problem: Problem, graph: Graph, tails: Ints, heads: Ints) -> Graph:
    if graph.exhaustive:
        return graph
    return _graph(problem, [(graph.low, graph.high), (tails, heads)], exhaustive=False)


def _graph(problem: Problem, pairs: list[tuple[Ints, Ints]], exhaustive: bool) -> Graph:
    one, other = (np.concatenate(ends).astype(np.int64) for ends in zip(*pairs, strict=True))
    keys = np.sort((np.minimum(one, other) * problem.size + np.maximum(one, other))[one != other])
    low, high = np.divmod(keys[np.diff(keys, prepend=-1) > 0], problem.size)
    forth = problem.lengths(low, high)
    back = problem.lengths(high, low) if problem.one_way else forth
    return Graph(problem.size, low, high, np.column_stack([forth, back]), exhaustive)


def _near_pairs(problem: Problem, targets: Ints, count: int) -> tuple[Ints, Ints]:
    points, count = points_of(problem), min(count, len(targets))
    found = KDTree(points[targets]).query(points, range(1, count + 1))[1]
    return np.repeat(np.arange(problem.size), count), targets[found].ravel()
