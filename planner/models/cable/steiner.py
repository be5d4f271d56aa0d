"""Steiner forests: the cheapest way to join places to sites, if one cable could carry everything."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, dijkstra, minimum_spanning_tree
from scipy.spatial import Delaunay

from planner.domain.arrays import Bools, Floats, Ints
from planner.models.cable.graph import Graph, graph_of, with_lanes
from planner.models.cable.problem import Problem
from planner.models.cable.shortest_paths import points_of


@dataclass(frozen=True, eq=False)
class Forest:
    """Each tree is rooted at a site."""

    parent: list[int]
    """For each place; −1 at a root and outside the forest."""
    order: list[int]
    """The places of the forest, parents first."""
    opened: Bools
    length: float
    spanning_cost: float
    """Of the cheapest tree of shortest ways between terminals: at most twice the best forest."""


def spanning_graph(problem: Problem) -> Graph:
    """The lanes worth trying, with a shortest spanning tree of the clients among them."""
    graph, clients = graph_of(problem), problem.client_places
    if graph.exhaustive or len(clients) < 4:  # so few are all near pairs
        return graph
    x, y, z = points_of(problem)[clients].T
    # The tree lies in the Delaunay triangulation, which a stereographic projection of the globe keeps.
    flat = np.column_stack([x, y]) / np.maximum(1 + z * np.copysign(1, z.sum()), 1e-6)[:, None]
    flat = (flat - flat.mean(axis=0)) / (np.ptp(flat, axis=0).max() or 1)
    corners = Delaunay(flat, qhull_options="QJ").simplices
    one, other = clients[corners].ravel(), clients[np.roll(corners, 1, axis=1)].ravel()
    tree = _lightest_forest(problem.size, one, other, problem.lengths(one, other))
    return with_lanes(problem, graph, one[tree], other[tree])


def steiner_forest(problem: Problem, graph: Graph, terminals: Ints, rate: float, opening: Floats) -> Forest:
    """Joins `terminals` to sites, at `rate` per unit of length. A site of infinite `opening` stays shut.

    Mehlhorn's (1988) form of the spanning tree heuristic, on the graph with a root joined to every site:
    within twice the optimum, in O(m log m).
    """
    root, usable = graph.size, np.isfinite(opening)
    one = np.concatenate([graph.low, problem.site_places[usable]])
    other = np.concatenate([graph.high, np.full(usable.sum(), root)])
    costs = np.concatenate([graph.lengths * rate, opening[usable]])
    sources = np.append(terminals, root)
    distance, before, nearest = dijkstra(
        _matrix(root, one, other, costs), False, sources, return_predecessors=True, min_only=True
    )
    before[sources], nearest[sources] = -1, sources
    border = np.flatnonzero(nearest[one] != nearest[other])
    ways = distance[one[border]] + costs[border] + distance[other[border]]
    picked = _lightest_forest(root, nearest[one[border]], nearest[other[border]], ways)
    joined = np.zeros(root + 1, dtype=bool)
    for place in np.concatenate([one[border[picked]], other[border[picked]]]).tolist():
        while place >= 0 and not joined[place]:
            joined[place], place = True, before[place]

    # Spanning the places on those ways afresh can only shorten the tree.
    inside = np.flatnonzero(joined[one] & joined[other])
    tree = inside[_lightest_forest(root, one[inside], other[inside], costs[inside])]
    order, parent = breadth_first_order(_matrix(root, one[tree], other[tree], costs[tree]), root, False)
    needed = np.zeros(root + 1, dtype=bool)
    needed[terminals] = True
    for place in order[:0:-1].tolist():
        needed[parent[place]] |= needed[place]
    order = order[1:][needed[order[1:]]].astype(np.int64)
    opened = (needed & (parent == root))[problem.site_places]
    parent = np.where(needed & (parent != root), np.maximum(parent, -1), -1)[:root]
    below = order[parent[order] >= 0]
    length = float(problem.lengths(parent[below], below).sum())
    return Forest(parent.tolist(), order.tolist(), opened, length, float(ways[picked].sum()))


def _matrix(root: int, one: Ints, other: Ints, values: Floats) -> csr_array:
    return csr_array((values, (one.astype(np.int32), other.astype(np.int32))), (root + 1, root + 1))


def _lightest_forest(root: int, one: Ints, other: Ints, costs: Floats) -> Ints:
    """The edges of a minimum spanning forest. Ranks stand in for costs, since scipy takes 0 for no edge."""
    order = np.argsort(costs, kind="stable")
    low, high = np.minimum(one, other)[order].astype(np.int64), np.maximum(one, other)[order]
    ranks = np.unique(low * (root + 1) + high, return_index=True)[1]
    forest = minimum_spanning_tree(_matrix(root, low[ranks], high[ranks], (ranks + 1).astype(float)))
    return order[forest.data.astype(np.int64) - 1]
