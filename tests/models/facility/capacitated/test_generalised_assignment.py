from itertools import product

import numpy as np
import pytest

from planner import Scenario, solve
from planner.engine.run import Run
from planner.geo.resolved import resolve
from planner.models.facility.capacitated.generalised_assignment import assignment_search, common_unit
from planner.models.facility.capacitated.incumbent import CapacitatedIncumbent, gathered
from planner.models.facility.capacitated.instance import CountRange, listed
from planner.models.facility.capacitated.knapsack_tables import Choices, price
from planner.models.facility.capacitated.lagrangian_dual import LagrangianDual
from planner.models.facility.capacitated.tuning import Tuning
from planner.models.facility.problem import build
from tests.models.facility.capacitated.drawing import spread


def crowded(seed):
    """Seven clients, and three sites that barely hold them with the facilities that are also returned."""
    random = np.random.default_rng(seed)
    unit, counts = random.choice([1, 0.1, 0.25, 300]), random.choice([1, 1, 2], 3)
    demand = random.integers(1, 12, 7) - (seed % 4 == 3) * random.random(7) / 2
    room = np.ceil(np.maximum(demand.sum() * random.uniform(0.3, 0.5, 3), demand.max())) + 0.5 * (seed % 2)
    penalty = np.where(random.random(7) < 0.15, random.integers(900) * unit, np.inf)
    sites, clients, lengths = list("abc"), list("tuvwxyz"), random.integers(0, random.choice([3, 60]), (3, 7))
    scenario = Scenario.from_tables(
        {"split_demand": "no"},
        sites={"id": sites, "capacity": room * unit / counts, "max_facilities": counts},
        clients={"id": clients, "demand": demand * unit, "penalty": penalty},
        distances=[
            {"site": sites[i], "client": clients[j], "distance": lengths[i, j] / (1 + seed % 3 * np.pi)}
            for i, j in product(range(3), range(7))
            if i == j % 3 or random.random() < 0.9
        ],
    )
    return build(resolve(scenario)), counts


def every_plan(problem, counts):
    """Each client's site, or 3 for none, and the cost. The cheapest first."""
    plans = np.indices([4] * 7).reshape(7, -1).T
    costs = problem.pairs.block(np.arange(3), np.arange(7)) * problem.demand[:, None]
    cost = np.column_stack([costs, problem.penalty])[np.arange(7), plans].sum(axis=1)
    loads = (plans[:, None, :] == np.arange(3)[:, None]) @ problem.demand
    fitting = np.flatnonzero((loads <= counts * problem.capacity + 1e-9).all(axis=1) & np.isfinite(cost))
    fitting = fitting[np.argsort(cost[fitting])]
    return plans[fitting], cost[fitting]


def assert_finds_the_best_assignment(seed):
    problem, counts = crowded(seed)
    plans, costs = every_plan(problem, counts)
    best, least = CapacitatedIncumbent(problem, Run(gap=0)), costs.min(initial=np.inf)
    whole, best.cost = listed(problem, 3, bool), 1e7
    if len(plans):  # to beat: the worst plan, or one of the best
        plan = plans[-1 if seed % 2 else min(3, len(plans) - 1)]
        served = np.flatnonzero(plan < 3)
        best.offer(gathered(problem, counts, plan[served], served, problem.demand[served]))
    best.whole_costs = whole.whole_costs
    dual = LagrangianDual(whole.instance, best.run.flag)
    dual.begin(CountRange(counts, counts), np.ones(7), 0.05)
    dual.climb(1 + seed % 7, np.inf)
    if dual.bound < np.inf:
        search = assignment_search(dual, best)
        while (bound := search.advance(0)) < np.inf and not best.run.done:
            assert min(bound, best.cost) <= least * (1 + 1e-9) + 1e-9
    assert best.run.cost == pytest.approx(least, rel=1e-9)


@pytest.mark.parametrize(("root_steps", "width"), [(5, 2000), (100, 4), (1000, 100)])
def test_finds_the_best_assignment_and_no_bound_passes_it(root_steps, width, monkeypatch):
    monkeypatch.setattr(Tuning, "table_width", width)
    monkeypatch.setattr(Tuning, "assignment_root", (root_steps, 0.05))
    for seed in range(root_steps, root_steps + 70):
        assert_finds_the_best_assignment(seed)


def test_prices_are_what_taking_or_leaving_a_pair_loses():
    random, subsets = np.random.default_rng(0), np.array(list(product((False, True), repeat=6)))
    for _ in range(200):
        profit, size, room = random.normal(1, 2, 6), random.integers(0, 9, 6), random.integers(0, 20, 1)
        choices = Choices(np.array([0, 6]), np.arange(6), np.zeros(6), size, room)
        taking, leaving = np.empty((2, 6))
        price(choices, profit, np.empty((9, 20)), taking, leaving)
        value = np.where(subsets @ size <= room, subsets @ profit, -np.inf)[:, None]
        assert taking == pytest.approx(value.max() - np.where(subsets, value, -np.inf).max(axis=0))
        assert leaving == pytest.approx(value.max() - np.where(subsets, -np.inf, value).max(axis=0))


@pytest.mark.parametrize(
    ("demand", "unit"),
    [([600, 1500], 300), ([0.1 + 0.2, 1.25], 0.05), ([1, 1 / 3], 0), ([1, 1e-9], 0), ([1e20], 0)],
)
def test_the_common_unit_divides_every_demand(demand, unit):
    assert common_unit(np.array(demand, dtype=float)) == unit


@pytest.mark.parametrize("cells", [0, Tuning.table_cells])
def test_a_leaf_is_proven_by_the_tables_or_else_by_the_program(cells, monkeypatch):
    monkeypatch.setattr(Tuning, "table_cells", cells)
    monkeypatch.setattr(Tuning, "whole_program_pairs", 0)
    scenario = spread(2, 14, 4, 0.9, split_demand="no")
    plan = solve(scenario)
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(solve(scenario, method="mip").cost))
