"""The palette, and which colour each open site takes, in the window and in every report."""

from collections.abc import Mapping
from itertools import islice

import numpy as np
import shapely

from planner.domain.arrays import Floats

SERIES = ("#0072b2", "#e08e00", "#009e73", "#cc6699", "#5b4bb5", "#d1451b", "#2bbfd9", "#8f8f26", "#882255")
"""On a light ground. Colour-blind-safe, after Okabe and Ito and after Paul Tol."""
_SHADES = range(len(SERIES))
_MOST_REMEMBERED = 1000


def shades_for(ids: list[str], points: Floats, earlier: Mapping[str, int]) -> dict[str, int]:
    """No two sites share a shade while there are enough, and neighbours never do.

    Within that, a site keeps its `earlier` shade. Sites that have closed follow these in the result, so that
    they can get theirs back.
    """
    if len(ids) <= len(_SHADES):
        rivals = [set(range(len(ids))) - {site} for site in range(len(ids))]
        seniority = {key: rank for rank, key in enumerate(earlier)}
        order = sorted(range(len(ids)), key=lambda site: seniority.get(ids[site], len(earlier)))
    else:
        rivals = _neighbours(points)
        order = _smallest_last(rivals)
    wanted, given = [earlier.get(key, -1) for key in ids], [-1] * len(ids)
    uses = [wanted.count(shade) for shade in _SHADES]
    for site in order:
        taken, shade = {given[rival] for rival in rivals[site]}, wanted[site]
        if shade < 0 or shade in taken:
            claimed = {wanted[rival] for rival in rivals[site]}
            shade = min(_SHADES, key=lambda one: (one in taken, one in claimed, uses[one]))
            uses[shade] += 1
        given[site] = shade
    shades = dict(zip(ids, given, strict=True))
    closed = ((key, shade) for key, shade in earlier.items() if key not in shades)
    return shades | dict(islice(closed, _MOST_REMEMBERED))


def _neighbours(points: Floats) -> list[set[int]]:
    """Along the edges of the Delaunay triangulation. A small nudge parts sites that stand at one spot."""
    points = np.nan_to_num(points)
    points = (points - points.min(axis=0)) / (np.ptp(points, axis=0).max() or 1.0)
    points = points + np.random.default_rng(0).uniform(0, 1e-6, points.shape)
    site_at = {tuple(point): site for site, point in enumerate(points.tolist())}
    edges = shapely.delaunay_triangles(shapely.multipoints(points), only_edges=True)
    ends = [site_at[tuple(point)] for point in shapely.get_coordinates(edges).tolist()]
    neighbours: list[set[int]] = [set() for _ in points]
    for one, other in zip(ends[::2], ends[1::2], strict=True):
        neighbours[one].add(other)
        neighbours[other].add(one)
    return neighbours


def _smallest_last(neighbours: list[set[int]]) -> list[int]:
    """An order in which at most five neighbours come before any site, as every planar graph has."""
    left = [len(around) for around in neighbours]
    peeled = [site for site, count in enumerate(left) if count <= 5]
    for site in peeled:
        for other in neighbours[site]:
            left[other] -= 1
            if left[other] == 5:
                peeled.append(other)
    return peeled[::-1]
