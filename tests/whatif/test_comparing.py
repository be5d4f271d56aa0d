import math

import pytest

import planner
from planner.domain.project import Entry
from planner.engine.run import Run
from planner.whatif.comparison import compare
from planner.whatif.plan_diff import plan_changes
from planner.whatif.reports import PART_PREFIX
from planner.whatif.resilience import cost_of_resilience
from planner.whatif.scaling import scaled
from tests.known_cases import CASES
from tests.whatif.scenarios import BACKED_UP, STREET

NO_WEST = STREET.with_values("sites", "w", status="excluded")


def test_changes_name_sites_and_count_clients():
    before, after = planner.solve(STREET), planner.solve(NO_WEST)
    changes = plan_changes(before, after)
    assert (changes.cost_change, changes.opened, changes.closed, changes.moved) == (
        24,
        (),
        ("w",),
        ("a", "b"),
    )
    assert changes.sentence(STREET) == "Costs €24 more (+82.8%); closes West; moves 2 clients."
    assert plan_changes(before, before).sentence() == "Nothing changed."
    assert plan_changes(before, planner.solve(STREET.with_settings(max_sites=0))).cost_change is None


def test_a_client_that_leaves_has_not_moved_but_one_left_unserved_has():
    before = planner.solve(STREET)
    assert plan_changes(before, planner.solve(STREET.with_table(STREET.clients.without([0])))).moved == ()
    assert plan_changes(before, planner.solve(STREET.with_values("clients", "b", penalty=1))).moved == ("b",)


def test_changes_in_lanes_and_tours():
    cable = planner.load(CASES / "cable-unit-1")
    before = planner.solve(cable, method="mip")
    site = before["facilities"]["site"][0]
    changes = plan_changes(
        before, planner.solve(cable.with_values("sites", site, status="excluded"), method="mip")
    )
    assert site in changes.closed
    assert changes.moved
    assert changes.lanes_dropped
    robot = planner.load(CASES / "robot-idle-buffer")
    plans = [planner.solve(robot.with_settings(max_reloads=most), method="mip") for most in (None, 0)]
    assert "changes 1 tour" in plan_changes(*plans).sentence()


def test_comparison_sets_each_scenario_against_the_baseline():
    entries = [
        Entry(NO_WEST, planner.solve(NO_WEST)),
        Entry(STREET, planner.solve(STREET)),
        Entry(STREET.with_settings(max_sites=1)),
    ]
    changed, baseline, unsolved = compare(entries, 1)
    assert (changed["cost_change"], changed["closed"], changed["clients_moved"]) == (24, "West", 2)
    assert [row["edits"] for row in (changed, baseline, unsolved)] == [
        "sites: status",
        "baseline",
        "max_sites 1",
    ]
    assert sum(value for key, value in baseline.items() if key.startswith(PART_PREFIX)) == 29
    assert unsolved["status"] == "not solved"
    assert math.isnan(unsolved["cost"])


def test_resilience_is_priced_against_one_connection_each():
    plan = planner.solve(BACKED_UP)
    result = cost_of_resilience(BACKED_UP, plan, Run())
    assert (result.plan.cost, result.sites, result.extra_cost) == (29, ("w", "e"), plan.cost - 29)
    assert result.table["cost"].tolist() == [29, plan.cost]
    assert "the best plan costs €29 and opens 2 sites" in result.sentence()


def test_scaling_keeps_other_rows_and_limits_that_are_not_set():
    assert scaled(STREET, "clients", "demand", 1.1, [0, 2]).clients["demand"].tolist() == [1.1, 1, 3.3]
    limited = STREET.with_values("sites", "w", capacity=10)
    assert scaled(limited, "sites", "capacity", 0)["sites"]["capacity"].tolist() == [0, math.inf, math.inf]
    assert scaled(BACKED_UP, "clients", "connections", 1.3).clients["connections"].tolist() == [3, 1, 3]


@pytest.mark.parametrize(
    ("column", "factor", "fault"),
    [
        ("demand", -1, "0 or more"),
        ("demand", math.nan, "0 or more"),
        ("id", 2, "no column of numbers"),
        ("connections", 0.1, "row 1"),
    ],
)
def test_bad_scaling_is_refused(column, factor, fault):
    with pytest.raises(planner.InputError, match=fault):
        scaled(STREET, "clients", column, factor)
