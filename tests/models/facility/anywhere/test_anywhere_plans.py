"""Plans with new sites anywhere: answers known in closed form, and all that is done with a plan."""

import csv
import json
import math
from dataclasses import replace

import numpy as np
import pytest

import planner
from planner import InputError, Scenario
from planner.whatif.post_optimality import verdict

TRIANGLE = {"id": list("abc"), "x": [0, 2, 1], "y": [0, 0, math.sqrt(3)]}
TWO_SQUARES = {
    "id": list("abcdefgh"),
    "lat": [45, 45, 46, 46, 50, 50, 51, 51],
    "lon": [3, 4, 3, 4, 9, 10, 9, 10],
}


def anywhere(clients=TRIANGLE, **settings):
    return Scenario.from_tables({"candidates": "anywhere", "max_sites": 1, **settings}, clients=clients)


@pytest.fixture(scope="module")
def solved():
    scenario = anywhere(TWO_SQUARES, max_sites=2, new_site_cost=7)
    return scenario, planner.solve(scenario, gap=1e-3)


@pytest.mark.parametrize(
    ("settings", "value"),
    [
        ({}, 2 * math.sqrt(3)),
        ({"squared": "yes"}, 4),
        ({"goal": "longest-distance"}, 2 / math.sqrt(3)),
        ({"goal": "coverage", "service_distance": 1}, 2),
        ({"goal": "fewest-sites", "service_distance": 1.16, "max_sites": None}, 1),
        ({"goal": "fewest-sites", "service_distance": 1.15, "max_sites": None}, 2),
    ],
)
def test_an_equilateral_triangle(settings, value):
    plan = planner.solve(anywhere(**settings))
    assert (plan.status, plan.value) == ("optimal", pytest.approx(value))


def test_the_centre_of_places_around_the_pole_and_the_date_line_is_the_pole():
    plan = planner.solve(anywhere({"id": list("abc"), "lat": [80] * 3, "lon": [180, -60, 60]}))
    assert plan.status == "optimal" and plan["facilities"]["lat"] == pytest.approx([90], abs=0.02)


def test_the_bound_holds_for_clients_all_over_the_globe():
    rng = np.random.default_rng(0)
    lat, lon = np.degrees(np.arcsin(rng.uniform(-1, 1, (2, 2000)))), rng.uniform(-180, 180, (2, 2000))
    clients = {"id": list("abcdefgh"), "lat": lat[0, :8], "lon": lon[0, :8]}
    sites = {"id": [f"s{k}" for k in range(2000)], "lat": lat[1], "lon": lon[1]}
    listed = planner.solve(Scenario.from_tables({"max_sites": 1}, clients=clients, sites=sites))
    plan = planner.solve(anywhere(clients), gap=1e-4)
    assert 0.98 * listed.cost < plan.bound <= plan.cost <= listed.cost * (1 + 1e-4)


def test_split_demand_puts_several_sites_at_one_client():
    clients = {"id": ["big", "small"], "x": [0, 10], "y": [0, 0], "demand": [25, 5]}
    plan = planner.solve(anywhere(clients, max_sites=3, new_site_capacity=10), gap=1e-3)
    assert plan.cost == pytest.approx(50) and plan.bound > 49
    assert len(set(plan["facilities"]["site"])) == 3


@pytest.mark.parametrize("goal", ["cost", "coverage"])
def test_grouped_clients_get_a_bound_that_holds(goal, monkeypatch):
    x, y = np.random.default_rng(1).uniform(0, 100, (2, 90))
    scenario = anywhere(
        {"id": list(map(str, range(90))), "x": x, "y": y}, max_sites=3, goal=goal, service_distance=20
    )
    exact = planner.solve(scenario, gap=1e-3)
    monkeypatch.setattr("planner.models.facility.anywhere.tuning.Tuning.groups", 44)
    monkeypatch.setattr("planner.models.facility.anywhere.tuning.Tuning.circle_pairs", 0)
    rough = planner.solve(scenario, gap=0.1)
    assert min(rough.value, rough.bound) <= exact.value * (1 + 1e-3)
    assert max(rough.value, rough.bound) >= exact.value * (1 - 1e-3) and rough.gap < 0.2


def test_a_reach_that_no_point_keeps_is_named():
    assert planner.solve(anywhere(max_distance=1.16)).found
    plan = planner.solve(anywhere(max_distance=1.15))
    assert plan.status == "infeasible" and "max_distance" in plan.message


def test_it_needs_straight_lines_and_the_automatic_method():
    with pytest.raises(InputError, match="need straight lines"):
        planner.solve(anywhere().with_tables(links={"from": ["a", "b"], "to": ["b", "c"]}))
    with pytest.raises(InputError, match="cannot put new sites anywhere"):
        planner.solve(anywhere(), method="mip")


def test_another_model_warns_that_it_uses_the_clients_places():
    plan = planner.solve(anywhere(model="fault-tolerant"))
    assert plan.cost == pytest.approx(4) and "cannot put a site just anywhere" in plan.warnings[0].message


def test_no_verdict_rests_on_the_clients_places_alone():
    at_clients = anywhere(candidates="clients")
    assert not verdict(at_clients, planner.solve(at_clients), anywhere()).stands


def test_a_moved_site_fails_the_check(solved):
    scenario, plan = solved
    moved = plan["facilities"].with_columns({"lat": plan["facilities"]["lat"] + 0.1})
    with pytest.raises(InputError, match="does not fit"):
        planner.rank_failures(scenario, replace(plan, tables={**plan.tables, "facilities": moved}))


def test_it_is_saved_reopened_and_exported(solved, tmp_path):
    scenario, plan = solved
    names = plan["facilities"]["site"].tolist()
    assert names == [f"Near {town}" for town in plan["facilities"]["town"]]
    planner.save(scenario, tmp_path / "p.planner", plan)
    again = planner.load_plan(tmp_path / "p.planner")
    assert again["facilities"].same_as(plan["facilities"]) and again.bound == plan.bound
    for name in ("out", "out.xlsx", "out.geojson"):
        planner.export(scenario, tmp_path / name, plan)
    with (tmp_path / "out" / "facilities.csv").open(encoding="utf-8-sig") as file:
        assert [float(row["lat"]) for row in csv.DictReader(file)] == plan["facilities"]["lat"].tolist()
    features = json.loads((tmp_path / "out.geojson").read_text(encoding="utf-8"))["features"]
    assert len(features) == 2 + 8 + 8 and all(feature["geometry"] for feature in features)
    assert set(names) <= set(planner.to_networkx(scenario, "assignments", plan))


def test_it_is_drilled_swept_compared_and_begun_from(solved):
    scenario, plan = solved
    assert len(planner.failure_drill(scenario, plan, plan["facilities"]["site"][0]).rerouted) == 4
    assert len(planner.rank_failures(scenario, plan)) == 2
    one = scenario.with_settings(max_sites=1)
    again = planner.solve(one, start=plan, gap=1e-3)
    assert planner.compare([(scenario, plan), (one, again)])["opened"][1] == again["facilities"]["site"][0]
    swept = planner.sweep(scenario, {"site_count": "1..2"}, gap=1e-3)
    assert [point.plan.cost for point in swept] == pytest.approx([again.cost, plan.cost], rel=1e-3)
