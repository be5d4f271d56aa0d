"""The searches that `auto` keeps for large inputs, against the general program and brute force."""

import itertools

import numpy as np
import pytest
from scipy.sparse import csr_array

import planner
from planner import Scenario
from planner.models.facility import mip
from planner.models.facility.goals.covering.cover import reduced
from planner.models.facility.goals.tuning import Tuning
from tests.differential.comparing import disagreement, fault

GOALS = {
    "coverage": {"goal": "coverage", "max_sites": 5},
    "all near": {"goal": "fewest-sites", "service_distance": 36},
    "most near": {"goal": "fewest-sites", "min_service_share": 0.7},
    "longest": {"goal": "longest-distance", "max_sites": 6},
    "share": {"min_service_share": 0.7},
    "cost": {},
}


def country(seed, clients=40, sites=14, rule="", **settings):
    """With the rule 'sizes', each place offers a small and a large site."""
    rng, total = np.random.default_rng(seed), 5 * clients
    x, y = rng.uniform(0, 100, (2, sites))
    table = {
        "id": [f"s{k}" for k in range(sites)],
        "x": x,
        "y": y,
        "opening_cost": rng.uniform(2, 5, sites) * total,
    }
    if rule == "capacity":
        table["capacity"] = rng.uniform(0.2, 0.3, sites) * total
    elif rule == "throughput":
        table["min_throughput"] = rng.uniform(0.1, 0.25, sites) * total
    elif rule == "sizes":
        place, size = np.divmod(np.arange(sites), 2)
        table |= {"x": x[place], "y": y[place], "option_group": [f"g{k}" for k in place]}
        table |= {"capacity": (0.12 + 0.2 * size) * total, "min_throughput": (0.08 + 0.15 * size) * total}
        table["opening_cost"] *= 1 + size
    x, y = rng.uniform(0, 100, (2, clients))
    people = {"id": [f"c{k}" for k in range(clients)], "x": x, "y": y, "demand": rng.integers(1, 10, clients)}
    return Scenario.from_tables({"service_distance": 22} | settings, sites=table, clients=people)


@pytest.fixture
def as_if_large(monkeypatch):
    monkeypatch.setattr(Tuning, "small_pairs", 0)
    monkeypatch.setattr(Tuning, "cheapening_seconds", lambda _: 0.02)
    monkeypatch.setattr(Tuning, "few_cover_pairs", 150)
    monkeypatch.setattr(Tuning, "sparse_cover_size", 0)
    monkeypatch.setattr(Tuning, "annealing_seconds", 0)


def test_small_cases_agree_with_brute_force(as_if_large):
    assert {seed: text for seed in range(1000, 1060) if (text := fault("goals", seed))} == {}


@pytest.mark.parametrize("rule", ["", "capacity", "throughput", "sizes"])
@pytest.mark.parametrize("goal", GOALS)
def test_each_goal_under_each_rule_agrees_with_the_general_program(goal, rule, as_if_large):
    scenario = country(3, 24, 10, rule, **GOALS[goal])
    assert disagreement(planner.solve(scenario), planner.solve(scenario, method="mip").value) == ""


@pytest.mark.parametrize("goal", ["coverage", "all near", "most near", "longest", "share"])
def test_a_large_input_needs_no_program_on_all_pairs(goal, monkeypatch):
    monkeypatch.setattr(mip, "solve", None)
    monkeypatch.setattr(Tuning, "program_pairs", 0)
    plan = planner.solve(country(0, 300, 60, **GOALS[goal]), gap=0.2)
    assert plan.gap <= 0.2 and not plan.notices


@pytest.mark.parametrize("goal", ["coverage", "longest"])
def test_a_start_that_is_best_is_kept_or_bettered(goal):
    scenario = country(1, **GOALS[goal])
    first = planner.solve(scenario)
    again = planner.solve(scenario, start=first, gap=0.9)
    assert again.value == first.value and again.cost <= first.cost


def test_a_cover_too_large_to_hold_is_sampled_and_claims_no_false_bound(monkeypatch):
    scenario = country(2, 200, 40, **GOALS["coverage"])
    optimum = planner.solve(scenario).value
    for name, value in {
        "most_cover_pairs": 500,
        "sampled_cover_pairs": 300,
        "relaxation_seconds": 0.1,
    }.items():
        monkeypatch.setattr(Tuning, name, value)
    assert disagreement(planner.solve(scenario), optimum) == ""


@pytest.mark.parametrize("all_needed", [False, True])
def test_dominance_keeps_what_any_number_of_sites_can_cover(all_needed):
    def best(matrix, count):
        covered = [
            matrix[:, list(s)].any(axis=1)
            for s in itertools.combinations_with_replacement(range(matrix.shape[1]), count)
        ]
        return max(map(np.all if all_needed else np.sum, covered))

    rng, dropped = np.random.default_rng(0), 0
    for _ in range(60):
        matrix = rng.random((7, 6)) < 0.3
        matrix[np.arange(7), rng.integers(6, size=7)] = True
        rows = csr_array(matrix)
        left = reduced(rows.indptr, rows.indices, 6, np.arange(7), all_needed).cover.matrix().toarray()
        dropped += matrix.size - left.size
        assert [best(left, count) for count in (1, 2, 3)] == [best(matrix, count) for count in (1, 2, 3)]
    assert dropped
