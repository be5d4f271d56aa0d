"""The pieces that every model's search is built from."""

import heapq
from itertools import product

import numpy as np
import pytest
from scipy.optimize import linprog

from planner.engine.best_first import BestFirstSearch
from planner.engine.incumbent import Incumbent, rounded_up
from planner.engine.priority_queue import ENTRY, pop, push, set_key, tournament
from planner.engine.run import Run
from planner.engine.volume_algorithm import BOUND, StepRule, accept, new_volume, propose, restart


def test_the_heap_gives_what_heapq_gives():
    random, heap, size, twin = np.random.default_rng(0), np.zeros(300, ENTRY), 0, []
    for item, key in enumerate(random.random(300)):
        size = push(heap, size, key, item)
        heapq.heappush(twin, (key, item))
        while size and random.random() < 0.4:
            assert tuple(heap[0]) == heapq.heappop(twin)
            size = pop(heap, size)


def test_the_tournament_is_won_by_the_first_least_key():
    random, (key, winner) = np.random.default_rng(0), tournament(11)
    for slot, value in random.integers(0, 11, (200, 2)).tolist():
        set_key(key, winner, slot, float(value))
        assert winner[1] == key.argmin()


def test_the_incumbent_keeps_the_first_of_the_cheapest():
    best = Incumbent(Run(gap=0.1), str.upper)
    assert [best.keep(*offer) for offer in (("a", 12), ("b", 10), ("c", 10))] == [True, True, False]
    assert (best.solution, best.run.describe(), best.cutoff()) == ("b", "B", pytest.approx(9.1))
    assert 9 < best.cutoff(whole_numbers=True) < 9.001
    assert (rounded_up(9.001), rounded_up(9.0)) == (10, 9)


def test_an_outsized_charge_does_not_widen_the_cutoff():
    best = Incumbent(Run(gap=0.1), str)
    best.keep("a", 1e9 + 100, np.array([30, 1e9]))
    assert best.cutoff() == pytest.approx(1e9 + 91, abs=1e-3, rel=0)


@pytest.mark.parametrize(("most_waiting", "dive"), [(np.inf, False), (np.inf, True), (2, False)])
def test_best_first_search_proves_the_cheapest_cover(most_waiting, dive):
    cost, size = np.random.default_rng(1).integers(1, 30, (2, 10))
    choices = np.array(list(product((0, 1), repeat=10)))
    optimum = (choices @ cost)[choices @ size >= 70].min()
    best, bounds = Incumbent(Run(gap=0), str), []
    search = BestFirstSearch(best.cutoff, lambda bound: bounds.append(min(bound, best.cost)), most_waiting)

    def expand(bound, taken):
        if size[: len(taken)] @ taken >= 70:
            best.keep(taken, bound)
        elif len(taken) < 10:
            search.add(bound, [*taken, 0])
            search.add(bound + cost[len(taken)], [*taken, 1], dive)
        assert len(search) <= most_waiting + 11

    search.add(0, [])
    assert search.search(expand, best.run)
    assert best.cost == optimum == bounds[-1]
    assert bounds == sorted(bounds)


@pytest.mark.parametrize("polyak", [True, False])
def test_the_volume_algorithm_nears_the_linear_program_of_a_set_cover(polyak):
    random = np.random.default_rng(0)
    covers, cost = (random.random((15, 40)) < 0.2) * 1.0, random.uniform(1, 5, 40)
    optimum = linprog(cost, -covers, -np.ones(15), bounds=(0, 1)).fun
    volume, averaged = new_volume(np.zeros(15), np.full(15, np.inf), np.ones(15)), np.zeros(40)
    rule = StepRule(polyak, 1.1, 2.0, 0.66, 10, 0.01, 0.1)
    restart(volume, np.ones(15), 0.1)
    for _ in range(600):
        propose(volume, rule, 1.2 * optimum)
        reduced = cost - volume.trial @ covers
        volume.subgradient[:] = 1 - covers @ (reduced < 0)
        value = volume.trial.sum() + reduced[reduced < 0].sum()
        averaged += accept(volume, rule, value) * ((reduced < 0) - averaged)
    assert 0.98 * optimum < volume.progress[BOUND] <= optimum + 1e-9
    assert (covers @ averaged).min() > 0.8
