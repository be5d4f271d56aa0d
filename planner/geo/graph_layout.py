"""Positions from lengths alone: pivot MDS (Brandes and Pich 2006), then stress majorisation."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, depth_first_order, dijkstra

from planner.domain.arrays import Floats, Ints

_ALL_PAIRS_UP_TO = 120
_PIVOTS = 24
_MOST_ROUNDS = 200
_PULLS_IN_ALL = 2_000_000


def graph_layout(graph: csr_array, only_edges: bool) -> Floats:
    """Lays out each connected part of a symmetric graph, and sets the parts side by side.

    With `only_edges`, edges are distances as the crow flies, and longer paths say little.
    """
    _, part = connected_components(graph, directed=False)
    sizes = np.bincount(part)
    order = np.lexsort((part, -sizes[part]))
    graph, gap = graph[order][:, order], float(np.median(graph.data)) if graph.nnz else 1.0
    drawings, start = [], 0
    for size in np.sort(sizes[sizes > 1])[::-1].tolist():
        drawings.append(_connected(graph[start : start + size, start : start + size], only_edges))
        start += size
    if alone := len(order) - start:
        rows, columns = np.divmod(np.arange(alone), int(np.ceil(np.sqrt(2 * alone))))
        drawings.append(gap * np.column_stack([columns, -rows]))
    positions = np.empty((len(order), 2))
    positions[order] = _shelved(drawings, gap)
    return positions


def stress_majorisation(positions: Floats, movers: Ints, others: Ints, lengths: Floats) -> Floats:
    """Moves each of `movers` towards its length from the matching one of `others`."""
    points, size = positions[:, 0] + 1j * positions[:, 1], len(positions)
    weights = (lengths / lengths.max(initial=0)) ** -2
    weights /= np.bincount(movers, weights, size)[movers]
    for _ in range(min(_MOST_ROUNDS, _PULLS_IN_ALL // max(1, len(movers)))):
        apart = points[movers] - points[others]
        pull = apart * (weights * (lengths / np.maximum(np.abs(apart), 1e-9 * lengths) - 1))
        # Less than a whole step, or two neighbours would jump back and forth for ever.
        points += 0.9 * (np.bincount(movers, pull.real, size) + 1j * np.bincount(movers, pull.imag, size))
    return np.column_stack([points.real, points.imag])


def _connected(graph: csr_array, only_edges: bool) -> Floats:
    degrees = np.diff(graph.indptr)
    if degrees.max() <= 2:
        return _line_or_ring(graph, int(degrees.argmin()), ring=degrees.min() == 2)
    size = len(degrees)
    pivots, reach = _pivots(graph)
    # Pivot MDS gives the start. A nudge parts places that it puts on one spot.
    squares = (reach / reach.max()) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    _, strengths, axes = np.linalg.svd(centred, full_matrices=False)
    start = axes[:2].T * np.sqrt(strengths[:2])
    start *= (
        np.where(start[0] > 0, -1, 1)
        * reach[0].sum()
        / np.linalg.norm(start - start[pivots[0]], axis=1).sum()
    )
    start += np.random.default_rng(0).normal(0, 0.05 * np.median(graph.data), start.shape)
    edges = graph.tocoo()
    movers, others, lengths = edges.row, edges.col, edges.data
    if not only_edges or graph.nnz < 4 * size:
        pivot, mover = np.nonzero(reach)
        movers, others = np.concatenate([movers, mover]), np.concatenate([others, pivots[pivot]])
        lengths = np.concatenate([lengths, reach[pivot, mover]])
    return stress_majorisation(start, movers, others, lengths)


def _pivots(graph: csr_array) -> tuple[Ints, Floats]:
    """Nodes far from each other, or all of a small graph, and the distances from each."""
    if graph.shape[0] <= _ALL_PAIRS_UP_TO:
        return np.arange(graph.shape[0]), dijkstra(graph)
    pivots, reach = [0], [dijkstra(graph, indices=0)]
    while len(pivots) < _PIVOTS:
        pivots.append(int(np.min(reach, axis=0).argmax()))
        reach.append(dijkstra(graph, indices=pivots[-1]))
    return np.array(pivots), np.array(reach)


def _line_or_ring(graph: csr_array, first: int, ring: bool) -> Floats:
    order = depth_first_order(graph, first, return_predecessors=False)
    steps = graph[order, np.roll(order, -1)]
    along = np.empty(len(order))
    along[order] = steps.cumsum() - steps
    if not ring:
        return np.column_stack([along, np.zeros(len(order))])
    radius = steps.sum() / (2 * np.pi)
    return radius * np.column_stack([np.sin(along / radius), np.cos(along / radius)])


def _shelved(drawings: list[Floats], gap: float) -> Floats:
    """Left to right in rows, like words on a page."""
    boxes = np.array([np.ptp(drawing, axis=0) + gap for drawing in drawings])
    width = max(boxes[:, 0].max(), 1.5 * np.sqrt(boxes.prod(axis=1).sum()))
    moved, left, top, bottom = [], 0.0, 0.0, 0.0
    for drawing, (wide, high) in zip(drawings, boxes, strict=True):
        if left + wide > width:
            left, top = 0.0, bottom
        moved.append(drawing + np.array([left - drawing[:, 0].min(), top - drawing[:, 1].max()]))
        left, bottom = left + wide, min(bottom, top - high)
    return np.concatenate(moved)
