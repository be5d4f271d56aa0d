"""What a network plan says, and that the check holds it to that."""

from dataclasses import replace

import numpy as np
import pytest

import planner
from planner.domain.errors import CheckFailed
from planner.models.checked_plans import verify
from tests.differential.comparing import drawn
from tests.known_cases import CASES, assert_gives_answer, cases_of
from tests.models.network.small_cases import LINE


@pytest.mark.parametrize("method", ["auto", "mip"])
@pytest.mark.parametrize("case", cases_of("network"))
def test_known_cases(case, method):
    assert_gives_answer(case, planner.solve(planner.load(CASES / case), method=method))


def test_a_plan_summed_by_hand():
    plan = planner.solve(LINE)
    parts = {
        "production": 18,
        "inbound": 20 + 75,
        "handling": 4,
        "opening": 47,
        "outbound": 8 + 20,
        "penalty": 0,
    }
    assert plan.status == "optimal" and plan.cost_parts == pytest.approx(parts)
    assert [tuple(row.values()) for row in plan["flows"]][:2] == [
        ("mill", "plants", "west", "sites", "tea", 4, 10, 28),
        ("mill", "plants", "east", "sites", "tea", 2, 30, 34),
    ]
    assert plan["production"]["amount"].tolist() == [9]
    assert plan["assignments"]["cost_to_serve"] == pytest.approx([40 + 20 + 7 * 4 / 9, 105 + 20 + 7 * 5 / 9])


def test_a_rate_for_the_product_beats_one_for_all():
    rates = [
        {"from": "mill", "to": "b", "unit_cost": 1},
        {"from": "mill", "to": "b", "product": "rice", "unit_cost": 3},
    ]
    plan = planner.solve(LINE.with_tables(rates=rates))
    direct = {row["product"]: row["cost"] for row in plan["flows"] if row["to"] == "b"}
    assert direct == {"tea": 2 * (1 + 2), "rice": 3 * (3 + 2)}
    assert plan["assignments"]["site_table"].tolist() == ["sites", "plants"]


def test_an_id_in_two_tables_is_a_warning_until_it_is_settled():
    twins = LINE.with_table(LINE["plants"].with_columns({"id": ["west"]}))
    rate = {"from": "west", "to": "b", "unit_cost": 0}
    guessed = planner.solve(twins.with_tables(rates=[rate]))
    assert "from the site to the client" in guessed.warnings[0].message
    settled = planner.solve(twins.with_tables(rates=[rate | {"from_table": "plants"}]))
    assert not settled.warnings and settled.cost == guessed.cost - 5 * (5 + 1)


def test_one_tier_costs_what_facility_says():
    compared = 0
    for seed in range(60):
        scenario = drawn("facility", seed)
        if (scenario.candidates["max_facilities"] == 1).all():
            facility, network = (planner.solve(scenario, model=name) for name in ("facility", "network"))
            assert (network.status, network.cost) == (
                facility.status,
                facility.cost and pytest.approx(facility.cost, rel=3e-6),
            ), seed
            compared += 1
    assert compared > 20


def test_facility_needs_no_positions_where_rates_give_the_lanes():
    scenario = planner.Scenario.from_tables(
        sites={"id": ["s", "t"], "opening_cost": [1, 2]},
        clients={"id": ["a", "b"], "demand": [2, 3]},
        rates={"from": ["s", "s", "t", "t"], "to": ["a", "b", "b", "s"], "unit_cost": [4, 9, 5, 1]},
    )
    plan = planner.solve(scenario)
    assert plan.cost == 3 + 8 + 15 and np.isnan(plan["assignments"]["distance"]).all()
    assert "does not use 1 row of rates" in plan.warnings[0].message
    with pytest.raises(
        planner.InputError, match=r"row 1: distance is limited, but the length of the lane s . a"
    ):
        planner.solve(scenario.with_settings(max_distance=5))


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda s: s.with_values("plants", "mill", capacity=8), "more than its capacity"),
        (lambda s: s.with_values("plants", "mill", min_throughput=10), "min_throughput"),
        (lambda s: s.with_values("plants", "mill", status="excluded"), "excluded plant"),
        (lambda s: s.with_values("sites", ["west", "east"], option_group="one"), "option group"),
        (lambda s: s.with_tables(products=[{"place": "mill", "product": "tea"}]), "does not have"),
        (
            lambda s: s.with_tables(products=[{"place": "west", "product": "tea", "capacity": 3}]),
            "for a product",
        ),
        (lambda s: s.with_tables(rates=[{"from": "mill", "to": "west", "unit_cost": 1}]), "cost in flows"),
        (lambda s: s.with_tables(rules=[{"site": "east", "client": "a"}]), "pin"),
        (lambda s: s.with_settings(lanes="listed"), "does not exist"),
        (lambda s: s.with_settings(max_distance=3), "max_distance"),
        (lambda s: s.with_settings(service_distance=3, min_service_share=0.5), "service_distance"),
        (lambda s: s.with_table(s["demands"].with_cells([1, 2], {"amount": [1, 2]})), "more of a product"),
    ],
)
def test_the_check_sees_each_broken_rule(edit, words):
    with pytest.raises(CheckFailed, match=words):
        verify(edit(LINE), planner.solve(LINE))


def test_the_check_sees_goods_from_nowhere():
    plan = planner.solve(LINE)
    with pytest.raises(CheckFailed, match="does not send on what it gets: west"):
        verify(LINE, replace(plan, tables={**plan.tables, "flows": plan["flows"].without([0])}))
