import numpy as np
import pytest

from planner import InputError, Scenario, load, solve
from planner.models.facility.approximation import reduction
from planner.models.siting import metric
from tests.known_cases import CASES
from tests.models.facility.capacitated.drawing import spread, with_everything

METHODS = pytest.mark.parametrize("method", ["primal-dual", "greedy"])
FACTORS = {
    "plain": (3, 1.52),
    "handling": (3, 1.52),
    "required": (3, 1.52),
    "penalty": (3, None),
    "squared": (9, None),
    "modular": (4, 3.04),
    "modular required handling unsplit": (4, 3.04),
    "modular penalty": (4, None),
    "modular squared penalty handling": (10, None),
}


def variant(seed, kinds, clients=12, sites=6):
    random = np.random.default_rng(seed)
    scenario = spread(seed, clients, sites, squared="yes" if "squared" in kinds else "no")
    scale = 40 if "squared" in kinds else 1
    site = {"capacity": np.full(sites, np.inf), "opening_cost": random.uniform(0, 1500, sites) * scale}
    if "handling" in kinds:
        site["handling_cost"] = random.uniform(0, 30, sites) * scale
    if "required" in kinds:
        site["status"] = ["required"] + ["candidate"] * (sites - 1)
    if "modular" in kinds:
        site |= {"capacity": random.uniform(5, 30, sites), "max_facilities": np.full(sites, np.inf)}
    client = {"penalty": random.uniform(0, 900, clients) * scale} if "penalty" in kinds else {}
    scenario = scenario.with_settings(split_demand="no" if "unsplit" in kinds else "yes")
    return scenario.with_table(scenario["sites"].with_columns(site), scenario.clients.with_columns(client))


@pytest.mark.parametrize("kinds", FACTORS)
@pytest.mark.parametrize("seed", range(6))
def test_factors_hold_against_the_optimum(kinds, seed):
    scenario = variant(seed, kinds)
    optimum = solve(scenario).cost
    primal_dual, greedy = (solve(scenario, method=method) for method in ("primal-dual", "greedy"))
    assert (primal_dual.factor, greedy.factor) == FACTORS[kinds]
    assert primal_dual.cost <= primal_dual.factor * primal_dual.lower_bound
    assert greedy.cost <= (greedy.factor or np.inf) * optimum
    assert greedy.lower_bound == primal_dual.lower_bound or "squared" in kinds
    assert max(primal_dual.lower_bound, greedy.lower_bound) <= optimum * (1 + 1e-9)


def test_the_tight_example():
    scenario = load(CASES / "facility-primal-dual-tight")
    plan = solve(scenario, method="primal-dual")
    assert (plan.cost, plan.factor) == (pytest.approx(28.01), 3)
    assert plan.hints["duals"]["value"].sum() == pytest.approx(plan.lower_bound)
    assert solve(scenario, method="greedy").cost <= 1.52 * 10.11


@METHODS
@pytest.mark.parametrize("seed", range(50))
def test_any_input_gets_a_plan_or_a_reason(method, seed):
    scenario = with_everything(seed)
    exact = solve(scenario)
    try:
        plan = solve(scenario, method=method)
    except InputError as fault:
        assert exact.found
        assert "method auto" in str(fault)
        return
    assert plan.found == exact.found
    if plan.found:
        assert plan.lower_bound <= exact.cost * (1 + 1e-9)
        assert plan.cost <= plan.factor * exact.cost + 1e-9 if plan.factor else "No factor" in plan.guarantee


@METHODS
@pytest.mark.parametrize("kinds", ["plain", "handling penalty", "modular"])
@pytest.mark.parametrize("rough", [False, True])
def test_short_lists_change_nothing(method, kinds, rough, monkeypatch):
    scenario = variant(0, kinds, 150, 30)
    whole = solve(scenario, method=method)
    monkeypatch.setattr(reduction, "FIRST_WIDTH", 2)
    monkeypatch.setattr("planner.models.siting.candidate_lists.EXACT_UP_TO", 0 if rough else 10**9)
    short = solve(scenario, method=method)
    assert (short.cost, short.lower_bound) == pytest.approx((whole.cost, whole.lower_bound))


def square(long_side):
    lengths = {("a", "p"): long_side, ("a", "q"): 1, ("b", "p"): 1, ("b", "q"): 1}
    return Scenario.from_tables(
        sites={"id": ["a", "b"], "opening_cost": [1, 2]},
        clients={"id": ["p", "q"]},
        distances=[{"site": s, "client": c, "distance": d} for (s, c), d in lengths.items() if d],
    )


@METHODS
def test_a_table_is_tested_for_the_triangle_inequality(method, monkeypatch):
    assert solve(square(3), method=method).factor
    for long_side, said in ((3.1, "a to p is 3.1, while a way round is 3"), (None, "a to p is not allowed")):
        plan = solve(square(long_side), method=method)
        assert plan.factor is None
        assert said in plan.guarantee
    monkeypatch.setattr(metric, "MOST_PAIRS", 1)
    assert solve(square(3), method=method).factor is None


@METHODS
def test_limits_cost_the_factor_only_if_they_bind(method):
    scenario = variant(0, "plain", 60, 15)
    opened = len(solve(scenario, method=method)["facilities"])
    assert solve(scenario.with_settings(max_sites=opened, max_distance=999), method=method).factor
    for settings in ({"max_sites": 2}, {"min_sites": opened + 1}, {"max_distance": 45}):
        limited = scenario.with_settings(**settings)
        plan = solve(limited, method=method)
        assert plan.factor is None
        assert plan.cost <= 1.5 * solve(limited).cost
    assert "overloaded" in solve(spread(0, 60, 15, 0.9), method=method).guarantee


@METHODS
def test_a_run_cut_short_gives_a_plan_without_a_factor(method):
    plan = solve(variant(0, "plain"), method=method, time_limit=1e-9)
    assert plan.found
    assert plan.factor is None
