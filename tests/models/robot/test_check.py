from dataclasses import replace

import pytest

from planner import solve
from planner.domain.errors import CheckFailed
from planner.geo.resolved import resolve
from planner.models.robot.check import check
from tests.models.robot.small_cases import RELAY, scenario_of

RAIL = [("A", "B", 10), ("B", "C", 1), ("C", "D", 10)]
SCENARIO = scenario_of(RAIL, [("A", "D"), ("D", "A"), ("B", "C"), ("C", "B")], ["A"], "B", reload_cost=3)


@pytest.fixture(scope="module")
def plan():
    return solve(SCENARIO)


def test_the_cost_is_recomputed(plan):
    assert check(resolve(SCENARIO.with_settings(reload_cost=5)), plan) == 49


@pytest.mark.parametrize(
    ("rows", "cells", "fault"),
    [
        ([0], {"truck": "T9"}, "unknown truck"),
        ([2], {"step": 9}, "out of order"),
        ([1], {"from": "A"}, "does not begin where the truck is"),
        ([7], {"to": "C"}, "away from its start"),
        ([0], {"distance": 9}, "wrong distance"),
        ([1], {"job": "J9"}, "unknown job"),
        ([1], {"job": ""}, "does not fit its job"),
        ([1], {"load": 2}, "job does not have"),
        ([1], {"job": "J4"}, "not waiting there"),
        ([3], {"action": "pick up, carry"}, "wrong action"),
        ([1], {"job": "", "action": "run empty"}, "J3 is not delivered"),
    ],
)
def test_a_spoilt_move_is_caught(plan, rows, cells, fault):
    with pytest.raises(CheckFailed, match=fault):
        check(resolve(SCENARIO), replace(plan, tables={"tours": plan["tours"].with_cells(rows, cells)}))


@pytest.mark.parametrize(
    ("scenario", "fault"),
    [
        (SCENARIO.with_settings(max_reloads=0), "more than max_reloads"),
        (SCENARIO.with_values("junctions", "B", reload="no"), "away from a reload station"),
        (SCENARIO.with_values("jobs", "J2", count=2), "J2 is not delivered in full"),
        (SCENARIO.with_table(SCENARIO["links"].without([1])), "follows no link"),
    ],
)
def test_a_broken_rule_is_caught(plan, scenario, fault):
    with pytest.raises(CheckFailed, match=fault):
        check(resolve(scenario), plan)


def test_a_load_is_fetched_by_the_truck_that_put_it_down():
    scenario = scenario_of(RAIL, [("A", "C")], ["A", "B"], "B")
    plan = solve(scenario_of(RAIL, [("A", "B"), ("B", "C")], ["A"]))
    moves = plan["tours"].take([0, 3, 1, 2]).with_cells([0, 2], {"job": "J1"})
    moves = moves.with_columns({"truck": ["T1", "T1", "T2", "T2"], "step": [1, 2, 1, 2]})
    with pytest.raises(CheckFailed, match="not waiting there for this truck"):
        check(resolve(scenario), replace(plan, tables={"tours": moves}))


@pytest.mark.parametrize(
    ("scenario", "cells", "fault"),
    [
        (RELAY, {"start_time": 11, "end_time": 18}, "fetches a load before it lies there"),
        (RELAY, {"end_time": 18}, "takes the wrong time"),
        (RELAY.with_settings(handling_time=2), {}, "takes the wrong time"),
        (RELAY.with_settings(hand_over="no"), {}, "not waiting there for this truck"),
        (RELAY.with_values("trucks", "T2", max_duration=18), {}, "ends after its max_duration"),
        (RELAY.with_values("trucks", "T2", access_zones="hall"), {}, "no link that is open to it"),
        (RELAY.with_table(RELAY["links"].with_cells([0], {"one_way": "yes"})), {}, "in that direction"),
    ],
)
def test_a_fleets_rules_are_replayed(scenario, cells, fault):
    plan = solve(RELAY)
    with pytest.raises(CheckFailed, match=fault):
        check(resolve(scenario), replace(plan, tables={"tours": plan["tours"].with_cells([3], cells)}))


def test_a_truck_makes_one_move_at_a_time():
    plan = solve(RELAY)
    moves = plan["tours"].with_cells([1], {"start_time": 11, "end_time": 21})
    with pytest.raises(CheckFailed, match="starts before the truck is free"):
        check(resolve(RELAY), replace(plan, tables={"tours": moves}))


def test_trucks_that_wait_for_each_other_are_caught_even_if_no_time_passes(plan):
    links, jobs = [("A", "M", 0), ("M", "B", 0)], [("A", "B"), ("B", "A")]
    scenario = scenario_of(links, jobs, ["M", "M"], "M", hand_over="yes")
    actions = ["fetch again, carry, deliver", "pick up, carry, put down"]
    moves = {"truck": ["T1", "T1", "T2", "T2"], "step": [1, 2, 1, 2], "action": actions * 2}
    moves |= {"from": list("MAMB"), "to": list("AMBM"), "job": ["J2", "J1", "J1", "J2"], "load": [1] * 4}
    moves |= {key: [0] * 4 for key in ("distance", "start_time", "end_time")}
    moves = plan["tours"].take([0] * 4).with_columns(moves)
    with pytest.raises(CheckFailed, match="not waiting there"):
        check(resolve(scenario), replace(plan, tables={"tours": moves}))
