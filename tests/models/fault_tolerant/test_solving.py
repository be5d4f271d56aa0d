import numpy as np
import pytest

import planner
from planner.engine.run import Run
from planner.models.fault_tolerant import lagrangian
from planner.models.fault_tolerant.tuning import Tuning
from planner.models.siting import local_search, site_selection, swap_state
from planner.models.solving import solve_under
from tests.differential.comparing import disagreement, drawn, fault
from tests.differential.fault_tolerant import optimum
from tests.known_cases import CASES, assert_gives_answer, cases_of
from tests.models.fault_tolerant.small_cases import plane


@pytest.mark.parametrize("method", ["auto", "mip"])
@pytest.mark.parametrize("case", cases_of("fault-tolerant"))
def test_known_answers(case, method):
    assert_gives_answer(case, planner.solve(planner.load(CASES / case), method=method))


def test_mip_matches_enumeration():
    for seed in range(60):
        scenario = drawn("fault-tolerant", seed)
        assert disagreement(planner.solve(scenario, method="mip"), optimum(scenario)) == "", seed


def test_short_lists_and_a_long_ascent_match_enumeration(monkeypatch):
    monkeypatch.setattr(Tuning, "first_width", 2)
    monkeypatch.setattr(Tuning, "few_pairs", 0)
    assert {seed: text for seed in range(200, 320) if (text := fault("fault-tolerant", seed))} == {}


def test_an_outsized_opening_cost_does_not_hide_a_poor_plan():
    scenario = plane(3, 25, 40, opening=300).with_values("sites", "s0", status="required", opening_cost=0)
    plan = planner.solve(scenario.with_values("sites", "s0", opening_cost=1e9))
    assert plan.cost - 1e9 == pytest.approx(planner.solve(scenario).cost, rel=1e-5)


@pytest.mark.parametrize(
    ("most", "settings"),
    [
        (1, {}),
        (np.inf, {}),
        (1, {"max_sites": 4}),
        (2, {"max_sites": 3}),
        (3, {"min_sites": 20}),
        (1, {"max_distance": 50}),
    ],
)
def test_lists_that_start_too_short_still_lead_to_the_optimum(most, settings, monkeypatch):
    monkeypatch.setattr(Tuning, "first_width", 2)
    monkeypatch.setattr(Tuning, "few_pairs", 0)
    scenario = plane(1, 24, 40, 3, most, 600, **settings)
    plan = planner.solve(scenario)
    assert plan.status == "optimal"
    assert plan.cost == pytest.approx(planner.solve(scenario, method="mip").cost)


@pytest.mark.parametrize("seed", range(3))
def test_one_connection_each_costs_what_the_facility_model_does(seed):
    scenario = plane(seed, 10, 30, connections=1).with_values("clients", "c0", demand=0)
    facility = planner.solve(scenario, model="facility", method="mip")
    assert planner.solve(scenario).cost == pytest.approx(facility.cost)


def test_a_billion_connections_are_solved():
    scenario = plane(0, 6, 10, 10**9, np.inf)
    plan = planner.solve(scenario)
    assert plan.status == "optimal"
    assert plan["assignments"]["amount"].sum() == scenario.clients["connections"].sum()


@pytest.mark.parametrize("method", ["auto", "mip", "lp-rounding", "filtering"])
def test_a_stopped_run_still_has_a_plan(method):
    run = Run()
    run.stop()
    plan = solve_under(run, plane(0, 12, 30, most=np.inf), method)
    assert plan.found
    assert plan.factor is None


def test_of_equal_plans_the_start_is_kept():
    scenario = planner.Scenario.from_tables(
        {"model": "fault-tolerant"},
        sites={"id": list("abc"), "x": [1, -1, 0], "y": [0, 0, 1], "opening_cost": [5, 5, 5]},
        clients=[{"id": "c", "x": 0, "y": 0, "connections": 2}],
    )
    for shut in "abc":
        start = planner.solve(scenario.with_values("sites", shut, status="excluded"))
        assert shut not in planner.solve(scenario, start=start)["facilities"]["site"]


def test_solving_compiles_nothing_new():
    planner.solve(plane(0, 3, 3))
    planner.solve(plane(0, 40, 60, most=2, max_sites=5))
    modules = (lagrangian, local_search, site_selection, swap_state)
    kernels = [value for module in modules for value in vars(module).values() if hasattr(value, "signatures")]
    assert max(len(kernel.signatures) for kernel in kernels) == 1
