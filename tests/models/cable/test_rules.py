from dataclasses import replace

import pytest

import planner
from planner.domain.errors import CheckFailed
from planner.domain.table import Table
from planner.engine.run import Run
from planner.models.checked_plans import verify
from planner.models.solving import solve_under
from tests.differential.cable_rules import optimum
from tests.differential.comparing import disagreement, drawn
from tests.models.cable.small_cases import plane, random_case

TWO = plane([(0, 0, 1), (30, 0, 1)], [(10, 0, 4), (12, 0, 4)], [(10, 1)])


def ruled(scenario, *rules):
    rows = [dict(zip(("client", "site", "rule"), rule, strict=True)) for rule in rules]
    return scenario.with_table(Table.parse("rules", rows))


def with_links(one_way):
    ends = {"from": ["C0", "C0", "S1"], "to": ["S0", "C1", "C1"], "one_way": [one_way, "no", "no"]}
    return TWO.with_table(Table.parse("links", ends))


@pytest.mark.parametrize("method", ["merge", "layered", "mip"])
def test_every_method_obeys_the_rules(method):
    for seed in range(15):
        scenario = drawn("cable-rules", seed)
        plan = planner.solve(scenario, method=method)
        assert not disagreement(plan, optimum(scenario), always_proven=method == "mip")


@pytest.mark.parametrize(
    ("scenario", "cost", "fault"),
    [
        (TWO.with_values("sites", "S0", capacity=5), 1 + 20, "more than its capacity"),
        (TWO.with_values("sites", "S0", handling_cost=0.5), 1 + 12 + 4, "the check finds 17"),
        (TWO.with_settings(min_sites=2), 2 + 12, "fewer sites"),
        (ruled(TWO, ("C1", "S1", "pin")), 1 + 20, "pin is not kept"),
        (ruled(TWO, ("C0", "S0", "forbid")), 1 + 20, "forbidden pair"),
        (with_links("yes"), 1 + 20, "in that direction"),
    ],
)
def test_a_rule_is_obeyed_and_checked_and_ends_the_factor(scenario, cost, fault):
    assert planner.solve(scenario).cost == pytest.approx(cost)
    assert planner.solve(scenario, method="merge").factor is None
    with pytest.raises(CheckFailed, match=fault):
        verify(scenario, planner.solve(TWO))


def test_deliveries_hire_the_same_trucks_each_time():
    scenario = TWO.with_settings(deliveries=3)
    plan = planner.solve(scenario, method="merge")
    assert plan["lanes"].raw("count").tolist() == [3, 3] and plan["lanes"].raw("flow").tolist() == [8, 4]
    assert plan.cost == pytest.approx(1 + 3 * 12) and plan.factor is not None
    with pytest.raises(CheckFailed, match="deliveries differ"):
        verify(
            scenario,
            replace(plan, tables={**plan.tables, "lanes": plan["lanes"].with_cells([0], {"count": 4})}),
        )


def test_the_figure_counts_the_rows_of_the_lanes_table():
    plan = planner.solve(plane([(0, 0, 0)], [(1, 0, 11)], [(10, 3), (1, 1)]))
    assert plan.figure("lanes") == len(plan["lanes"]) == 2


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        (
            TWO.with_values("sites", ["S0", "S1"], capacity=3),
            "capacity of at most 6, but a demand of 8",
        ),
        (ruled(TWO, ("C0", "S0", "forbid"), ("C0", "S1", "forbid")), "1 client: C0"),
        (ruled(TWO.with_values("sites", "S1", status="excluded"), ("C0", "S1", "pin")), "which is excluded"),
        (ruled(TWO, ("C0", "S0", "forbid"), ("C1", "S1", "forbid")).with_settings(max_sites=1), "max_sites"),
    ],
)
def test_the_rule_that_leaves_no_plan_is_named(scenario, words):
    plan = planner.solve(scenario)
    assert plan.status == "infeasible" and words in plan.message


@pytest.mark.parametrize("split", ["yes", "no"])
def test_the_search_improves_a_large_plan_under_rules(split):
    scenario = random_case(6, 60, 6).with_settings(split_demand=split, min_sites=5)
    scenario = scenario.with_values("sites", scenario["sites"].ids.tolist(), capacity=15, handling_cost=0.1)
    scenario, run = ruled(scenario, ("C0", "S0", "pin"), ("C1", "S1", "forbid")), Run(60)
    merged = planner.solve(scenario, method="merge")
    plan = solve_under(run, scenario, on_plan=lambda plan: plan.cost < 0.95 * merged.cost and run.stop())
    assert plan.cost < 0.95 * merged.cost and "general program" not in str(plan.notices)
