"""The robot examples: a ring track in a machine shop, a warehouse with aisles, and a hall with its yard.

python -m scripts.examples.robot_tours

All are made up. Most loads come in pairs, such as full bins one way and empty ones back.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise

from planner import Scenario
from planner.domain.resources import resource_path
from planner.domain.table import Table
from planner.files.table_export import export_table

_SETTINGS = {"model": "robot", "currency": "€", "distance_unit": "m", "time_unit": "s"}
_STRAIGHT, _RADIUS = 60.0, 25.0
# Each station, and how many metres along the track it lies.
_RING = {
    "Goods in": 0, "Saw": 26, "Deburring": 33, "Lathe": 57, "Washer": 65, "Assembly": 95,
    "Paint booth": 121, "Oven": 129, "Test bench": 158, "Rework": 166, "Dispatch": 195,
    "Press": 227, "Tool store": 235, "Charger": 258,
}  # fmt: skip


def ring_track() -> Scenario:
    """Three long hauls pass five work cells, of which three have room to put a load down."""
    cells = [("Saw", "Deburring"), ("Lathe", "Washer"), ("Paint booth", "Oven")]
    cells += [("Test bench", "Rework"), ("Press", "Tool store")]
    hauls = list(pairwise(["Goods in", "Assembly", "Dispatch", "Goods in"]))
    return _scenario(
        {name: _on_oval(metres) for name, metres in _RING.items()},
        list(pairwise([*_RING, "Goods in"])),
        hauls + _there_and_back(cells),
        reloads=["Deburring", "Paint booth", "Press"],
        trucks=[{"id": "carrier", "name": "Carrier", "start": "goods-in", "cost_per_distance": 0.05}],
        reload_cost=0.2,
    )


def _on_oval(metres: float) -> tuple[float, float]:
    """Clockwise from the left end of the upper straight."""
    side, along = divmod(metres, _STRAIGHT + math.pi * _RADIUS)
    angle, sign = max(0.0, along - _STRAIGHT) / _RADIUS, -1 if side else 1
    x, y = min(along, _STRAIGHT) - _STRAIGHT / 2 + _RADIUS * math.sin(angle), _RADIUS * math.cos(angle)
    return round(sign * x + _STRAIGHT / 2 + _RADIUS, 1), round(sign * y + _RADIUS, 1)


def warehouse() -> Scenario:
    """Pallets travel between the docks and the far wall, past slots that swap a full pallet for an empty."""
    aisles, stops = "ABCDEF", ["front", "1", "2", "3", "4", "5", "6", "back"]
    spots = {
        f"{aisle} {stop}": (12.0 * column, 10.0 + 6 * row)
        for column, aisle in enumerate(aisles)
        for row, stop in enumerate(stops)
    }
    links = [(f"{aisle} {one}", f"{aisle} {other}") for aisle in aisles for one, other in pairwise(stops)]
    links += [(f"{a} {end}", f"{b} {end}") for end in ("front", "back") for a, b in pairwise(aisles)]
    for name, aisle, y in (("Receiving", "B", 0), ("Shipping", "E", 0), ("Wrapper", "F", 62)):
        spots[name] = (12.0 * aisles.index(aisle), y)
        links.append((name, f"{aisle} {'back' if y else 'front'}"))
    hauls = list(pairwise(["Receiving", "A back", "Wrapper", "Shipping", "D back", "Receiving"]))
    swaps = [("A 3", "A 4"), ("B 2", "B 3"), ("C 4", "C 5"), ("D 2", "D 3"), ("E 3", "E 4"), ("F 3", "F 4")]
    return _scenario(
        spots,
        links,
        hauls + _there_and_back(swaps),
        reloads=["A 3", "C 4", "D 3", "F 4", "C back"],
        trucks=[{"id": "forklift", "name": "Forklift", "start": "receiving", "cost_per_distance": 0.04}],
        reload_cost=0.15,
    )


def hall_and_yard() -> Scenario:
    """Two robots on a one-way loop hand pallets to a yard truck at two doors. Times are in seconds."""
    hall = {"Charger": (0, 0), "Store": (0, 20), "Line 1": (0, 40), "Line 2": (25, 40), "Wrapper": (50, 40)}
    hall |= {"North door": (50, 28), "South door": (50, 12), "Inspection": (50, 0), "Line 3": (25, 0)}
    yard = {"North yard": (75, 28), "South yard": (75, 12), "Trailer 1": (100, 40), "Trailer 2": (100, 20)}
    yard |= {"Empties": (100, 0)}
    roads = [("North door", "North yard"), ("South door", "South yard"), ("North yard", "South yard")]
    roads += [("North yard", "Trailer 1"), ("North yard", "Trailer 2"), ("South yard", "Trailer 2")]
    roads += [("South yard", "Empties")]
    loop = list(pairwise([*hall, "Charger"]))
    jobs = [("Line 1", "Trailer 1"), ("Line 2", "Trailer 1"), ("Wrapper", "Trailer 2"), ("Empties", "Store")]
    jobs += [("Store", "Line 2"), ("Inspection", "Line 1")]
    robot = {"start": "charger", "speed": 1, "access_zones": "hall", "cost_per_distance": 0.02}
    truck = {"start": "south-yard", "speed": 2.5, "access_zones": "yard", "cost_per_distance": 0.05}
    trucks = [{"id": f"robot-{k}", "name": f"Robot {k}", **robot} for k in (1, 2)]
    trucks.append({"id": "yard-truck", "name": "Yard truck", **truck})
    scenario = _scenario(hall | yard, loop + roads, jobs, ["North door", "South door"], trucks, 0.1)
    rules = {
        "one_way": ["yes"] * len(loop) + ["no"] * len(roads),
        "access_zone": ["hall"] * len(loop) + ["yard"] * len(roads),
    }
    scenario = scenario.with_table(scenario["links"].with_columns(rules))
    return scenario.with_settings(goal="finish-time", hand_over="yes", handling_time=10)


def _there_and_back(pairs: Sequence[tuple[str, str]]) -> list[tuple[str, str]]:
    return [job for one, other in pairs for job in ((one, other), (other, one))]


def _scenario(
    spots: Mapping[str, tuple[float, float]],
    links: Sequence[tuple[str, str]],
    jobs: Sequence[tuple[str, str]],
    reloads: Sequence[str],
    trucks: Sequence[Mapping[str, object]],
    reload_cost: float,
) -> Scenario:
    key = {name: name.lower().replace(" ", "-") for name in spots}
    return Scenario.from_tables(
        {**_SETTINGS, "reload_cost": reload_cost},
        junctions=[
            {"id": key[name], "name": name, "x": x, "y": y, "reload": "yes" if name in reloads else "no"}
            for name, (x, y) in spots.items()
        ],
        links=[{"from": key[one], "to": key[other]} for one, other in links],
        jobs=[{"id": f"J{k + 1}", "from": key[one], "to": key[other]} for k, (one, other) in enumerate(jobs)],
        trucks=trucks,
    )


if __name__ == "__main__":
    examples = {"ring-track": ring_track(), "warehouse": warehouse(), "hall-and-yard": hall_and_yard()}
    for folder, scenario in examples.items():
        given = scenario.settings.given
        settings = Table("settings", {"key": list(given), "value": [str(value) for value in given.values()]})
        resource_path("examples", folder).mkdir(exist_ok=True)
        for table in (*scenario.tables.values(), settings):
            export_table(table, resource_path("examples", folder, f"{table.name}.csv"))
