import itertools
import pkgutil
from importlib import import_module

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from planner import Scenario, load, solve
from planner.engine.run import Run
from planner.geo.resolved import resolve
from planner.models import robot
from planner.models.compiling import get_ready
from planner.models.robot.min_arborescence import Arcs, by_d_tree, cheapest_within
from planner.models.robot.min_cost_flow import cheapest_transport
from planner.models.robot.problem import build
from planner.models.robot.search.neighbour_lists import neighbour_lists
from planner.models.robot.search.patching import from_transport, patch, tours_in
from planner.models.robot.search.perturbation import iterate
from planner.models.robot.search.sequence import Fleet, total_cost
from planner.models.robot.stations import stations_of
from planner.models.robot.tours import cost_of
from planner.models.robot.track.auxiliary_graph import auxiliary_graph
from planner.models.robot.track.balancing import balance_tree
from planner.models.robot.track.path_reduction import DirectArcs
from planner.models.robot.track.topology import track_of
from planner.models.robot.tree_embedding import random_tree
from planner.models.robot.tuning import SizeLimits
from tests.known_cases import CASES
from tests.models.robot.small_cases import random_scenario, scenario_of


def random_arcs(seed, nodes=6):
    """A red line, as on a track, and blue arcs anywhere."""
    random = np.random.default_rng(seed)
    red = [
        (k + side, k + 1 - side, cost, False)
        for k, cost in enumerate(random.integers(1, 20, nodes - 1))
        for side in (0, 1)
    ]
    blue = [(*random.choice(nodes, 2, replace=False), 2, True) for _ in range(7)]
    tails, heads, costs, colours = map(np.array, zip(*(arc for arc in red + blue if arc[1]), strict=True))
    return Arcs(nodes, tails, heads, costs.astype(float), colours)


def spans(arcs, chosen):
    parent = dict(zip(arcs.heads[chosen], arcs.tails[chosen], strict=True))
    nodes = list(range(arcs.nodes))
    for _ in nodes:
        nodes = [parent.get(node, node) for node in nodes]
    return not any(nodes)


@pytest.mark.parametrize("most", [1, 2, 9])
def test_arborescences_against_enumeration(most):
    for seed in range(30):
        arcs = random_arcs(seed)
        every = map(list, itertools.product(*(np.flatnonzero(arcs.heads == k) for k in range(1, arcs.nodes))))
        best = min(
            arcs.costs[pick].sum() for pick in every if arcs.blue[pick].sum() <= most and spans(arcs, pick)
        )
        priced, tree = cheapest_within(arcs, most, Run()), by_d_tree(arcs, most)
        assert spans(arcs, priced.best.chosen) and priced.best.blues <= most
        assert max(priced.bound, tree.bound) <= best + 1e-6 <= priced.best.cost + 2e-6
        assert most < 9 or priced.best.cost == best
        assert tree.best is None or tree.best.cost == best


def test_a_d_tree_is_enough_from_the_end_of_a_line():
    for seed in range(10):
        scenario = random_scenario("path", seed, size=16, pairs=6).with_values("trucks", "T1", start="P0")
        track = track_of(build(resolve(scenario.with_settings(reload_at="anywhere"))))
        arcs = DirectArcs(auxiliary_graph(track, balance_tree(track))).arcs
        tree = by_d_tree(arcs, track.problem.max_reloads).best
        red = tree.chosen[~arcs.blue[tree.chosen]]
        ends = (
            np.append(arcs.tails[tree.chosen], arcs.heads[red]),
            np.append(arcs.heads[tree.chosen], arcs.tails[red]),
        )
        graph = nx.DiGraph([(0, 0), *zip(*ends, strict=True)])
        assert len(nx.descendants(graph, 0)) == arcs.nodes - 1
        assert arcs.costs[tree.chosen].sum() == pytest.approx(tree.cost)


@pytest.mark.parametrize(
    ("more", "shape"),
    [
        ([], "line"),
        ([("B", "X", 1), ("X", "Y", 1)], "line"),
        ([("B", "M", 1)], "tree"),
        ([("D", "A", 1), ("B", "X", 1), ("V", "W", 1)], "ring"),
        ([("D", "A", 1), ("B", "M", 1)], "other"),
        ([("D", "A", 1), ("A", "C", 1)], "other"),
    ],
)
def test_the_layout_is_recognised(more, shape):
    links = [("A", "B", 1), ("B", "C", 1), ("C", "D", 1), *more]
    track = track_of(build(resolve(scenario_of(links, [("A", "D"), ("B", "C")], ["A"], marked="M"))))
    assert shape == (
        "other" if track is None else "ring" if track.ring else "tree" if track.branches else "line"
    )


