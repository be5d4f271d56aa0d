import sys

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra, minimum_spanning_tree

import planner
from planner.domain.resources import resource_path
from planner.engine.run import Run
from planner.geo.resolved import resolve
from planner.geo.sphere import straight_lines
from planner.models.cable.bounds.lower_bound import relax
from planner.models.cable.bounds.spanner import spanner
from planner.models.cable.graph import graph_of
from planner.models.cable.incumbent import CableIncumbent
from planner.models.cable.mip_neighbourhood import solve_neighbourhood
from planner.models.cable.problem import build
from planner.models.compiling import get_ready
from planner.models.solving import solve_under
from tests.differential import cable_rules
from tests.differential.cable import optimum
from tests.differential.comparing import disagreement, drawn
from tests.known_cases import CASES, assert_gives_answer, cases_of
from tests.models.cable.small_cases import plane, random_case

METHODS = ("auto", "merge", "layered", "mip")


def stopped_at_once(scenario, method="auto", start=None):
    run = Run(start=start)
    run.stop()
    return solve_under(run, scenario, method)


def ways(plan, client):
    return [(hop["from"], hop["to"]) for hop in plan["routes"] if hop["client"] == client]


@pytest.mark.parametrize("name", cases_of("cable"))
def test_auto_proves_the_known_answers(name):
    assert_gives_answer(name, planner.solve(planner.load(CASES / name), time_limit=120))


@pytest.mark.parametrize("method", ["merge", "layered", "mip"])
def test_the_other_methods_agree_with_enumeration(method):
    for seed in range(60):
        scenario = drawn("cable", seed)
        plan, best = planner.solve(scenario, method=method), optimum(scenario)
        assert not disagreement(plan, best, always_proven=method == "mip")
        if plan.factor is not None:
            assert len(scenario["trucks"]) == 1 and plan.cost <= plan.factor * best * (1 + 1e-6)


@pytest.mark.parametrize("method", ["auto", "mip"])
@pytest.mark.parametrize(
    ("sites", "clients", "trucks", "cost"),
    [
        ([(0, 0, 0)], [(1, 0, 1500)], [(1, 1), (1000, 900)], 900 + 500),
        ([(0, 0, 0)], [(1, 0, 1e9), (0, 1e3, 1e-3)], [(np.inf, 1, 1e3), (np.inf, 10, 0)], 10 + 2e3),
        ([(0, 0, 0)], [(1, 0, 1e9), (1, 1e-3, 0.3)], [(1e9, 1)], 1.001),
        ([(0, 0, 0)], [(1, 0, 1e9), (1, 1e-3, 5)], [(1e9, 1)], 2),
        ([(0, 0, 0)], [(1, 0, 1e9 + 1000.5)], [(1e9, 1), (1000, 0.25)], 1.25),
        ([(0, 0, 0.003), (1e3, 0, 5e8)], [(0, 0, 7), (0, 0, 3)], [(70, 5e8)], 0.003),
    ],
    ids=[
        "far capacities",
        "small load",
        "within tolerance",
        "past tolerance",
        "small last truck",
        "huge costs",
    ],
)
def test_far_magnitudes_are_proven(method, sites, clients, trucks, cost):
    plan = planner.solve(plane(sites, clients, trucks), method=method)
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(cost, rel=2e-6))


@pytest.mark.parametrize("method", ["auto", "mip"])
def test_a_load_as_small_as_the_solvers_tolerance_opens_no_site(method):
    scenario = planner.Scenario.from_tables(
        {"model": "cable", "split_demand": "no"},
        sites={"id": ["A", "B"], "opening_cost": [3, 5], "status": ["candidate", "required"]},
        clients={"id": ["A", "C"], "demand": [3e8, 0.4]},
        junctions={"id": ["J"]},
        trucks=[{"id": "T", "capacity": 1e8, "cost_per_distance": 0.007}],
        links={"from": ["B", "J", "A"], "to": ["A", "B", "C"], "length": [0.001, 0.007, 9]},
    )
    plan = planner.solve(scenario, method=method)
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(5 + 0.007 * (4 * 0.001 + 9)))


def test_a_huge_opening_cost_hides_no_poor_lanes():
    scenario = plane([(0, 0, 1e12)], [(10, y, 1) for y in range(3)], [(5, 1)])
    assert planner.solve(scenario).cost_parts["trucks"] == pytest.approx(12)


def test_a_running_sum_that_lost_its_digits_ends_no_search():
    assert not disagreement(planner.solve(drawn("cable", 730), seed=730), 0.003)


