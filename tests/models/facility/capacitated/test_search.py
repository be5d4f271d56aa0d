import sys
from itertools import islice

import numpy as np
import pytest

from planner import Scenario, load, solve
from planner.engine.run import Run
from planner.geo.resolved import resolve
from planner.models.facility.capacitated import construction, root_node
from planner.models.facility.capacitated.assignment_mip import whole_program
from planner.models.facility.capacitated.incumbent import CapacitatedIncumbent
from planner.models.facility.capacitated.large_neighbourhood_search import Guide, improve_regions
from planner.models.facility.capacitated.tuning import Tuning
from planner.models.facility.problem import build
from planner.models.solving import solve_under
from tests.known_cases import CASES, assert_gives_answer, cases_of
from tests.models.facility.capacitated.drawing import barely_enough, spread, with_everything


@pytest.mark.parametrize("case", cases_of("facility"))
def test_gives_the_known_answer(case):
    assert_gives_answer(case, solve(load(CASES / case)))


def assert_as_good_as_the_program(scenario, plan):
    exact = solve(scenario, method="mip")
    assert plan.status == exact.status
    assert plan.cost == pytest.approx(exact.cost or 0, rel=2e-6) or not exact.found


@pytest.mark.parametrize("seed", range(90))
def test_agrees_with_the_program_under_every_column_and_setting(seed):
    scenario = with_everything(seed)
    assert_as_good_as_the_program(scenario, solve(scenario))


@pytest.mark.parametrize(("split", "threads"), [("yes", 1), ("yes", 2), ("no", 1), ("no", 2)])
def test_proves_the_optimum_while_regions_take_turns(split, threads, monkeypatch):
    monkeypatch.setattr(Tuning, "alone_seconds", 0)
    scenario = spread(3, 20, 8, 0.4, split_demand=split)
    assert_as_good_as_the_program(scenario, solve_under(Run(threads=threads), scenario))


@pytest.mark.parametrize("seed", range(4))
def test_short_lists_give_a_valid_and_close_bound(seed, monkeypatch):
    scenario = spread(seed, 80, 30)
    optimum = solve(scenario).cost
    monkeypatch.setattr(Tuning, "all_pairs_up_to", 0)
    monkeypatch.setattr(Tuning, "shortest_list", 2)
    problem, run = build(resolve(scenario)), Run()
    best = CapacitatedIncumbent(problem, run)
    list(root_node.RootNode(best, Guide(np.zeros(80), np.zeros(30))).steps())
    assert 0.95 * optimum <= run.bound <= optimum * (1 + 1e-9)
    assert optimum * (1 - 1e-9) <= best.cost <= 1.1 * optimum


@pytest.mark.parametrize("settings", [{}, {"split_demand": "no"}, {"max_sites": 7}, {"min_sites": 12}])
def test_regions_alone_come_close_to_the_optimum(settings):
    scenario = spread(1, 60, 20, **settings)
    problem, run = build(resolve(scenario)), Run()
    best = CapacitatedIncumbent(problem, run)
    best.offer(construction.first_plan(problem, np.zeros(20), run))
    first, bound = best.cost, solve(scenario, gap=0.01).lower_bound
    list(islice(improve_regions(best, Guide(np.zeros(60), np.zeros(20)), 0), 12))
    assert bound <= best.cost < 1.05 * bound < first


@pytest.mark.parametrize("split", ["yes", "no"])
def test_a_first_plan_reaches_beyond_crowded_sites(split, monkeypatch):
    monkeypatch.setattr(Tuning, "construction_pairs", 1)
    scenario = Scenario.from_tables(
        {"split_demand": split},
        clients={"id": [f"c{k}" for k in range(400)], "x": [0] * 400, "y": [0] * 400},
        sites={"id": [f"s{k}" for k in range(200)], "x": range(200), "y": [1] * 200, "capacity": [2] * 200},
    )
    solution = construction.first_plan(build(resolve(scenario)), np.zeros(200), Run())
    assert np.bincount(solution.site, solution.amount).tolist() == [2] * 200


def test_a_start_is_kept_among_equally_good_plans():
    scenario = Scenario.from_tables(
        clients={"id": list("pq"), "x": [0, 0], "y": [0, 0]},
        sites={"id": list("abcd"), "x": [1] * 4, "y": [0] * 4, "capacity": [1] * 4, "opening_cost": [5] * 4},
    )
    for excluded in ("ab", "cd", "ad"):
        start = solve(scenario.with_values("sites", list(excluded), status="excluded"))
        assert solve(scenario, start=start)["assignments"].same_as(start["assignments"])


@pytest.mark.parametrize("seed", range(30))
def test_a_start_from_another_scenario_does_no_harm(seed):
    scenario, start = with_everything(seed), solve(with_everything(seed + 1))
    assert_as_good_as_the_program(scenario, solve(scenario, start=start))


def test_a_crumb_of_spare_room_does_not_stall_the_proof():
    scenario = Scenario.from_tables(
        {"max_distance": 10556.12, "min_sites": 2, "split_demand": "no"},
        sites={
            "id": list("abcd"),
            "lat": [85, 0, -85, -85],
            "lon": [-170, -170, -42.5, -85],
            "opening_cost": [5512, 51410, 28560, 34680],
            "max_facilities": [3, np.inf, np.inf, 3],
            "capacity": [4, 5, 10, 8],
        },
        clients={
            "id": list("pqrs"),
            "lat": [42.5, -42.5, -85, -85],
            "lon": [-170, 0, 0, 0],
            "demand": [2, 10, 2, 9],
            "penalty": [np.inf, np.inf, np.inf, 25990],
        },
    )
    plan = solve(scenario)
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(147707.67277))


@pytest.mark.parametrize("seed", range(12))
def test_agrees_with_the_program_when_few_sites_have_little_to_spare(seed):
    scenario = barely_enough(seed)
    assert_as_good_as_the_program(scenario, solve(scenario))


def test_there_is_a_plan_however_short_the_time():
    assert solve(spread(0, 200, 40), time_limit=1e-9).found


def test_warming_up_compiles_each_kernel_for_good():
    def signatures():
        modules = [
            module for name, module in sys.modules.items() if name.startswith("planner.models.facility")
        ]
        return {
            id(f): len(f.signatures) for m in modules for f in vars(m).values() if hasattr(f, "signatures")
        }

    solve(spread(0, 2, 2))
    for seed in range(10):
        for method in ("auto", "greedy", "primal-dual"):
            solve(spread(seed, 20, 8, split_demand=["yes", "no"][seed % 2]), method=method, gap=0.01)
    assert max(signatures().values()) == 1


def test_the_whole_program_alone_proves_the_optimum_of_unsplit_demand():
    scenario = spread(3, 12, 5, 0.6, split_demand="no")
    best = CapacitatedIncumbent(build(resolve(scenario)), Run())
    best.offer(construction.first_plan(best.problem, np.zeros(5), best.run))
    list(whole_program(best))
    assert (best.cost, best.run.bound) == pytest.approx((solve(scenario).cost,) * 2)
