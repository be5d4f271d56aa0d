"""Empty layouts to start from: junctions and links, with no jobs or trucks yet."""

import math
from collections.abc import Iterable, Mapping
from itertools import pairwise

from planner.domain.scenario import Scenario


def empty() -> Scenario:
    return Scenario().with_settings(model="robot", distance_unit="m")


def line(stations: int = 10, spacing: float = 10.0) -> Scenario:
    """Stations S1, S2, … along a straight rail."""
    spots = {f"S{k + 1}": (k * spacing, 0.0) for k in range(stations)}
    return _floor_plan("Line", spots, pairwise(spots))


def ring(stations: int = 12, spacing: float = 10.0) -> Scenario:
    """Stations S1, S2, … clockwise from the top of a round track."""
    turn = 2 * math.pi / stations
    radius = spacing / 2 / math.sin(turn / 2)
    spots = {f"S{k + 1}": (radius * math.sin(k * turn), radius * math.cos(k * turn)) for k in range(stations)}
    return _floor_plan("Ring", spots, pairwise([*spots, "S1"]))


def aisles(count: int = 5, bays: int = 6, spacing: float = 10.0) -> Scenario:
    """Aisles 1, 2, … with stops 1-1, 1-2, …, joined by a cross aisle at the front and one at the back."""
    stops = ["front", *map(str, range(1, bays + 1)), "back"]
    numbers = range(1, count + 1)
    spots = {
        f"{a}-{stop}": ((a - 1) * spacing, k * spacing / 2) for a in numbers for k, stop in enumerate(stops)
    }
    along = [(f"{a}-{one}", f"{a}-{other}") for a in numbers for one, other in pairwise(stops)]
    across = [(f"{a}-{end}", f"{b}-{end}") for end in ("front", "back") for a, b in pairwise(numbers)]
    return _floor_plan("Aisles", spots, along + across)


def _floor_plan(
    name: str, spots: Mapping[str, tuple[float, float]], links: Iterable[tuple[str, str]]
) -> Scenario:
    scenario = Scenario.from_tables(
        {"model": "robot", "distance_unit": "m"},
        junctions=[
            {"id": key, "x": round(x, 3) + 0.0, "y": round(y, 3) + 0.0} for key, (x, y) in spots.items()
        ],
        links=[{"from": one, "to": other} for one, other in links],
    )
    return Scenario(scenario.tables, scenario.settings, name)
