"""Inputs on which a tolerance or a huge cost could pass for a proof."""

from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pytest

from planner import Scenario, load, solve
from planner.domain.errors import CheckFailed
from planner.models.checked_plans import verify
from tests.models.facility.capacitated.drawing import spread

FAULTS = Path(__file__).parent / "faults"
both_methods = pytest.mark.parametrize("method", ["auto", "mip"])


@both_methods
@pytest.mark.parametrize(
    ("case", "cost", "error"),
    [
        ("modular-false-optimal", 3138.226078, 1e-6),
        ("unsplit-overload", 3147988872.594, 1e-3),
        ("mip-big-penalty-crash", 0.0531, 1e-12),
        ("big-penalty-hides-excess", 1e9 + 525.90, 5e-3),
    ],
)
def test_proves_the_right_value(case, cost, error, method):
    plan = solve(load(FAULTS / case), method=method)
    assert plan.status == "optimal"
    assert plan.cost == pytest.approx(cost, abs=error, rel=0)


@both_methods
@pytest.mark.parametrize("seed", range(12))
def test_whole_demands_that_miss_a_capacity_by_a_unit_do_not_fit(seed, method):
    random = np.random.default_rng(seed)
    demand = random.integers(1, 9, 8) * 10 ** (6 + seed % 3) + random.integers(0, 4, 8)
    capacity = np.array([demand[:4].sum() - 1, demand[4:].sum() + random.integers(0, 3)])
    x = random.uniform(0, 100, 8)
    scenario = Scenario.from_tables(
        {"split_demand": "no"},
        sites={"id": ["a", "b"], "x": [0, 100], "y": [0, 0], "capacity": capacity},
        clients={"id": list("cdefghij"), "x": x, "y": [0] * 8, "demand": demand},
    )
    at_b = np.array(list(product((0, 1), repeat=8)))
    fitting = (np.array([1 - at_b, at_b]) @ demand <= capacity[:, None] * (1 + 1e-9)).all(axis=0)
    best = (np.abs(100 * at_b - x) @ demand)[fitting].min(initial=np.inf)
    plan = solve(scenario, method=method)
    assert plan.status == ("optimal" if fitting.any() else "infeasible")
    assert (plan.cost or np.inf) == pytest.approx(best)


def test_the_program_takes_a_capacity_far_below_the_demands():
    scenario = load(FAULTS / "highs-passmodel")
    assert solve(scenario, method="mip").cost == pytest.approx(solve(scenario).cost)


def test_the_check_refuses_two_units_too_many_in_millions():
    scenario = load(FAULTS / "unsplit-overload")
    overloaded = solve(scenario.with_values("sites", "s0", capacity=25_000_011))
    with pytest.raises(CheckFailed, match="more than its capacity"):
        verify(scenario, replace(overloaded, lower_bound=0.0, status="feasible"))


@both_methods
@pytest.mark.parametrize("split", ["yes", "no"])
@pytest.mark.parametrize("charge", ["penalty", "opening_cost"])
def test_a_huge_charge_that_every_plan_pays_leaves_the_rest_at_its_best(charge, split, method):
    def with_island(size):
        scenario = spread(2, 14, 6, 0.5, split_demand=split, max_distance=200)
        clients, sites = (list(scenario[name]) for name in ("clients", "sites"))
        island = {"id": "island", "x": 900, "y": 0}
        clients.append(island | {"demand": 1, "penalty": size if charge == "penalty" else None})
        sites += [island | {"id": "far", "opening_cost": size}] if charge == "opening_cost" else []
        return Scenario.from_tables(
            {"split_demand": split, "max_distance": 200}, clients=clients, sites=sites
        )

    rest = solve(with_island(0), method="mip").cost
    assert solve(with_island(1e11), method=method).cost - 1e11 == pytest.approx(rest, abs=0.02)


def test_a_run_that_ends_with_the_rest_unproven_says_so():
    scenario = load(FAULTS / "big-penalty-hides-excess")
    assert not solve(scenario).warnings
    scenario = scenario.with_values("sites", ["s0", "s3"], capacity=10)  # which that method's bound ignores
    (caveat,) = solve(scenario, method="primal-dual").warnings
    assert "is not proven best" in caveat.message
