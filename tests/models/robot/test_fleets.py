import numpy as np
import pytest

from planner import InputError, solve
from planner.domain.table import Table
from planner.engine.run import Run
from planner.models.robot import auto
from planner.models.robot.fleet import search
from planner.models.robot.tuning import SizeLimits
from planner.models.solving import solve_under
from tests.differential import robot_fleets
from tests.differential.comparing import disagreement
from tests.models.robot.small_cases import RELAY, scenario_of

RAIL = [("A", "B", 10), ("B", "C", 10)]
TWO_ROBOTS = scenario_of(RAIL, [("A", "C", 2)], ["A", "A"], handling_time=1)


def drawn(seed):
    return robot_fleets.draw(np.random.default_rng([18, seed]))


def with_column(scenario, table, **columns):
    rows = [row | {key: cells[k] for key, cells in columns.items()} for k, row in enumerate(scenario[table])]
    return scenario.with_table(Table.parse(table, rows))


def test_a_second_robot_is_offered_the_work():
    plan = solve(TWO_ROBOTS)
    assert (plan.cost, plan.figure("finish_time"), plan.figure("saving")) == (80, 84, None)
    (idle,) = plan.notices
    plan = solve(TWO_ROBOTS.with_fix(idle))
    assert (plan.status, plan.value, plan.bound, plan.cost, plan.lower_bound) == ("optimal", 42, 42, 80, None)


def test_a_truck_waits_for_the_load_that_another_brings():
    plan = solve(RELAY)
    assert [
        (move["truck"], move["action"], move["start_time"], move["end_time"]) for move in plan["tours"]
    ] == [
        ("T1", "pick up, carry, put down", 0, 12),
        ("T1", "run empty", 12, 22),
        ("T2", "run empty", 0, 5),
        ("T2", "fetch again, carry, deliver", 12, 19),
    ]
    times = [f"{part}_time" for part in ("loaded", "empty", "handling", "waiting", "finish")]
    assert [[row[key] for key in times] for row in plan["truck_totals"]] == [
        [10, 10, 2, 0, 22],
        [5, 5, 2, 7, 19],
    ]
    assert plan["truck_totals"]["cost"].tolist() == [23, 20]
    assert (plan.cost, plan.figure("reloads"), plan.figure("hand_overs")) == (43, 1, 1)


def test_the_saving_is_that_of_the_goal():
    relay = with_column(RELAY, "trucks", access_zones=["", "yard"])
    assert solve(relay.with_settings(goal="finish-time")).figure("saving") == pytest.approx(1 - 22 / 42)
    assert solve(relay.with_settings(reload_cost=0, handling_time=0)).figure("saving") == 0


def test_of_plans_that_finish_as_soon_the_cheaper_is_given():
    jobs = [("A", "C"), ("A", "B")]
    scenario = scenario_of(RAIL, jobs, [("A", 5), ("A", 1), ("A", 2)], goal="finish-time")
    assert (solve(scenario).value, solve(scenario).cost) == (40, 80)


def test_minutes_take_the_place_of_speed():
    scenario = with_column(RELAY, "links", minutes=[3, 4]).with_settings(measure="time", goal="finish-time")
    plan = solve(scenario)
    assert (plan.value, scenario.unit("{time}")) == (11, "min")
    assert "speed is not used" in plan.notices[0].message