@pytest.mark.parametrize("seed", range(1, 25))
def test_merge_costs_no_more_than_its_factor_times_its_own_bound(seed):
    scenario = random_case(seed, 40, 6, kinds=1).with_settings(max_sites=None)
    plan = planner.solve(scenario, method="merge")
    assert plan.cost <= plan.factor * plan.lower_bound * (1 + 1e-9)
    assert plan.factor <= (1.52 + 2 if scenario.settings.flag("split_demand") else 2 * 1.52 + 2) + 1e-9


def test_two_exact_phases_give_a_factor_of_two():
    plan = planner.solve(plane([(0, 0, 5)], [(1, 0, 1), (2, 0, 1), (3, 0, 1)], [(2, 1)]), method="merge")
    assert plan.factor == pytest.approx(2)
    assert plan.figure("facility_bound") == pytest.approx(5 + (1 + 2 + 3) / 2)
    assert plan.figure("steiner_bound") == pytest.approx(5 + 3)


def test_merge_claims_no_factor_where_it_closed_sites():
    plans = [
        planner.solve(random_case(seed, 30, 8, kinds=1).with_settings(max_sites=2), method="merge")
        for seed in range(6)
    ]
    assert all(len(plan["facilities"]) <= 2 for plan in plans)
    assert any("had to close" in plan.guarantee and plan.factor is None for plan in plans)


@pytest.mark.parametrize("seed", range(8))
def test_layered_is_seeded_and_keeps_the_site_limit(seed):
    scenario = random_case(seed, 25, 5, kinds=2).with_settings(max_sites=2)
    one, other = (planner.solve(scenario, method="layered", seed=3) for _ in range(2))
    assert one["lanes"].same_as(other["lanes"])
    assert len(one["facilities"]) <= 2 and one.factor is None


