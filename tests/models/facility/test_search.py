"""The search without capacities, on arrays, against enumeration."""

import itertools
import math

import numpy as np
import pytest

from planner.engine.run import Run
from planner.models.facility.uncapacitated.annealing import Annealer
from planner.models.facility.uncapacitated.search import search
from planner.models.facility.uncapacitated.set_cover import TooFewSites
from planner.models.facility.uncapacitated.task import Task
from planner.models.facility.uncapacitated.tuning import Tuning


def random_task(seed):
    """Costs that are not metric, so that the relaxation often leaves a gap."""
    random = np.random.default_rng(seed)
    clients, sites = random.integers(1, 30), random.integers(1, 12)

    def sometimes():
        return random.random() < 0.35

    costs = random.uniform(0, 20, (clients, sites)) + 20 * sometimes()
    opening = random.uniform(0.5, 1.5, sites) * random.choice([0, 3, 15, 40])
    penalty = np.where(random.random(clients) < 0.5 * sometimes(), random.uniform(0, 30, clients), np.inf)
    scale = random.choice([1e-6, 1, 1, 1, 1e9])
    if sometimes():
        costs, opening, penalty = np.floor(costs / 3), np.floor(opening / 3), np.floor(penalty / 3)
    if sometimes():
        costs[random.random(costs.shape) < 0.5] = np.inf
    required = random.random(sites) < 0.2 * sometimes()
    max_sites = random.integers(required.sum(), sites + 1) if random.random() < 0.6 else sites
    min_sites = random.integers(0, max_sites + 1) * sometimes()
    return Task.of_matrix(
        costs * scale,
        opening * scale,
        penalty=penalty * scale,
        required=required,
        min_sites=min_sites,
        max_sites=max_sites,
    )


def every_plan(task):
    plans = np.array(list(itertools.product([False, True], repeat=len(task.sites))))
    counts = plans.sum(axis=1)
    return plans[
        (counts >= task.min_sites) & (counts <= task.max_sites) & plans[:, task.required].all(axis=1)
    ]


def costs_of(task, plans):
    serving = np.where(plans[:, None, :], task.costs.matrix, np.inf).min(axis=2)
    return plans @ task.opening + np.minimum(serving, task.penalty).sum(axis=1)


def assert_exact(task, run=None, **options):
    run, best = run or Run(time_limit=20, threads=1), costs_of(task, every_plan(task)).min()
    if math.isinf(best):
        with pytest.raises(TooFewSites) as raised:
            search(task, run, **options)
        assert raised.value.needed > task.max_sites
        return
    found = search(task, run, **options)
    assert found.cost == run.cost == pytest.approx(best, rel=1e-6)
    assert costs_of(task, found.solution.is_open[None])[0] == pytest.approx(found.cost, rel=1e-12)
    assert found.cost * (1 - 1e-6) <= run.bound <= best * (1 + 1e-9)
    reduced = task.opening - np.maximum(found.multipliers[:, None] - task.costs.matrix, 0).sum(axis=0)
    assert (found.multipliers <= task.penalty).all()
    assert (
        found.multipliers.sum() * (1 - 1e-13) + (every_plan(task) @ reduced).min() <= best * (1 + 1e-9) + 1e-9
    )


@pytest.fixture
def short_lists(monkeypatch):
    monkeypatch.setattr(Tuning, "all_pairs_up_to", 0)
    monkeypatch.setattr(Tuning, "shortest_list", 1)


def test_the_search_is_exact():
    for seed in range(300):
        assert_exact(random_task(seed))


def test_it_is_exact_on_two_threads():
    for seed in range(300, 400):
        assert_exact(random_task(seed), Run(time_limit=20, threads=2))


def test_branching_alone_finds_the_best_plan(monkeypatch):
    monkeypatch.setattr(Annealer, "spell", lambda self, flag: False)
    monkeypatch.setattr(
        "planner.models.facility.uncapacitated.primal_heuristic.descend", lambda *arguments: None
    )
    for seed in range(400, 550):
        assert_exact(random_task(seed))


def test_lists_that_start_too_short_are_deepened(short_lists):
    for seed in range(550, 750):
        assert_exact(random_task(seed))


def test_steps_on_few_sites_keep_the_bound_valid(monkeypatch):
    monkeypatch.setattr(Tuning, "working_set_from", (0, 0))
    monkeypatch.setattr(Tuning, "working_set_growth", 1)
    for seed in range(950, 1050):
        assert_exact(random_task(seed))


def test_any_start_and_multipliers_lead_to_the_best_plan():
    for seed in range(750, 850):
        task, random = random_task(seed), np.random.default_rng(seed)
        multipliers = np.where(
            random.random(len(task.clients)) < 0.2, np.nan, random.uniform(-5, 90, len(task.clients))
        )
        assert_exact(task, start=random.random(len(task.sites)) < 0.5, multipliers=multipliers)


def test_a_sample_gives_only_the_start(monkeypatch):
    monkeypatch.setattr(Tuning, "sample_from_pairs", 0)
    monkeypatch.setattr(Tuning, "sample_size", (4, 3))
    for seed in range(850, 950):
        assert_exact(random_task(seed))


@pytest.mark.parametrize("seed", range(4))
def test_working_sets_reach_the_answer_of_full_lists(seed, monkeypatch):
    random = np.random.default_rng(seed)
    points = random.random((200, 2))
    costs = np.linalg.norm(points[:, None] - points, axis=2)
    task = Task.of_matrix(costs, random.random(200), max_sites=3, required=np.arange(200) < seed % 2)
    best = search(task, Run()).cost
    monkeypatch.setattr(Tuning, "most_pairs", 10_000)
    found = search(task, Run())
    assert found.cost == pytest.approx(best, rel=1e-6)
    assert best * (1 - 1e-6) <= found.bound <= best * (1 + 1e-9)


def test_a_stopped_run_still_gets_a_plan():
    random = np.random.default_rng(0)
    task = Task.of_matrix(random.random((3000, 300)), np.ones(300), min_sites=2, max_sites=3)
    run = Run()
    run.stop()
    solution = search(task, run).solution
    assert 2 <= solution.is_open.sum() <= 3
    assert run.cost == pytest.approx(costs_of(task, solution.is_open[None])[0])


def test_huge_stand_ins_for_missing_pairs_do_not_spoil_the_bound():
    for seed in range(4800, 4900):
        task = random_task(seed)
        costs = task.costs.matrix
        costs[np.isinf(costs) | (np.random.default_rng(seed).random(costs.shape) < 0.3)] = 1e12
        assert_exact(task)


def test_whole_costs_round_the_bound_up():
    # Half of each site costs 4.5; a whole plan costs 6.
    ring = np.array([[0.0, 0, 9], [9, 0, 0], [0, 9, 0]])
    found = search(Task.of_matrix(ring, np.full(3, 3.0)), Run(gap=0.2))
    assert (found.cost, found.bound) == (6, 5)
