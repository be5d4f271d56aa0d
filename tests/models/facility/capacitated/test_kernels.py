from itertools import product

import numpy as np
import pytest
from scipy.optimize import linprog

from planner.engine.run import Run
from planner.geo.resolved import resolve
from planner.models.facility.capacitated.instance import listed
from planner.models.facility.capacitated.knapsack import items_for, pack_divisible, pack_whole
from planner.models.facility.capacitated.min_cost_flow import transport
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