def scattered(seed, rates=(1,)):
    random = np.random.default_rng(seed)
    ids, ends = [f"P{k}" for k in range(40)], [random.choice(40, 2, replace=False) for _ in range(25)]
    ends += [pair[::-1] for pair in ends[:15]]
    return Scenario.from_tables(
        {"model": "robot", "reload_at": "anywhere", "reload_cost": 0.1, "max_reloads": 6},
        junctions={"id": ids, "x": random.integers(30, size=40), "y": random.integers(30, size=40)},
        jobs=[
            {"id": f"J{k}", "from": ids[a], "to": ids[b], "count": 1 + k % 3} for k, (a, b) in enumerate(ends)
        ],
        trucks=[{"id": f"T{k}", "start": ids[k], "cost_per_distance": rate} for k, rate in enumerate(rates)],
    )


@pytest.mark.parametrize("seed", range(5))
def test_the_balancing_is_the_cheapest_assignment(seed):
    stations = stations_of(build(resolve(scattered(seed))), Run())
    transport, lengths = (
        cheapest_transport(stations, Run()),
        stations.between(stations.target[:, None], stations.origin),
    )
    cheapest = lengths[linear_sum_assignment(lengths)].sum()
    one, other, count = transport.empties.T
    assert stations.between(one, other) @ count == pytest.approx(cheapest)
    assert transport.distance == pytest.approx(lengths.trace() + cheapest)


def test_with_too_many_pairs_to_balance_there_is_a_plan_and_a_bound(monkeypatch):
    scenario = scattered(3).with_settings(max_reloads=0)
    best = solve(scenario)
    monkeypatch.setattr(SizeLimits, "balanced_pairs", 0)
    plan = solve(scenario)
    assert (plan.status, plan.cost) == (best.status, pytest.approx(best.cost))


def test_a_large_network_out_of_time_is_driven_along_a_tree(monkeypatch):
    monkeypatch.setattr(SizeLimits, "searched_links", 0)
    assert solve(load(CASES / "robot-mesh-2"), time_limit=1e-9).cost >= 20.5


def test_the_search_keeps_true_account_of_its_changes():
    problem, run = build(resolve(scattered(0, rates=(1, 1.1, 1.2)))), Run()
    stations = stations_of(problem, run)
    transport, reloads = cheapest_transport(stations, run), set()
    fleet = Fleet(stations.metric, np.array(problem.rates), len(problem.job), 0.1, problem.max_reloads)
    lists, (tour, following) = neighbour_lists(stations, transport, run), from_transport(stations, transport)
    patch(fleet, lists, tour, following, run.flag)
    for seed in range(300):
        iterate(fleet, lists, tour, tour.copy(), 20, 50.0, seed, run.flag)
        before, best = total_cost(fleet, tour), tour.copy()
        improved = iterate(fleet, lists, tour, best, 5, 0.0, seed, run.flag)
        assert total_cost(fleet, tour) <= before + 1e-9
        assert improved == (total_cost(fleet, best) < before * (1 - 1e-11))
        tours = tours_in(fleet, tour).at(stations.spots)
        assert cost_of(problem, tours, problem.lengths) == pytest.approx(total_cost(fleet, tour))
        reloads.add(tours.reloads)
    assert max(reloads) == problem.max_reloads


def test_a_random_tree_never_shortens_a_distance():
    stations = stations_of(build(resolve(scattered(1))), Run())
    tree = nx.from_scipy_sparse_array(random_tree(stations, 50.0, np.random.default_rng(0), Run()))
    every = np.arange(len(stations))
    assert nx.is_tree(tree)
    assert (nx.floyd_warshall_numpy(tree) >= stations.between(every[:, None], every) - 1e-9).all()


def test_warming_up_compiles_every_kernel(monkeypatch):
    get_ready("robot")
    modules = [
        import_module(found.name) for found in pkgutil.walk_packages(robot.__path__, f"{robot.__name__}.")
    ]
    kernels = [value for module in modules for value in vars(module).values() if hasattr(value, "signatures")]
    before = [len(kernel.signatures) for kernel in kernels]
    for name in ("idle-buffer", "mesh-5", "tree-8", "ring-W20-k2-1"):
        solve(load(CASES / f"robot-{name}"))
    solve(scattered(2, rates=(1, 2)), time_limit=0.3)
    monkeypatch.setattr(SizeLimits, "balanced_pairs", 0)
    solve(scattered(2), method="tree-embedding", time_limit=0.3)
    assert [len(kernel.signatures) for kernel in kernels] == before
