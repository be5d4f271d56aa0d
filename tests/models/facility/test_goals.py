"""Goals and side rules, as a user meets them."""

from dataclasses import replace

import pytest

import planner
from planner import InputError, Scenario
from planner.domain.errors import CheckFailed
from planner.models.checked_plans import verify
from tests.known_cases import CASES, assert_gives_answer, cases_of

LINE = Scenario.from_tables(
    {"service_distance": 3},
    sites={"id": ["w", "m", "e"], "x": [0, 10, 20], "y": [0, 0, 0], "opening_cost": [50, 5, 50]},
    clients={"id": ["a", "b", "c"], "x": [1, 8, 23], "y": [0, 0, 0], "demand": [5, 2, 3]},
)
"""The cheapest plan opens m alone, for 5 + 45 + 4 + 39."""


def opened(plan):
    return "".join(plan["facilities"]["site"])


@pytest.mark.parametrize("method", ["auto", "mip"])
@pytest.mark.parametrize("name", cases_of("goal"))
def test_known_cases(name, method):
    assert_gives_answer(name, planner.solve(planner.load(CASES / name), method=method))


@pytest.mark.parametrize(
    ("settings", "value", "cost", "sites"),
    [
        ({"goal": "coverage", "max_sites": 1}, 5, 50 + 5 + 16 + 69, "w"),
        ({"goal": "coverage", "max_sites": 2}, 8, 100 + 5 + 16 + 9, "we"),
        ({"goal": "fewest-sites"}, 3, 105 + 5 + 4 + 9, "wme"),
        ({"goal": "fewest-sites", "min_service_share": 0.6}, 2, 55 + 5 + 4 + 39, "wm"),
        ({"goal": "longest-distance", "max_sites": 1}, 13, 93, "m"),
        ({"goal": "longest-distance", "max_sites": 2}, 8, 130, "we"),
        ({"min_service_share": 0.5}, 103, 103, "wm"),
    ],
)
def test_each_goal_is_proven_and_the_cheaper_plan_preferred(settings, value, cost, sites):
    plan = planner.solve(LINE.with_settings(**settings))
    assert (plan.status, opened(plan)) == ("optimal", sites)
    assert (plan.value, plan.bound, plan.cost) == pytest.approx((value, value, cost))
    assert (plan.lower_bound is None) == ("goal" in settings)


def test_longest_distance_serves_all_and_says_that_it_drops_penalties():
    scenario = LINE.with_values("clients", "c", penalty=0).with_settings(goal="longest-distance", max_sites=1)
    plan = planner.solve(scenario)
    assert (plan.value, len(plan["unserved"])) == (13, 0)
    assert [notice.column for notice in plan.notices] == ["penalty"]


def test_a_required_option_may_give_way_to_another_of_its_group():
    scenario = LINE.with_values("sites", ["w", "m"], option_group="g")
    assert opened(planner.solve(scenario.with_values("sites", "w", status="required"))) == "m"


@pytest.mark.parametrize(
    ("settings", "column"),
    [
        ({"goal": "coverage", "max_sites": 1, "service_distance": None}, "service_distance"),
        ({"goal": "fewest-sites", "service_distance": None}, "service_distance"),
        ({"min_service_share": 0.5, "service_distance": None}, "service_distance"),
        ({"goal": "coverage"}, "max_sites"),
        ({"goal": "longest-distance"}, "max_sites"),
    ],
)
def test_a_goal_says_what_to_enter(settings, column):
    with pytest.raises(InputError, match=f"Enter {column}") as raised:
        planner.solve(LINE.with_settings(**settings))
    assert [problem.column for problem in raised.value.problems] == [column]


@pytest.mark.parametrize("goal", ["cost", "coverage", "longest-distance"])
def test_a_share_out_of_reach_gives_the_share_that_can_be(goal):
    scenario = LINE.with_settings(goal=goal, max_sites=2, min_service_share=0.9)
    plan = planner.solve(scenario)
    assert plan.status == "infeasible"
    assert "90% of the demand within 3 from 2 sites. The most that can be reached is 80%." in plan.message
    assert opened(planner.solve(scenario.with_fix(plan.notices[0]))) == "we"


@pytest.mark.parametrize(
    ("shut", "label"), [([], "Lift the limit on sites"), (["m"], "Ask for 80%, with no limit")]
)
def test_the_fewest_sites_are_freed_of_a_limit_in_one_click(shut, label):
    free = LINE.with_settings(goal="fewest-sites").with_values("sites", shut, status="excluded")
    (cause,) = planner.solve(scenario := free.with_settings(max_sites=1)).notices
    assert cause.fix.label == label
    assert planner.solve(scenario.with_fix(cause)).value == 3 - len(shut)


def test_a_least_throughput_above_the_capacity_is_refused():
    with pytest.raises(InputError, match="row 2: min_throughput 9 is above the capacity of 8"):
        planner.solve(LINE.with_values("sites", "m", capacity=8, min_throughput=9))


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"status": "required", "min_throughput": 4}, "at least 12, but the demand is only 10"),
        ({"min_throughput": 11}, "No plan gives each open site its min_throughput"),
        ({"capacity": 6, "option_group": "g"}, "only one site of each option group (g)"),
    ],
)
def test_the_rule_that_allows_no_plan_is_named(values, words):
    plan = planner.solve(LINE.with_values("sites", ["w", "m", "e"], **values))
    assert plan.status == "infeasible" and words in plan.message


@pytest.mark.parametrize(
    ("stricter", "words"),
    [
        (LINE.with_values("sites", "m", min_throughput=6), "less than its min_throughput"),
        (LINE.with_values("sites", ["w", "m"], option_group="g"), "two sites of one option group"),
        (LINE.with_values("sites", "e", option_group="g", status="required"), "required site is closed"),
        (LINE.with_settings(min_service_share=0.8), "too little is served"),
    ],
)
def test_the_check_sees_each_broken_rule(stricter, words):
    plan = planner.solve(LINE.with_settings(min_service_share=0.5))
    with pytest.raises(CheckFailed, match=words):
        verify(stricter, plan)


@pytest.mark.parametrize("goal", ["coverage", "fewest-sites", "longest-distance"])
def test_the_check_sees_a_misstated_value(goal):
    scenario = LINE.with_settings(goal=goal, max_sites=3)
    plan = planner.solve(scenario)
    with pytest.raises(CheckFailed, match="claims the value"):
        verify(scenario, replace(plan, goal_value=plan.value + 1))
