"""A transport rate that nobody entered is a warning, but only where it is a guess that decides the plan."""

import pytest

import planner
from planner.domain.resources import resource_path
from planner.models.input_checks import review

SITES = {"id": ["s", "t"], "lat": [48, 50], "lon": [9, 9], "opening_cost": [900, 900]}
CLIENTS = {"id": ["a", "b"], "lat": [48, 50], "lon": [10, 10]}
MATRIX = {"site": [*"sstt"], "client": [*"abab"], "distance": [1, 2, 3, 4]}


def doubts_rate(scenario):
    return any(one.column == "transport_rate" and one.severity == "warning" for one in review(scenario))


@pytest.mark.parametrize(
    ("settings", "tables", "doubted"),
    [
        ({}, {}, True),
        ({"model": "fault-tolerant"}, {}, True),
        ({"distance_unit": "km"}, {"distances": MATRIX}, True),
        ({"candidates": "anywhere", "new_site_cost": 5}, {"sites": SITES | {"opening_cost": [0, 0]}}, True),
        ({"transport_rate": 1}, {}, False),
        ({"goal": "longest-distance", "max_sites": 1}, {}, False),
        ({"map_unit": "mi"}, {"distances": MATRIX}, False),
        ({}, {"rates": {"from": ["s"], "to": ["a"], "unit_cost": [2]}}, False),
        ({}, {"sites": SITES | {"opening_cost": [0, 0]}}, False),
        ({}, {"sites": SITES | {"status": ["required", "excluded"]}}, False),
    ],
)
def test_it_is_doubted_where_distances_meet_opening_costs(settings, tables, doubted):
    scenario = planner.Scenario.from_tables(settings, **{"sites": SITES, "clients": CLIENTS} | tables)
    assert doubts_rate(scenario) == doubted


def test_no_example_is_doubted():
    examples = sorted(resource_path("examples").iterdir())
    assert examples and not [folder for folder in examples if doubts_rate(planner.load(folder))]
