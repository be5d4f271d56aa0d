import pytest

from planner import InputError, load, solve
from planner.domain.resources import resource_path
from planner.domain.table import Table
from planner.engine.run import Run
from planner.models.robot import floor_plans
from planner.models.robot.tuning import SizeLimits
from planner.models.solving import solve_under
from tests.differential.robot import optimum
from tests.known_cases import ANSWERS, CASES, assert_gives_answer, cases_of
from tests.models.robot.small_cases import LAYOUTS, random_scenario, scenario_of

TRACKS = [name for name in cases_of("robot") if name.split("-")[1] in ("cut", "idle", "long", "path", "ring")]


def assert_proven(plan, best):
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(best))


@pytest.mark.parametrize("name", cases_of("robot"))
def test_known_cases(name):
    assert_gives_answer(name, solve(load(CASES / name)))


@pytest.mark.parametrize("name", TRACKS)
def test_the_thesis_methods_are_exact_on_lines_and_rings(name):
    assert_gives_answer(name, solve(load(CASES / name), method="arborescence"))
    if "V" not in name and "W" not in name:
        assert_gives_answer(name, solve(load(CASES / name), method="mip"))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_methods_against_exhaustive_search(layout):
    reloading = 0
    for seed in range(24):
        scenario = random_scenario(layout, seed, rates=(2, 2) if seed % 6 == 5 else (1,))
        best, plan = optimum(scenario), solve(scenario)
        assert_proven(plan, best)
        reloading += plan.figure("reloads") > 0
        if layout in ("path", "ring"):
            assert_proven(solve(scenario, method="mip" if seed % 3 == 0 else "arborescence"), best)
        elif layout == "tree" and len(scenario["trucks"]) == 1:
            plan = solve(scenario, method="arborescence")
            assert plan.factor in (1, pytest.approx(4 / 3))
            assert plan.lower_bound - 1e-9 <= best <= plan.cost + 1e-9 <= 4 / 3 * best + 2e-9
        elif seed < 3:
            plan = solve(scenario, method="tree-embedding")
            assert plan.lower_bound - 1e-9 <= best <= plan.cost + 1e-9
    assert reloading >= 2


@pytest.mark.parametrize("layout", LAYOUTS)
def test_trucks_of_different_cost(layout, monkeypatch):
    for seed in range(2):
        scenario = random_scenario(layout, seed, rates=(1, 1.5), size=6)
        monkeypatch.setattr(SizeLimits, "pattern_stations", 16 if seed else -1)  # as if it were larger
        assert_proven(solve(scenario), optimum(scenario))


@pytest.mark.parametrize("layout", ["path", "ring", "tree"])
def test_arborescences_agree_with_the_program_for_any_layout(layout):
    # Links too long to use, which make a mesh of any track.
    chords = [{"from": "P0", "to": f"P{k}", "length": 1e5} for k in range(2, 12)]
    for seed in range(10):
        track = random_scenario(layout, seed, (1,) * (1 + seed % 2), size=14, pairs=5)
        mesh = track.with_table(Table.parse("links", [*track["links"], *chords]))
        assert_proven(solve(track), solve(mesh).cost)


@pytest.mark.parametrize("limit", ["stops", "empties"])
def test_the_bounds_for_large_inputs_hold(limit, monkeypatch):
    monkeypatch.setattr(SizeLimits, limit, -1)
    for name in ("robot-mesh-2", "robot-mesh-5"):
        scenario = load(CASES / name)
        plan = solve_under(Run(threads=1), scenario)
        assert plan.cost == pytest.approx(float(ANSWERS[name]["cost"]))
        assert 0.8 * plan.cost < plan.lower_bound


def test_a_load_turns_into_a_side_branch_to_be_put_down():
    links = [("A", "M", 50), ("M", "B", 50), ("M", "F", 10), ("F", "C", 2), ("F", "D", 2)]
    links += [("C", "c", 1), ("D", "d", 1)]
    jobs = [("A", "B"), ("B", "A"), ("C", "c"), ("c", "C"), ("D", "d"), ("d", "D")]
    plan = solve(scenario_of(links, jobs, ["A"], marked="CD", reload_cost=1))
    # 204 for the loads, 20 into the branch, 4 to each station, and two reloads.
    assert_proven(plan, 234)
    assert plan.figure("empty_distance") == 0


def test_a_method_names_the_layouts_that_it_needs():
    with pytest.raises(InputError, match="arborescence needs links that form one line"):
        solve(load(CASES / "robot-mesh-2"), method="arborescence")


def test_tree_embedding_follows_its_seed():
    scenario = load(CASES / "robot-mesh-5")
    one, other = (solve(scenario, method="tree-embedding", seed=3) for _ in range(2))
    assert one["tours"].same_as(other["tours"])
    assert one.factor is None


@pytest.mark.parametrize("method", ["auto", "arborescence", "tree-embedding", "mip"])
@pytest.mark.parametrize("case", ["ring-9", "idle-buffer"])
def test_a_run_that_ends_at_once_has_a_plan(method, case):
    plan = solve(load(CASES / f"robot-{case}"), method=method, time_limit=1e-9)
    assert plan.status == "feasible"
    assert plan.factor is None


@pytest.mark.parametrize("example", ["ring-track", "warehouse"])
def test_each_reload_allowed_pays_in_the_examples(example):
    scenario = load(resource_path("examples", example))
    best = solve(scenario)
    plans = [solve(scenario.with_settings(max_reloads=most), start=best) for most in range(4)]
    assert {plan.status for plan in (best, *plans)} == {"optimal"}
    assert plans[0].cost > plans[1].cost > plans[2].cost > plans[3].cost >= best.cost - 1e-9
    assert best.figure("saving") == pytest.approx(1 - best.cost / plans[0].cost)
    assert best.figure("saving") > 0.2
    assert not best.notices


def test_one_more_reload_station_pays_on_the_ring_track():
    scenario = load(resource_path("examples", "ring-track"))
    assert solve(scenario.with_values("junctions", "rework", reload="yes")).cost < 0.9 * solve(scenario).cost


@pytest.mark.parametrize(
    ("floor", "ends", "cost"),
    [
        (floor_plans.line, ("S1", "S10"), 180),
        (floor_plans.ring, ("S1", "S12"), 20),
        (floor_plans.aisles, ("1-1", "2-6"), 90),
    ],
)
def test_floor_plans_are_ready_for_jobs(floor, ends, cost):
    added = scenario_of([], [ends], ends[:1])
    plan = solve(floor().with_table(added["jobs"], added["trucks"]))
    assert plan.cost == pytest.approx(cost, rel=1e-3)
