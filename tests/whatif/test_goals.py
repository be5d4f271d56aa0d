"""Under a service goal, studies and exports lead with that goal."""

import math

import pytest

import planner
from planner.files.overview import overview
from planner.whatif.plan_diff import plan_changes
from planner.whatif.post_optimality import verdict

SITES = {"id": ["west", "mid", "east"], "x": [0, 20, 40], "y": [0, 0, 0], "opening_cost": [100] * 3}
CLIENTS = {"id": ["a", "b", "c"], "x": [0, 20, 40], "y": [3, 3, 3], "demand": [6, 3, 1]}


def solved(sites=SITES, **settings):
    scenario = planner.Scenario.from_tables({"service_distance": 5, **settings}, sites=sites, clients=CLIENTS)
    return scenario, planner.solve(scenario)


def test_a_costlier_plan_that_reaches_more_leads_with_its_reach():
    one, two = (solved(goal="coverage", max_sites=limit) for limit in (1, 2))
    assert two[1].cost > one[1].cost
    assert plan_changes(one[1], two[1]).sentence().startswith("Demand within reach: 9, up from 6. Costs")
    assert plan_changes(solved()[1], two[1]).sentence().startswith("Demand within reach: 90%, up from 60%.")
    table = planner.compare([one, two])
    assert list(table.columns)[2:5] == ["value", "value_change", "cost"]
    assert table["value_change"].tolist() == [0, 3]
    assert "value_change" not in planner.compare([one, solved()]).columns
    assert [column[0] for column in overview(two[1], two[0]).columns.values()][:2] == [
        "Demand within reach",
        9,
    ]


def test_the_drill_reroutes_within_reach_before_cheaply():
    sites = SITES | {"handling_cost": [0, 50, 0], "status": ["required"] * 3}
    scenario, plan = solved(sites, goal="coverage", service_distance=25)
    drill = planner.failure_drill(scenario, plan, "east")
    assert drill.service == (1, 1) and drill.assignments["site"][-1] == "mid"
    scenario, plan = solved(goal="fewest-sites")
    assert (
        "Demand within reach: 40%, down from 100%" in planner.failure_drill(scenario, plan, "west").sentence()
    )
    assert planner.rank_failures(scenario, plan)["service"].tolist() == [0.4, 0.7, 0.9]


def test_sensitivity_gives_the_goal_and_no_price_at_which_it_flips():
    scenario, plan = solved(goal="coverage", max_sites=2)
    (row,) = planner.sensitivity(scenario, plan, "west")
    assert row["value_if_flipped"] == 4 and "Demand within reach: 4, down from 9" in row["sentence"]
    assert math.isnan(planner.sensitivity(scenario, plan, "west")["flip_opening_cost"][0])


def test_an_own_network_that_misses_the_share_is_still_measured():
    scenario, _ = solved(goal="fewest-sites")
    plan = planner.solve(scenario.with_values("sites", "west", existing="yes"))
    assert (plan.today.plan.figure("service_share"), plan.figure("service_share")) == (0.6, 1)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"goal": "coverage", "max_sites": 2}, "now put 60% of the demand"),
        ({"goal": "fewest-sites"}, "70% of the demand within reach, short of 100%"),
        ({"goal": "longest-distance", "max_sites": 3}, "a longest distance of 9."),
    ],
)
def test_the_verdict_says_what_the_same_sites_reach(settings, words):
    scenario, plan = solved(**settings)
    found = verdict(scenario, plan, scenario.with_values("clients", "b", y=9))
    assert words in found.message and not found.stands
