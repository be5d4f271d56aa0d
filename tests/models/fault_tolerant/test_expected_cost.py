"""A failure chance, capacities and handling, on a line that can be summed by hand."""

from dataclasses import replace

import pytest

import planner
from planner.domain.errors import CheckFailed
from planner.models.checked_plans import verify
from tests.differential.comparing import disagreement, drawn
from tests.differential.first_choices import optimum

LINE = planner.Scenario.from_tables(
    {"model": "fault-tolerant", "failure_chance": 0.1},
    sites={"id": ["west", "east"], "x": [0, 10], "y": [0, 0], "opening_cost": [5, 5]},
    clients={"id": ["a", "b"], "x": [1, 4], "y": [0, 0], "demand": [3, 2], "connections": [2, 2]},
)
TIGHT = LINE.with_values("sites", ["west", "east"], capacity=4)


@pytest.mark.parametrize("method", ["auto", "mip"])
@pytest.mark.parametrize(
    ("scenario", "cost", "everyday", "firsts"),
    [
        (LINE, 10 + 3 * (0.9 + 0.9) + 2 * (3.6 + 0.6), 21, ["west", "west"]),
        (TIGHT, 10 + 3 * (0.9 + 0.9) + 2 * (5.4 + 0.4), 25, ["west", "east"]),
        (LINE.with_values("sites", "west", handling_cost=2), 10 + 3 * 3.8 + 2 * 5.8, 31, ["west", "east"]),
    ],
)
def test_the_expected_cost_and_the_first_choices(method, scenario, cost, everyday, firsts):
    plan = planner.solve(scenario, method=method)
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(cost))
    assert (plan.figure("expected_cost"), plan.figure("everyday_cost")) == pytest.approx((cost, everyday))
    assert [row["site"] for row in plan["assignments"] if row["rank"] == 1] == firsts
    assert list(plan["assignments"]["demand"]) == [3, 3, 2, 2]


def test_figures_and_drill_say_which_site_a_failure_overloads():
    plan = planner.solve(TIGHT)
    rows = [(row["site"], row["overload"], row["overloaded_by"]) for row in plan["facilities"]]
    assert rows == [("west", 1, "east"), ("east", 1, "west")]
    assert (plan.figure("sites_overloaded"), plan.figure("worst_overload")) == (2, 1)
    drill = planner.failure_drill(TIGHT, plan, ["west"])
    assert drill.overloads == {"east": 1} and "overloads east by 1" in drill.sentence()
    assert list(planner.rank_failures(TIGHT, plan)["overloaded"]) == ["east", "west"]


def test_the_check_refuses_a_site_that_is_first_choice_for_too_much():
    with pytest.raises(CheckFailed, match="more than its capacity"):
        verify(TIGHT, replace(planner.solve(LINE), status="feasible"))


@pytest.mark.parametrize(
    ("capacities", "words"),
    [
        ((2, 2), "capacity of at most 4, but a demand of 5"),
        ((2.5, 2.5), "up to 3: a"),
        ((4, 1), "do not fit"),
    ],
)
def test_too_little_capacity_is_named(capacities, words):
    plan = planner.solve(LINE.with_table(LINE["sites"].with_columns({"capacity": capacities})))
    assert plan.status == "infeasible" and words in plan.message


def test_a_rounding_method_obeys_them_and_claims_no_factor():
    plan = planner.solve(
        TIGHT.with_values("sites", ["west", "east"], max_facilities="unlimited"), method="filtering"
    )
    assert plan.found and plan.factor is None and "failure chance" in plan.guarantee


def test_mip_matches_enumeration_of_first_choices():
    for scenario in (drawn("first-choices", seed) for seed in range(1000, 1060)):
        assert not disagreement(planner.solve(scenario, method="mip"), optimum(scenario))


def test_an_input_that_the_model_does_not_obey_is_a_warning_with_a_fix():
    scenario = LINE.with_values("clients", "a", penalty=1).with_settings(split_demand="no")
    warnings = planner.solve(scenario).warnings
    assert [notice.column for notice in warnings] == ["penalty", "split_demand"]
    for notice in warnings:
        scenario = scenario.with_fix(notice)
    assert not planner.solve(scenario).warnings and scenario.clients.cell(0, "own_penalty") == "1"
