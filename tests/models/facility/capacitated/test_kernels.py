from itertools import combinations, product

import numpy as np
import pytest
from scipy.optimize import linprog

from planner.engine.run import Run
from planner.geo.resolved import resolve
from planner.models.facility.capacitated.instance import CountRange, listed
from planner.models.facility.capacitated.knapsack import items_for, pack_divisible, pack_whole
from planner.models.facility.capacitated.lagrangian_dual import LagrangianDual
from planner.models.facility.capacitated.min_cost_flow import transport
from planner.models.facility.capacitated.site_choice import choose, new_choice
from planner.models.facility.capacitated.site_groups import Quotas
from planner.models.facility.capacitated.tuning import Tuning
from planner.models.facility.problem import build
from tests.models.facility.capacitated.drawing import spread


@pytest.mark.parametrize("seed", range(25))
def test_knapsacks_are_optimal_and_put_what_they_take_first(seed):
    random = np.random.default_rng(seed)
    gain, size = random.integers(1, 6, (2, 9)).astype(float)
    room = float(random.integers(0, 35))
    choices = np.array(list(product((0, 1), repeat=9)))
    whole = (choices @ (gain * size))[choices @ size <= room].max()
    divisible = -linprog(-gain * size, [size], [room], bounds=(0, 1)).fun
    for pack, effort, best in (
        (pack_divisible, (), divisible),
        (pack_whole, (9999,), whole),
        (pack_whole, (0,), divisible),
    ):
        items = items_for(11)
        items.gain[2:], items.size[2:], items.name[2:] = gain, size, np.arange(9)
        profit, end, share = pack(items, 2, 11, room, *effort)
        taken = np.zeros(9)
        taken[items.name[2 : end + 1]] = share
        taken[items.name[2:end]] = 1
        assert profit == pytest.approx(best) == taken @ (gain * size)
        assert taken @ size <= room + 1e-9


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("block", [1, 3, 64])
def test_transport_is_optimal_from_any_prices(seed, block, monkeypatch):
    monkeypatch.setattr(Tuning, "flow_block", block)
    random = np.random.default_rng(seed)
    scenario = spread(seed, 60, 7, 0.95)
    if seed % 2:
        scenario = scenario.with_table(scenario.clients.with_columns({"penalty": random.uniform(0, 900, 60)}))
    problem = build(resolve(scenario))
    prices = random.uniform(0, 80, 7) * (random.random(7) < 0.7)
    network = transport(listed(problem, 7, bool).instance, np.ones(7, dtype=np.int64), prices, 7, Run().flag)

    costs = np.column_stack(
        [problem.pairs.block(np.arange(7), np.arange(60)), np.minimum(problem.penalty / problem.demand, 1e6)]
    )
    loads, totals = np.tile(np.eye(8)[:7], 60), np.repeat(np.eye(60), 8, axis=1)
    best = linprog(costs.ravel(), loads, problem.capacity, totals, problem.demand).fun
    assert network.flow @ network.cost == pytest.approx(best)
    assert (np.bincount(network.node, network.flow, 8) <= network.room + 1e-9).all()
    dual = (costs + network.price).min(axis=1) @ problem.demand - network.price[:7] @ problem.capacity
    assert dual == pytest.approx(best)


@pytest.mark.parametrize("seed", range(20))
def test_a_hurried_knapsack_never_understates_the_best(seed):
    random, profits = np.random.default_rng(seed), []
    gain, size = random.uniform(1, 1.01, 16), random.uniform(1, 9, 16)
    for effort in (10**7, 1500, 600, 200):
        items = items_for(16)
        items.gain[:], items.size[:] = gain, size
        profits.append(pack_whole(items, 0, 16, 40.0, effort).profit)
    assert min(profits) >= profits[0] * (1 - 1e-12)


def test_the_choice_of_sites_is_the_best_that_meets_nested_quotas():
    instance = listed(build(resolve(spread(0, 5, 8))), 8, bool).instance._replace(capacity=np.full(8, 1e9))
    subsets = [list(sites) for count in range(1, 9) for sites in combinations(range(8), count)]
    opened = np.array([np.bincount(sites, minlength=8) for sites in subsets])
    random = np.random.default_rng(0)
    for _ in range(1000):
        place, value, fewest = random.permutation(8), random.normal(size=8), 1 * (random.random(8) < 0.1)
        most, least = np.maximum(fewest, random.random(8) < 0.9), int(random.integers(4))
        limits = instance._replace(min_sites=least, max_sites=least + int(random.integers(1, 5)))
        fine = ((fewest <= opened) & (opened <= most)).all(axis=1)
        fine &= (limits.min_sites <= opened.sum(axis=1)) & (opened.sum(axis=1) <= limits.max_sites)
        rows = np.array([(0, 2, 0, 0), (2, 4, 0, 0), (5, 8, 0, 0), (0, 5, 0, 0)])
        rows[:, 2] = random.integers(0, [2, 2, 2, 4])
        rows[:, 3] = rows[:, 2] + random.integers(0, 3, 4)
        for first, end, low, high in rows:
            inside = opened[:, (first <= place) & (place < end)].sum(axis=1)
            fine &= (low <= inside) & (inside <= high)
        choice = new_choice(limits)._replace(quotas=Quotas(place, rows))
        found = choose(limits, CountRange(fewest, most), value, choice, 1000)
        assert found == pytest.approx((opened @ value)[fine].min(initial=np.inf))


@pytest.mark.parametrize("seed", range(30))
def test_the_bound_of_a_pair_passes_no_assignment_that_uses_it(seed):
    problem = build(resolve(spread(seed, 7, 3, 0.8, split_demand="no")))
    instance, counts = listed(problem, 3, bool).instance, np.ones(3, dtype=np.int64)
    costs = problem.pairs.block(np.arange(3), np.arange(7)) * problem.demand[:, None]
    plans = np.array(list(product(range(3), repeat=7)))
    fitting = ((plans[:, None, :] == np.arange(3)[:, None]) @ problem.demand <= instance.capacity).all(axis=1)
    cost = np.where(fitting, costs[np.arange(7), plans].sum(axis=1) + instance.opening.sum(), np.inf)
    dual = LagrangianDual(instance, Run().flag)
    dual.begin(CountRange(counts, counts), costs.mean(axis=1) / problem.demand, 0.05)
    dual.climb(10 * seed + 1, np.inf)
    least = (
        cost[:, None] + np.where(plans[:, instance.lists.clients()] == instance.lists.site, 0, np.inf)
    ).min(axis=0)
    assert (dual.bounds_if_assigned() <= least * (1 + 1e-9)).all()
