"""A network with no plan says why, with the numbers."""

import pytest

import planner
from tests.models.network.small_cases import LINE

BOTH = ["west", "east"]
INBOUND = [{"from": "mill", "to": site, "unit_cost": 1} for site in BOTH]


def listed(*lanes):
    rates = [{"from": site, "to": client, "unit_cost": 1} for site, client in lanes]
    return LINE.with_settings(lanes="listed").with_tables(rates=INBOUND + rates)


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        (
            LINE.with_tables(products=[{"place": "mill", "product": "tea"}]),
            "No plant that can open makes rice, but clients need 3.",
        ),
        (listed(("west", "a")), "No lane reaches client b, which needs 2 of tea and 3 of rice"),
        (LINE.with_settings(max_distance=3), "its nearest site is 4 away, and max_distance is 3"),
        (
            LINE.with_tables(
                products={"place": ["mill"] * 2, "product": ["tea", "rice"], "capacity": [5, None]}
            ),
            "The plants can make at most 5 of tea, but clients need 6.",
        ),
        (
            LINE.with_values("sites", BOTH, capacity=4),
            "The sites can handle at most 8 in all, but clients need 9.",
        ),
        (
            LINE.with_values("sites", "east", min_throughput=10, status="required"),
            "east must open with a min_throughput of 10, but at most 9 can leave it",
        ),
        (
            LINE.with_values("sites", BOTH, min_throughput=5, status="required"),
            "of 10 together, but clients need only 9",
        ),
        (LINE.with_values("plants", "mill", min_throughput=10), "mill sends 9 of 10"),
        (
            listed(("west", "a"), ("east", "b")).with_values("sites", "west", capacity=3),
            "at most 8 of the 9 reach the clients: a would go short of tea",
        ),
        (listed(("west", "a"), ("east", "b")).with_settings(max_sites=1), "with 1 site. Raise max_sites"),
        (
            LINE.with_settings(service_distance=3, min_service_share=0.5),
            "No plan serves 4.5 of the demand of 9",
        ),
    ],
)
def test_the_cause_is_named(scenario, words):
    plan = planner.solve(scenario)
    assert plan.status == "infeasible" and words in plan.message


def test_a_plant_without_a_position_is_named():
    with pytest.raises(planner.InputError, match="plants, row 1: mill has no position"):
        planner.solve(LINE.with_tables(plants=[{"id": "mill"}]))


def test_a_product_that_nobody_asks_for_is_named():
    scenario = LINE.with_tables(rates=[{"from": "mill", "to": "west", "product": "teaa", "unit_cost": 0}])
    assert any("no client needs teaa" in notice.message for notice in planner.solve(scenario).notices)
