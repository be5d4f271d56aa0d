import math
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import planner
from planner.engine.run import Run
from planner.models.facility import auto
from planner.whatif import batch
from planner.whatif.robustness import opening_shares, robustness_points
from planner.whatif.sweep import sweep_points, sweep_table
from planner.whatif.variations import grid, parse_values, site_counts, sweep_keys
from tests.known_cases import CASES
from tests.whatif.scenarios import BACKED_UP, STREET, scattered


def test_an_infeasible_point_stays_in():
    heard = []
    points = planner.sweep(STREET, {"max_sites": range(3)}, on_point=heard.append)
    assert [(p.changes, p.plan.cost) for p in points] == [
        ({"max_sites": 0}, None),
        ({"max_sites": 1}, 53),
        ({"max_sites": 2}, 29),
    ]
    assert len(heard) == 3
    table = sweep_table(heard)
    assert table["status"].tolist() == ["infeasible", "optimal", "optimal"]
    assert table["site_ids"].tolist() == ["", "e", "w, e"]


def test_two_factors_give_every_combination():
    points = planner.sweep(STREET, {"demand_factor": "1,2", "opening_cost_factor": [0, 1]})
    assert [point.plan.cost for point in points] == [9, 29, 18, 38]


@pytest.mark.parametrize(
    ("case", "vary"),
    [
        ("facility-capacity-1", {"capacity_factor": "1..2:0.5"}),
        ("fault-tolerant-two-1", {"site_count": "2..4"}),
        ("cable-unit-1", {"capacity_factor": "1,2"}),
        ("robot-idle-buffer", {"max_reloads": "0,1,unlimited"}),
    ],
)
def test_every_model_gives_what_solving_each_point_alone_does(case, vary):
    points = planner.sweep(planner.load(CASES / case), vary, method="mip")
    costs = [point.plan.cost for point in points]
    assert costs == pytest.approx([planner.solve(point.scenario, method="mip").cost for point in points])
    assert costs[0] != pytest.approx(costs[-1])


def test_ranges_are_exact_and_may_fall():
    assert parse_values("demand_factor", "0.8..1.2:0.1") == [0.8, 0.9, 1, 1.1, 1.2]
    assert parse_values("max_sites", "3..1, 2, unlimited") == [3, 2, 1, math.inf]


@pytest.mark.parametrize(
    ("vary", "fault"),
    [
        ({}, "one key or two"),
        ({"max_site": "1"}, "Did you mean max_sites"),
        ({"max_sites": "1,,2"}, "missing"),
        ({"max_sites": "1,1.5"}, "whole number"),
        ({"max_sites": "1..x"}, "not a range"),
        ({"max_sites": "1..5:0"}, "not a range"),
        ({"max_sites": "1..1e9"}, "larger steps"),
        ({"demand_factor": "0.8..1.2"}, "needs a step"),
        ({"demand_factor": "-1"}, "negative"),
        ({"capacity_factor": "1,2"}, "no row of sites has capacity"),
        ({"max_reloads": "1,2"}, "does not use it"),
        ({"model": "facility,magic"}, "no model 'magic'"),
    ],
)
def test_bad_sweeps_are_refused_before_solving(vary, fault):
    with pytest.raises(planner.InputError, match=fault):
        sweep_points(STREET, vary, Run())


def test_a_method_that_refuses_some_points_does_not_end_the_sweep():
    scenario = BACKED_UP.with_values("sites", ["w", "m", "e"], max_facilities="unlimited")
    refused, solved = planner.sweep(scenario, {"max_sites": "1,3"}, method="filtering")
    assert "cannot keep to max_sites" in refused.plan.message
    assert solved.plan.found
    with pytest.raises(planner.InputError, match="cannot keep to max_sites"):
        planner.sweep(scenario, {"max_sites": "1,2"}, method="filtering")


def test_a_point_whose_input_is_refused_does_not_end_the_sweep_even_if_it_is_the_first():
    refused, solved = planner.sweep(STREET.with_settings(min_sites=2), {"max_sites": "1,2"})
    assert (refused.plan.cost, solved.plan.cost) == (None, 29)
    assert "min_sites" in refused.plan.message
    refused, solved = planner.sweep(
        STREET.with_values("clients", "c", demand=1e9), {"demand_factor": "1e9,1"}
    )
    assert "demand" in refused.plan.message
    assert solved.plan.found


def test_the_window_is_offered_keys_that_apply():
    assert [key.name for key in sweep_keys(STREET)][:4] == [
        "site_count",
        "demand_factor",
        "opening_cost_factor",
        "goal",
    ]
    assert grid(STREET, site_counts(STREET, planner.solve(STREET))) == [{"site_count": k} for k in (1, 2, 3)]


def test_each_point_starts_from_its_neighbour(monkeypatch):
    starts, search = [], auto.solve
    monkeypatch.setattr(auto, "solve", lambda problem, run: starts.append(run.start) or search(problem, run))
    with ThreadPoolExecutor(1) as pool:
        points = list(
            sweep_points(STREET, {"site_count": "1..3"}, Run(), workers=batch.Workers(pool, lambda: 1))
        )
    assert starts == [None, points[0].plan, points[1].plan]


@pytest.mark.parametrize("ending", ["stop", "close"])
def test_an_ended_sweep_leaves_no_thread(ending):
    run, threads = Run(math.inf), threading.active_count()
    points = sweep_points(STREET, {"transport_rate": "1..5000"}, run)
    next(points)
    run.stop() if ending == "stop" else points.close()
    assert len(list(points)) < 1000
    assert threading.active_count() <= threads


def test_robustness_is_seeded_and_counts_openings():
    scenario = scattered(1, clients=200)

    def draws(seed):
        return sorted(robustness_points(scenario, Run(seed=seed), 8, 0.5), key=lambda point: point.index)

    points = draws(1)
    demands = [
        np.array([p.scenario.clients["demand"] for p in found]) for found in (points, draws(1), draws(2))
    ]
    assert np.array_equal(demands[0], demands[1])
    assert not np.array_equal(demands[0], demands[2])
    assert (demands[0] / scenario.clients["demand"]).std() == pytest.approx(0.5, abs=0.15)
    shares = opening_shares(scenario, points)
    assert shares["share"].sum() == pytest.approx(
        np.mean([len(point.plan["facilities"]) for point in points])
    )
