"""Whether a point of the map lies in the sea or a large lake."""

from functools import cache

import numpy as np
import shapely

from planner.domain.arrays import Bools, Floats
from planner.geo.basemap import basemap
from planner.geo.nearest_town import km_to_any_town

_SHORE_DEGREES = 0.015
"""About a mile. The basemap's shores are no more exact than that."""
_TOWN_KM = 3.0
"""So near to a town is land, even where the basemap lacks its island or harbour."""


def in_water(positions: Floats) -> Bools:
    """For each lon, lat. A point near the shore counts as land."""
    points, wet = shapely.points(positions), np.ones(len(positions), dtype=bool)
    wet[_tree("land").query(points, "dwithin", _SHORE_DEGREES)[0]] = False
    for point, lake in _tree("lakes").query(points, "within").T.tolist():
        # Large lakes are stored in tiles, so the pieces around the point are joined first.
        around = shapely.buffer(points[point], _SHORE_DEGREES)
        pieces = _tree("lakes").geometries[np.union1d([lake], _tree("lakes").query(around))]
        wet[point] |= shapely.union_all(shapely.make_valid(pieces)).contains(around)
    if wet.any():
        wet[wet] = km_to_any_town(positions[wet]) > _TOWN_KM
    return wet


@cache
def _tree(layer: str) -> shapely.STRtree:
    return shapely.STRtree(basemap(2)[layer])
