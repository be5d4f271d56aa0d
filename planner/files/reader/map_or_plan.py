"""Doubts about coordinates that only their values can settle: which is the latitude, and are they degrees?"""

from collections.abc import Sequence

import numpy as np

from planner.domain.arrays import Floats
from planner.domain.errors import Fix
from planner.domain.scenario import Scenario
from planner.domain.schema import POSITIONED_TABLES
from planner.files.reader.options import Reading
from planner.geo.sphere import straight_lines

_SAMPLE = 60
_NEAR_TOWN_KM = 25


def km_to_towns(lon: Floats, lat: Floats) -> float:
    """How far the points usually are from the nearest town. People's lists are of places near towns."""
    from planner.geo.gazetteer import gazetteer
    from planner.geo.nearest_town import nearest_towns

    points = np.column_stack([lon, lat])[:: max(1, len(lon) // _SAMPLE)]
    if not len(points) or (np.abs(points) > (180, 90)).any():
        return np.inf
    return float(np.median(straight_lines(points, gazetteer().positions[nearest_towns(points)], True)))


def swap_fix(table: str) -> Fix:
    return Fix("Swap latitude and longitude", columns=((table, "lat", "lon"), (table, "lon", "lat")))


def query_degrees(readings: Sequence[Reading], scenario: Scenario) -> None:
    """Warns once if the x and y of all tables look like places on a map."""
    flat = [reading for reading in readings if "x" in reading.roles and reading.tables]
    tables = [name for name in POSITIONED_TABLES if scenario[name].filled("x").any()]
    if not flat or not tables or scenario.geographic or scenario.settings.text("distance_unit"):
        return
    if len(scenario["distances"]) or scenario["links"].filled("length").any():
        return
    points = np.concatenate([scenario[name].positions() for name in tables])
    points = points[~np.isnan(points).any(axis=1)]
    if not len(points) or np.abs(points).max() > 180 or (points == np.round(points)).all():
        return
    low, high = points.min(axis=0), points.max(axis=0)
    # A drawn plan starts near its origin. Few studies lie in the Gulf of Guinea.
    if np.hypot(*np.clip(0, low, high)) < max(3, 0.3 * (high - low).max()):
        return
    x, y = points.T
    gap, order = min((km_to_towns(x, y), ("lon", "lat")), (2 * km_to_towns(y, x), ("lat", "lon")))
    if gap > _NEAR_TOWN_KM * (1 + (order[0] == "lat")):
        return
    reading = flat[0]
    reading.doubts.add("crs")
    east, north = reading.roles["x"], reading.roles.get("y", "y")
    way_out = "If they are, pass --crs EPSG:4326."
    if order[0] == "lat":
        way_out = f'If they are, pass --column "lat={east}" --column "lon={north}".'
    moves = tuple((name, old, new) for name in tables for old, new in zip("xy", order, strict=True))
    reading.warn(
        f"{east} and {north} are read as a flat plan, but look like degrees on a map."
        + f" {way_out}" * (not reading.choices.in_window),
        role="x",
        fix=Fix("Put them on the map", columns=moves),
    )