def test_layered_gathers_loads_for_the_larger_cable():
    clients = [(100 + k % 5, k // 5, 1) for k in range(25)]
    scenario = plane([(0, 0, 0)], clients, [(np.inf, 1, 1), (np.inf, 1.1, 0.9), (np.inf, 4, 0.01)])
    plan = planner.solve(scenario, method="layered")
    assert [lane["truck"] for lane in plan["lanes"] if lane["length"] > 50] == ["T2"]


@pytest.mark.parametrize("split", ["yes", "no"])
def test_the_search_and_its_bound_beat_the_papers(split):
    scenario = random_case(6, 40, 6).with_settings(split_demand=split)
    merged, run = planner.solve(scenario, method="merge"), Run(60)

    def beats(plan):
        return plan.cost < 0.95 * merged.cost and plan.lower_bound > 1.05 * merged.lower_bound

    assert beats(solve_under(run, scenario, on_plan=lambda plan: beats(plan) and run.stop()))


def test_a_neighbourhood_is_solved_exactly_while_the_rest_stays():
    problem = build(
        resolve(plane([(0, 0, 0)], [(x, y, 1) for x in (-100, 100) for y in range(7)], [(10, 1)]))
    )
    incumbent = CableIncumbent(problem, Run(np.inf))
    incumbent.offer(incumbent.direct)
    solve_neighbourhood(incumbent, graph_of(problem), 0, incumbent.run, np.inf)
    assert incumbent.cost == pytest.approx(100 + 6 + sum(np.hypot(100, y) for y in range(7)))


@pytest.mark.parametrize("shape", ["plane", "line", "heaps", "map"])
def test_many_clients_are_joined_by_their_shortest_spanning_tree(shape):
    random = np.random.default_rng(0)
    points = np.repeat(random.uniform(-60, 60, (20, 2)), 40, axis=0)
    points += random.uniform(0, 1, points.shape) * (shape != "heaps")
    points[:, 1] *= shape != "line"
    keys = ("lon", "lat") if shape == "map" else ("x", "y")
    clients = [{"id": f"C{k}", **dict(zip(keys, point, strict=True))} for k, point in enumerate(points)]
    scenario = planner.Scenario.from_tables(
        {"model": "cable"}, sites=clients[:1], clients=clients, trucks=[{"id": "cable"}]
    )
    points = np.unique(points, axis=0)
    tree = minimum_spanning_tree(straight_lines(points[:, None], points, shape == "map"))
    assert planner.solve(scenario, method="merge").cost == pytest.approx(tree.sum())


@pytest.mark.parametrize("method", METHODS)
def test_a_run_stopped_at_once_still_has_a_plan(method):
    plan = stopped_at_once(random_case(5, 30, 6), method)
    assert plan.status == "feasible"
    assert any("saving may be overstated" in notice.message for notice in plan.notices)


def test_one_thread_is_enough():
    plan = solve_under(Run(120, threads=1), random_case(2))
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(planner.solve(random_case(2)).cost))


@pytest.mark.parametrize("split", ["yes", "no"])
def test_many_places_are_searched_over_near_pairs(split):
    scenario = random_case(4, 800, 12).with_settings(split_demand=split)
    merged = planner.solve(scenario, method="merge")
    assert planner.solve(scenario, gap=min(0.06, merged.gap * 0.9), time_limit=120).cost < merged.cost


def test_an_earlier_plan_is_kept_among_equals():
    scenario = plane([(-1, 0, 1), (1, 0, 1)], [(0, 1, 1), (0, 2, 1)], [(5, 1)])
    for site in ("S0", "S1"):
        start = planner.solve(scenario.with_values("sites", site, status="required"))
        assert planner.solve(scenario, start=start)["facilities"].raw("site").tolist() == [site]


@pytest.mark.parametrize("split", ["yes", "no"])
def test_the_routes_of_an_earlier_plan_are_kept_after_an_edit(split):
    clients = [(100 + k % 4, k // 4, 1 + k % 3) for k in range(20)]
    scenario = plane([(0, 0, 5), (0, 50, 5)], clients, [(15, 1)], split_demand=split)
    start, edited = planner.solve(scenario, method="merge"), scenario.with_values("clients", "C0", demand=0)
    plan = stopped_at_once(edited, start=start)
    assert plan.cost <= start.cost * (1 + 1e-9) < stopped_at_once(edited).cost
    assert all(sorted(ways(plan, key)) == sorted(ways(start, key)) for key in edited.clients.ids[1:])


@pytest.mark.parametrize("seed", [1, 2, 3, 4])
def test_an_earlier_plan_that_no_longer_fits_does_no_harm(seed):
    scenario = random_case(seed)
    start = planner.solve(scenario.with_settings(split_demand="yes"), method="merge")
    edits = (
        scenario.with_values("clients", "C0", demand=0),
        scenario.with_values("clients", "C1", demand=11.5).with_settings(split_demand="no"),
        scenario.with_values("sites", "S0", status="excluded").with_values("sites", "S1", status="candidate"),
        random_case(seed + 1),
    )
    for edited in edits:
        assert planner.solve(edited, start=start, gap=0.4).gap <= 0.4


@pytest.mark.parametrize("name", ["truck-lanes", "street-cables"])
def test_the_examples_use_both_kinds_and_save_money(name):
    plan = planner.solve(planner.load(resource_path("examples", name)), gap=0.25)
    assert len(plan["fleet"]) == 2 and plan.figure("saving") > 0.15
    assert not plan.notices


def test_solving_compiles_nothing_new():
    def signatures():
        modules = [module for name, module in sys.modules.items() if name.startswith("planner.models")]
        kernels = {id(f): f for module in modules for f in vars(module).values() if hasattr(f, "signatures")}
        return sum(len(kernel.signatures) for kernel in kernels.values())

    get_ready("cable")
    before = signatures()
    for scenario in (random_case(0), random_case(3), random_case(4, 800, 12)):
        for method in ("auto", "merge", "layered"):
            planner.solve(scenario, method=method, gap=0.3)
    assert signatures() == before


def test_fifteen_clients_are_proven():
    assert planner.solve(random_case(4, 15, 4), time_limit=120).status == "optimal"


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_no_way_on_the_spanner_is_longer_than_the_straight_lane(seed):
    points = np.random.default_rng(seed).integers(-40, 40, (60, 2)) // (1 + 9 * (seed == 2))
    keys = ("lon", "lat") if seed else ("x", "y")
    clients = {"id": list(map(str, range(60))), **dict(zip(keys, points.T, strict=True))}
    scenario = planner.Scenario.from_tables({"model": "cable"}, clients=clients, trucks=[{"id": "T"}])
    starts, tails, lengths = spanner(build(resolve(scenario)), 1.05)
    ways, lines = (
        dijkstra(csr_array((lengths, tails, starts))),
        straight_lines(points[:, None], points, seed > 0),
    )
    assert len(tails) < 60 * 59 / 2 and (ways <= lines * (1 + 1e-9)).all() and (ways >= 0.9 * lines).all()


@pytest.mark.parametrize("from_sites", [False, True])
def test_the_lagrangian_bound_never_passes_the_optimum(from_sites):
    shares = []
    for seed in range(20):
        scenario = drawn("cable-rules", seed)
        if (best := cable_rules.optimum(scenario)) and len((problem := build(resolve(scenario))).demand):
            run, opened = Run(np.inf, cost=2 * best), np.ones(len(problem.site_rows), dtype=bool)
            relax(problem, graph_of(problem), run, run, 2, opened if from_sites else None)
            shares.append(run.bound / best)
    assert max(shares) <= 1 + 1e-6 and np.median(shares) > 0.8
