from dataclasses import replace

import pytest

import planner
from planner.domain.errors import CheckFailed
from planner.domain.resources import resource_path
from planner.domain.table import Table
from planner.models.checked_plans import verify
from tests.known_cases import CASES

LINE = planner.Scenario.from_tables(
    {"model": "fault-tolerant"},
    sites={"id": ["far", "near", "mid"], "x": [9, 1, 4], "y": [0, 0, 0], "opening_cost": [10, 10, 10]},
    clients=[{"id": "shop", "x": 0, "y": 0, "demand": 2, "connections": 2}],
)


def pinned(*sites):
    return LINE.with_table(Table.parse("rules", [{"client": "shop", "site": site} for site in sites]))


def test_a_plan_that_can_be_summed_by_hand():
    plan = planner.solve(LINE)
    assert [(row["site"], row["rank"], row["cost"]) for row in plan["assignments"]] == [
        ("near", 1, 2),
        ("mid", 2, 8),
    ]
    assert plan.cost_parts == {"opening": 20, "transport": 2, "backups": 8}
    assert plan.figure("clients_on_one_site") == 0


def test_backups_that_share_a_site_get_a_notice():
    plan = planner.solve(LINE.with_values("sites", "near", max_facilities="unlimited"))
    assert [(row["site"], row["count"]) for row in plan["facilities"]] == [("near", 2)]
    assert plan.figure("clients_on_one_site") == 1
    assert any("1 client would lose every connection" in notice.message for notice in plan.notices)


def test_a_pinned_site_is_one_of_the_connections():
    assert planner.solve(pinned("far"))["assignments"]["site"].tolist() == ["near", "far"]
    assert "pinned to 3 sites, but has 2 connections" in planner.solve(pinned("far", "near", "mid")).message


def test_too_many_connections_name_the_client_and_both_numbers():
    message = planner.solve(planner.load(CASES / "fault-tolerant-too-few-sites")).message
    assert "c1 needs 3 connections, but only 2 facilities" in message
    assert "1 facility is possible with max_sites 1" in planner.solve(LINE.with_settings(max_sites=1)).message
    assert "within max_distance 2" in planner.solve(LINE.with_settings(max_distance=2)).message
    assert "only 0 facilities" in planner.solve(LINE.with_settings(max_sites=0)).message
    shut = LINE.with_values("sites", ["far", "near", "mid"], status="excluded")
    assert "only 0 facilities" in planner.solve(shut).message


@pytest.mark.parametrize("connections", [1.5, 0, -2])
def test_connections_are_whole_and_above_zero(connections):
    with pytest.raises(planner.InputError, match="whole number, 1 or more"):
        LINE.with_values("clients", "shop", connections=connections)


@pytest.mark.parametrize("method", ["auto", "mip"])
def test_a_client_without_demand_opens_nothing_and_is_mentioned(method):
    plan = planner.solve(LINE.with_values("clients", "shop", demand=0), method=method)
    assert (plan.status, plan.cost) == ("optimal", 0)
    assert any("demand of 0" in notice.message for notice in plan.notices)


@pytest.mark.parametrize(
    ("cells", "fault"),
    [
        ({"amount": [2, 1]}, "twice to one facility"),
        ({"amount": [1, 0.5]}, "not whole"),
        ({"site": ["near", "near"], "distance": [1, 1]}, "listed twice"),
        ({"site": ["near", "far"]}, "closed site"),
        ({"rank": [2, 1]}, "order of distance"),
        ({"rank": [1, 3]}, "count from 1"),
        ({"cost": [2, 7]}, "misstated"),
    ],
)
def test_the_check_rejects_a_doctored_plan(cells, fault):
    plan = planner.solve(LINE)
    with pytest.raises(CheckFailed, match=fault):
        verify(
            LINE,
            replace(plan, tables={**plan.tables, "assignments": plan["assignments"].with_columns(cells)}),
        )


def test_the_check_rejects_a_missing_backup_and_a_broken_pin():
    plan = planner.solve(LINE)
    with pytest.raises(CheckFailed, match="wrong number of connections"):
        verify(LINE.with_values("clients", "shop", connections=3), plan)
    with pytest.raises(CheckFailed, match="pin is not kept"):
        verify(pinned("far"), plan)


def test_backups_paid_in_full_change_the_sites_of_the_example():
    scenario = planner.load(resource_path("examples", "backup-depots")).with_settings(failure_chance=None)
    plan, plain = (
        planner.solve(scenario),
        planner.solve(scenario.with_values("clients", scenario.clients.ids, connections=1)),
    )
    with_backups, without = (set(found["facilities"]["site"]) for found in (plan, plain))
    assert plan.status == plain.status == "optimal"
    assert len(with_backups - without) >= 4
    assert len(without - with_backups) >= 1
