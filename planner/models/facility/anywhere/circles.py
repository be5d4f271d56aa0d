"""Finite sets of points that do as well as the whole surface where only reach matters."""

from collections.abc import Sequence
from itertools import combinations, combinations_with_replacement

import numpy as np
from scipy.spatial import KDTree

from planner.domain.arrays import Array, Bools, Floats, Ints
from planner.models.facility.anywhere.surface import Surface
from planner.models.facility.anywhere.tuning import Tuning
from planner.models.siting.pairs import REACH_TOLERANCE

_MARGIN = 1e-9
"""Far above the rounding error of a crossing, and far below any gap that is reported."""


def dominating_points(
    surface: Surface, clients: Floats, radii: Sequence[float]
) -> tuple[Floats, bool] | None:
    """Crossings of the circles around the clients (Church 1984), without those that reach less than another.

    Whatever clients a point has within each radius, one of these has too, unless the second result is False
    because rounding keeps one from it. None if there are too many to look at.
    """
    clients = np.unique(clients, axis=0)
    if not radii:
        return clients[:1], True
    tree, kinds = KDTree(clients), list(combinations_with_replacement(radii, 2))
    widest = surface.chord(2 * max(radii)) * (1 + _MARGIN)
    most = Tuning.circle_pairs / len(clients) / len(radii) ** 3
    if len(clients) > most or tree.count_neighbors(tree, widest) > most:
        return None
    pairs = tree.query_pairs(widest, output_type="ndarray")
    one, other = clients[np.append(pairs[:, 0], pairs[:, 1])], clients[np.append(pairs[:, 1], pairs[:, 0])]
    kinds += [(second, first) for first, second in kinds if first != second]

    def crossings(shrunk: float) -> Floats:
        parts = [_crossings(surface, one, other, first * shrunk, second * shrunk) for first, second in kinds]
        return np.concatenate([clients, *parts])

    def reached(points: Floats, margin: float) -> Bools:
        distance = surface.matrix(points, clients)
        return np.hstack([distance <= radius * (1 + margin) for radius in radii])

    exact = crossings(1.0)
    step = max(1, 2_000_000 // len(clients))
    sets = np.concatenate(
        [np.packbits(reached(exact[k : k + step], _MARGIN), axis=1) for k in range(0, len(exact), step)]
    )
    kept = _maximal(sets)
    wanted, points = reached(exact[kept], _MARGIN), crossings(1 - _MARGIN)[kept]
    for k in np.flatnonzero((wanted & ~reached(points, 0.0)).any(axis=1)).tolist():
        tries = np.array(
            [
                exact[kept[k]],
                smallest_circle(surface, clients[wanted[k, : len(clients)]])
                if wanted[k, : len(clients)].any()
                else points[k],
            ]
        )
        points[k] = tries[(wanted[k] & reached(tries, REACH_TOLERANCE / 2)).sum(axis=1).argmax()]
    return points, not (wanted & ~reached(points, REACH_TOLERANCE / 2)).any()


def _crossings(surface: Surface, one: Floats, other: Floats, first: float, second: float) -> Floats:
    """Where the circles around each pair cross to the left. For circles that miss, a point in line."""
    first, second, span = surface.chord(first) ** 2, surface.chord(second) ** 2, other - one
    apart = (span * span).sum(axis=1, keepdims=True)
    if not surface.sphere:
        along = (first - second + apart) / (2 * apart)
        aside = np.sqrt(np.maximum(first / apart - along**2, 0.0))
        return one + along * span + aside * np.cross([0.0, 0.0, 1.0], span)
    # In a frame at `one`, so that small circles keep their precision.
    left = surface.onto(np.cross(one, span))
    ahead, sine = np.cross(left, one), np.sqrt(np.maximum(apart * (1 - apart / 4), 1e-300))
    along = (first - second + apart - first * apart / 2) / (2 * sine)
    radius = np.sqrt(first * (1 - first / 4))
    along = np.clip(along, -radius, radius)
    aside = np.sqrt(radius**2 - along**2)
    return surface.onto((1 - first / 2) * one + along * ahead + aside * left)


def _maximal(sets: Array) -> Ints:
    """The rows of packed bits that no other contains; of equal ones, the first."""
    sizes = np.unpackbits(sets, axis=1).sum(axis=1, dtype=np.int64)
    rows = np.argsort(-sizes, kind="stable")
    words = (
        np.ascontiguousarray(np.pad(sets, ((0, 0), (0, -sets.shape[1] % 8)))).view(np.uint64)[rows].T.copy()
    )
    kept = []
    while len(rows):
        kept.append(rows[0])
        beyond = (words & ~words[:, :1]).any(axis=0)
        rows, words = rows[beyond], words.compress(beyond, axis=1)
    return np.array(kept)


def smallest_circle(surface: Surface, points: Floats) -> Floats:
    """The centre of the smallest circle around the points (Elzinga and Hearn 1972).

    On the sphere it is the smallest only if they lie in one hemisphere.
    """
    support, centre, radius = points[:1], points[0], 0.0
    for _ in range(100):
        away = np.linalg.norm(points - centre, axis=1)
        if away.max() <= radius * (1 + 1e-13):
            break
        support = np.vstack([points[away.argmax()], support])
        groups = [[0, *rest] for size in (1, 2) for rest in combinations(range(1, len(support)), size)]
        centres = surface.onto(np.array([_circumcentre(support[group]) for group in groups]))
        radii = np.nan_to_num(np.linalg.norm(support - centres[:, None], axis=2).max(axis=1), nan=np.inf)
        if radii.min() <= radius:
            break
        support, centre, radius = support[groups[radii.argmin()]], centres[radii.argmin()], radii.min()
    return centre


def _circumcentre(points: Floats) -> Floats:
    if len(points) == 2:
        return points.mean(axis=0)
    one, other = points[1:] - points[0]
    first, second, mixed = one @ one, other @ other, one @ other
    if (area := 2 * (first * second - mixed**2)) <= 0:
        return points[0]
    return points[0] + (second * (first - mixed) * one + first * (second - mixed) * other) / area
