"""The search on tiles, made to take small tasks, against enumeration and the search on lists."""

import itertools
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from planner import Scenario, solve
from planner.domain.errors import Infeasible
from planner.engine.run import Run
from planner.geo.resolved import resolve
from planner.models.facility.problem import build
from planner.models.facility.uncapacitated.search import search
from planner.models.facility.uncapacitated.tiled.relaxation import TiledRelaxation
from planner.models.facility.uncapacitated.tiled.search import in_compact_order, suits_tiles
from planner.models.facility.uncapacitated.tuning import Tuning


def drawn(seed, clients, sites):
    random = np.random.default_rng(seed)

    def sometimes():
        return random.random() < 0.3

    geographic, spread = random.random() < 0.6, random.choice([0.01, 5, 85])
    squared, rate = sometimes(), random.choice([0.01, 1, 30])
    length = spread * (111 if geographic else 1)
    unit = rate * length ** (1 + squared)

    def places(kind, count):
        y, x = random.uniform(-1, 1, (2, count))
        y, x = spread * (np.round([y, x], 1) if sometimes() else np.array([y, x]))
        position = {"lat": y, "lon": 2 * x} if geographic else {"x": x, "y": y}
        return {"id": [f"{kind}{k}" for k in range(count)], **position}

    demand = random.lognormal(0, 1.5, clients) * (random.random(clients) < 0.95)
    client_table, site_table = places("c", clients) | {"demand": demand}, places("s", sites)
    site_table["opening_cost"] = random.random(sites) * unit * clients * random.choice([0, 0.02, 0.3])
    settings = {"transport_rate": rate, "squared": "yes" if squared else "no"}
    if sometimes():
        site_table["handling_cost"] = unit * random.uniform(0.1, 0.5, sites)
    if sometimes():
        site_table["status"] = random.choice(["candidate", "required", "excluded"], sites, p=[0.8, 0.1, 0.1])
        site_table["status"][0] = "candidate"
    if sometimes():
        client_table["penalty"] = demand * unit * random.uniform(0, 2, clients)
    if sometimes():
        settings["max_distance"] = length * random.uniform(1, 3)
    if random.random() < 0.6:
        settings["max_sites"] = int(random.integers(1, 6)) + list(site_table.get("status", [])).count(
            "required"
        )
    if sometimes():
        settings["min_sites"] = min(3, settings.get("max_sites", 3))
    rules = [
        {"rule": random.choice(["pin", "pin", "forbid"]), "site": "s0", "client": f"c{k}"} for k in (0, 1)
    ]
    ruled = {"rules": rules} if sometimes() else {}
    return Scenario.from_tables(settings, clients=client_table, sites=site_table, **ruled)


def solvable_tasks(seeds, clients, sites):
    """Each with its costs and its optimum, by enumeration."""
    for seed in seeds:
        try:
            task = build(resolve(drawn(seed, clients, sites))).task
        except Infeasible:
            continue
        costs = task.costs.block(task.sites, task.clients) * task.weight[task.clients, None]
        best = min(
            task.opening[task.sites[plan]].sum()
            + np.minimum(costs[:, plan].min(axis=1, initial=np.inf), task.penalty[task.clients]).sum()
            for plan in map(np.array, itertools.product([False, True], repeat=len(task.sites)))
            if task.min_sites <= plan.sum() <= task.max_sites and plan[task.required[task.sites]].all()
        )
        if best < np.inf:
            yield task, costs, best


@pytest.fixture
def on_tiles(monkeypatch):
    monkeypatch.setattr(Tuning, "tiles_from_pairs", 0)
    monkeypatch.setattr(Tuning, "threads_from_pairs", 5000)
    monkeypatch.setattr(Tuning, "sample_size", (6, 4))
    monkeypatch.setattr(Tuning, "clients_for_each_on_tiles", 0)


def test_it_is_exact(on_tiles):
    for task, _, best in solvable_tasks(range(150), 90, 7):
        found = search(task, Run(time_limit=20))
        assert found.cost == pytest.approx(best, rel=1e-6)
        assert best * (1 - 2e-6) <= found.bound <= best * (1 + 1e-9)


def test_any_start_and_multipliers_lead_to_the_best_plan(on_tiles):
    random = np.random.default_rng(0)
    for task, _, best in solvable_tasks(range(150, 200), 30, 7):
        hinted = np.where(random.random(30) < 0.2, np.nan, random.uniform(-1, 3, 30) * best / 30)
        found = search(task, Run(time_limit=20), start=random.random(7) < 0.5, multipliers=hinted)
        assert found.cost == pytest.approx(best, rel=1e-6)
        assert found.bound <= best * (1 + 1e-9)


def test_pricing_misses_no_pair_of_any_block(on_tiles):
    for task, _, best in solvable_tasks(range(200, 230), 3000, 6):
        if not suits_tiles(task):
            continue
        task, is_open = in_compact_order(task), np.isin(np.arange(6), task.sites)
        with ThreadPoolExecutor(1) as pool:
            relaxed = TiledRelaxation(task, Run(), pool, is_open, None)
            relaxed.price_all()
            relaxed.ascend(np.arange(len(relaxed.sites)), 2)
            assert relaxed.price_all() <= best * (1 + 1e-9)
        costs = task.costs.block(relaxed.sites, task.clients) * task.weight[task.clients, None]
        surplus = np.maximum(relaxed.multipliers[task.clients, None] - costs, 0).sum(axis=0)
        excess = task.opening[relaxed.sites] - surplus - relaxed.reduced
        assert (excess >= -1e-9 * best).all()
        assert (excess <= 0.02 * best).all()  # the series for a great circle falls short near the antipode


@pytest.mark.parametrize("seed", range(6))
def test_it_reaches_the_answer_of_lists(seed, monkeypatch):
    scenario = drawn(seed, 1100, 120)
    listed = solve(scenario, gap=1e-4)
    monkeypatch.setattr(Tuning, "tiles_from_pairs", 0)
    monkeypatch.setattr(Tuning, "clients_for_each_on_tiles", 0)
    plan = solve(scenario, gap=1e-4)
    assert plan.notices == listed.notices
    assert plan.cost == pytest.approx(listed.cost, rel=1e-4)
    assert plan.lower_bound <= listed.cost * (1 + 1e-9)