def test_a_zone_that_no_link_has_is_a_warning():
    (warning,) = solve(with_column(RELAY, "trucks", access_zones=["HALL; hal", "yard"])).warnings
    assert "'hal', listed for T1" in warning.message


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        (RELAY.with_settings(hand_over="no"), "J1 cannot be done: A is served by T1, C is served by T2"),
        (
            RELAY.with_values("junctions", "B", reload="no"),
            "reload station where their zones meet, such as B",
        ),
        (RELAY.with_settings(max_reloads=0), "at least 1 hand-over, each a reload, but max_reloads is 0"),
        (with_column(RELAY, "trucks", access_zones=["hall", "hall"], start="AA"), "links to its drop-off C"),
        (with_column(TWO_ROBOTS, "links", one_way=["no", "yes"]), "drop-off C lies in a one-way dead end"),
        (with_column(TWO_ROBOTS, "trucks", max_duration=[41, 41]), "(41): to fetch it, deliver it and drive"),
        (
            with_column(TWO_ROBOTS.with_values("jobs", "J1", count=3), "trucks", max_duration=[50, 50]),
            "cannot carry 3 loads within max_duration (50). The last is back at 84 at the soonest. Give each",
        ),
        (
            with_column(TWO_ROBOTS.with_values("jobs", "J1", count=100), "trucks", max_duration=[2000, 2000]),
            "Give each at least 2,100, or add a truck",
        ),
    ],
)
def test_what_cannot_be_done_is_named(scenario, words):
    plan = solve(scenario)
    assert plan.status == "infeasible"
    assert words in plan.message


@pytest.mark.parametrize("changes", [{"hand_over": "no"}, {"max_reloads": 0}])
def test_one_click_allows_the_hand_over(changes):
    scenario = RELAY.with_settings(**changes)
    assert solve(scenario.with_fix(solve(scenario).notices[0])).cost == 43


@pytest.mark.parametrize("method", ["arborescence", "tree-embedding"])
def test_the_thesis_methods_keep_time_but_refuse_a_fleets_rules(method):
    assert solve(TWO_ROBOTS, method=method).figure("finish_time") == 84
    with pytest.raises(InputError, match="cannot obey goal"):
        solve(TWO_ROBOTS.with_settings(goal="finish-time"), method=method)


def test_the_general_program_takes_over_a_fleet(monkeypatch, error_log):
    monkeypatch.setattr(auto, "plan_fleet", lambda *_: 1 / 0)
    plan = solve(RELAY.with_settings(goal="finish-time"))
    assert (plan.status, plan.value) == ("optimal", 22)
    error_log.write_text("")


def test_hand_overs_against_exhaustive_search():
    plans = []
    for seed in range(100):
        scenario = drawn(seed).with_settings(hand_over="yes")
        plans.append(solve(scenario))
        assert disagreement(plans[-1], robot_fleets.optimum(scenario)) == "", seed
    assert sum(bool(plan.figure("hand_overs")) for plan in plans) >= 10


def test_the_general_program_against_exhaustive_search():
    for seed in range(15):
        assert disagreement(solve(drawn(seed), method="mip"), robot_fleets.optimum(drawn(seed))) == "", seed


def test_the_search_and_bounds_for_large_fleets_against_exhaustive_search(monkeypatch):
    improve = search.Search.improve
    monkeypatch.setattr(search.Search, "improve", lambda self, run, _=0: improve(self, run, 300))
    monkeypatch.setattr(SizeLimits, "exact_loads", 0)
    reached = []
    for seed in range(60):
        plan, best = solve_under(Run(threads=1), drawn(seed)), robot_fleets.optimum(drawn(seed))
        if best is not None or plan.found:
            assert disagreement(plan, best, always_proven=False) == "", seed
            reached.append(plan.value == pytest.approx(best))
    assert np.mean(reached) > 0.95


def test_the_bound_knows_which_truck_must_do_the_work():
    scenario = RELAY.with_values("jobs", "J1", count=50).with_settings(goal="finish-time")
    plan = solve(scenario, gap=0.01)
    assert (plan.value, plan.bound) == (1100, pytest.approx(1100))


def test_a_larger_fleet_shares_the_work():
    random, ring = np.random.default_rng(0), [(f"P{k}", f"P{(k + 1) % 30}", 5 + k % 7) for k in range(30)]
    jobs = [(f"P{one}", f"P{other}") for one, other in random.integers(30, size=(120, 2))]
    scenario = scenario_of(ring, jobs, ["P0"] * 4, goal="finish-time", handling_time=3)
    plan = solve(scenario, gap=0.03, time_limit=600)
    assert plan.gap <= 0.03
    assert solve(scenario, gap=0.5, start=plan).value <= plan.value
