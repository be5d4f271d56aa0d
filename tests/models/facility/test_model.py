"""The facility model from scenario to checked plan, where no capacity binds."""

import sys

import numpy as np
import pytest

from planner import Scenario
from planner.domain.errors import InputError
from planner.engine.run import Run
from planner.files.loading import load
from planner.geo.resolved import resolve
from planner.models.compiling import get_ready
from planner.models.facility.problem import build
from planner.models.facility.uncapacitated.tuning import Tuning
from planner.models.siting.pairs import Pairs
from planner.models.solving import solve, solve_under
from tests.differential.comparing import disagreement, drawn
from tests.differential.facility import optimum
from tests.known_cases import CASES, assert_gives_answer, cases_of


def line(settings=None, **changes):
    """Sites at 0 and 10 that cost 5; clients at 1, 2 and 9 with demands 1, 2 and 3. Best: 10 + 1 + 4 + 3."""
    tables = {
        "sites": {"id": ["west", "east"], "x": [0, 10], "y": [0, 0], "opening_cost": [5, 5]},
        "clients": {"id": ["a", "b", "c"], "x": [1, 2, 9], "y": [0, 0, 0], "demand": [1, 2, 3]},
    }
    merged = {name: tables.get(name, {}) | changes.get(name, {}) for name in tables | changes}
    return Scenario.from_tables(settings, **merged)


def rules(*rows):
    return dict(zip(("rule", "client", "site"), zip(*rows, strict=True), strict=True))


def random_scenario(seed, sites, clients):
    random = np.random.default_rng(seed)

    def places(kind, count):
        x, y = random.uniform(0, 50, (2, count))
        return {"id": [f"{kind}{k}" for k in range(count)], "x": x, "y": y}

    return Scenario.from_tables(
        sites=places("s", sites)
        | {
            "opening_cost": random.uniform(0, 90, sites),
            "handling_cost": random.uniform(0, 9, sites) * (random.random() < 0.5),
            "status": random.choice(["candidate", "required", "excluded"], sites, p=[0.85, 0.05, 0.1]),
        },
        clients=places("c", clients) | {"demand": random.integers(0, 5, clients)},
    )


@pytest.mark.parametrize("method", ["auto", "mip"])
@pytest.mark.parametrize("case", cases_of("facility"))
def test_known_cases(case, method):
    assert_gives_answer(case, solve(load(CASES / case), method=method))


def test_mip_matches_enumeration():
    for seed in range(60):
        scenario = drawn("facility", seed)
        assert disagreement(solve(scenario, method="mip"), optimum(scenario)) == "", seed


def test_a_plan_gives_its_parts_and_figures():
    plan = solve(line({"service_distance": 1.5}, sites={"handling_cost": [0, 0.5]}))
    assert plan.cost_parts == {"opening": 10, "transport": 8, "handling": 1.5, "penalty": 0}
    assert plan["assignments"]["site"].tolist() == ["west", "west", "east"]
    assert plan["facilities"]["served"].tolist() == [3, 3]
    expected = {
        "open_sites": 2,
        "mean_distance": 8 / 6,
        "longest_distance": 2,
        "served_share": 1,
        "service_share": 4 / 6,
    }
    assert {key: plan.figure(key) for key in expected} == pytest.approx(expected)


@pytest.mark.parametrize(
    ("settings", "penalty", "reason"),
    [
        ({}, [None, None, 2], "Its penalty is less than the cost of serving it"),
        ({"max_distance": 3}, [None, None, 4], "No open site can reach it"),
        ({"max_distance": 1.5}, [None, 50, None], "No site can reach it"),
    ],
)
def test_an_unserved_client_gets_a_reason(settings, penalty, reason):
    assert solve(line(settings, clients={"penalty": penalty}))["unserved"]["reason"].tolist() == [reason]


@pytest.mark.parametrize("method", ["auto", "mip"])
@pytest.mark.parametrize(
    ("scenario", "cost"),
    [
        (line(clients={"demand": [0, 0, 0]}), 0),
        (line({"min_sites": 1}, clients={"demand": [0, 0, 0]}), 5),
        (line(sites={"status": ["excluded"] * 2}, clients={"penalty": [1, 2, 3]}), 6),
        (line({"max_sites": 0}, clients={"penalty": [10, 20, 30]}), 60),
        (line(sites={"status": ["required"] * 2}), 18),
        (line(clients={"penalty": [0, None, None]}, rules=rules(("pin", "a", "east"))), 26),
        (line(clients={"demand": [1, 2, 0]}, rules=rules(("pin", "c", "east"))), 10),
    ],
)
def test_edge_cases(scenario, cost, method):
    plan = solve(scenario, method=method)
    assert (plan.status, plan.cost) == ("optimal", cost)


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        (line({"max_distance": 1.5}), "client b: its nearest site, west, is 2 away, and max_distance is 1.5"),
        (
            line({"max_distance": 3, "max_sites": 1}),
            "max_distance 3 takes at least 2 sites, but max_sites is 1",
        ),
        (line({"min_sites": 3}), "min_sites is 3, but only 2 sites can open"),
        (line({"min_sites": 2, "max_sites": 1}), "min_sites is 2, but max_sites is 1"),
        (line({"max_sites": 0}), "max_sites is 0, but 3 clients must be served"),
        (line(sites={"status": ["excluded"] * 2}), "Every site is excluded"),
        (line(rules=rules(("forbid", "a", "west"), ("forbid", "a", "east"))), "client a: the rules forbid"),
        (
            line({"max_distance": 3}, rules=rules(("pin", "a", "east"))),
            "a is pinned to east, which is 9 away",
        ),
        (line(sites={"status": ["", "excluded"]}, rules=rules(("pin", "a", "east"))), "which is excluded"),
        (
            line({"max_sites": 1}, rules=rules(("pin", "a", "east"), ("pin", "b", "west"))),
            "pinned to a client",
        ),
        (
            line(distances={"site": ["west"] * 2, "client": ["a", "b"], "distance": [1, 1]}),
            "client c: distances",
        ),
        (
            line(sites={"capacity": [2, 9]}, rules=rules(("pin", "c", "west"))),
            "capacity of 2, but a demand of 3",
        ),
        (line({"max_sites": 1}, sites={"capacity": [4, 5]}), "at most 5, but a demand of 6"),
    ],
)
def test_an_infeasible_scenario_names_the_cause(scenario, words):
    plan = solve(scenario)
    assert plan.status == "infeasible"
    assert words in plan.message


def test_two_pins_on_one_client_are_bad_input():
    with pytest.raises(InputError, match="rules, row 2: client a is pinned to 2 sites"):
        solve(line(rules=rules(("pin", "a", "east"), ("pin", "a", "west"))))


def test_mip_declines_what_would_not_fit():
    places = {"id": [f"p{k}" for k in range(3200)], "x": range(3200), "y": [0] * 3200}
    with pytest.raises(InputError, match="Use the method auto"):
        solve(Scenario.from_tables(sites=places, clients=places), method="mip")


def test_a_free_site_that_saves_nothing_stays_closed():
    scenario = line(sites={"opening_cost": [0, 0]}, clients={"x": [1, 2, 5]})
    assert solve(scenario)["facilities"]["site"].tolist() == ["west"]


@pytest.mark.parametrize("site", ["west", "east"])
def test_of_equal_plans_the_last_one_stays(site):
    midway = line(clients={"x": [5, 5, 5]})
    before = solve(midway.with_values("sites", site, opening_cost=1))
    assert solve(midway, start=before)["facilities"]["site"].tolist() == [site]
    both = solve(midway.with_settings(min_sites=2), start=before)
    assert set(both["assignments"]["site"]) == {site}


def test_the_duals_prove_the_bound():
    scenario = random_scenario(1, 30, 80).with_values("sites", [f"s{k}" for k in range(30)], status="")
    problem, plan = build(resolve(scenario)), solve(scenario)
    duals, clients = plan.hints["duals"], problem.clients
    assert duals["client"].tolist() == scenario.clients.ids.tolist()
    costs = problem.pairs.block(problem.sites.usable, clients) * problem.demand[clients, None]
    reduced = problem.sites.opening_cost - np.maximum(duals["value"][clients, None] - costs, 0).sum(axis=0)
    bound = duals["value"].sum() + np.where(problem.sites.required, reduced, np.minimum(reduced, 0)).sum()
    assert plan.cost * 0.999 <= bound <= plan.cost * (1 + 1e-9)


def test_a_chain_of_edits_on_reused_lists_matches_cold_solves(monkeypatch):
    monkeypatch.setattr(Tuning, "all_pairs_up_to", 0)
    monkeypatch.setattr(Tuning, "shortest_list", 6)
    listed, cheapest = [], Pairs.cheapest

    def counting(pairs, count, sites, clients):
        listed.append(len(clients) * (count > 1))
        return cheapest(pairs, count, sites, clients)

    monkeypatch.setattr(Pairs, "cheapest", counting)
    random, scenario = np.random.default_rng(0), random_scenario(2, 60, 150)
    scenario = scenario.with_values("sites", scenario["sites"].ids, handling_cost=0)
    plan = solve(scenario)

    def some(table):
        return random.choice(scenario[table].ids)

    def in_use():
        return random.choice(plan["facilities"]["site"])

    def added(table):
        return (
            scenario[table]
            .take([0])
            .with_cells([0], {"id": f"new{random.random()}", "x": random.uniform(0, 50)})
        )

    edits = [
        lambda: scenario.with_values("clients", some("clients"), demand=random.integers(0, 40)),
        lambda: scenario.with_values("clients", some("clients"), x=random.uniform(0, 50)),
        lambda: scenario.with_values("clients", some("clients"), penalty=random.uniform(0, 9)),
        lambda: scenario.with_values("sites", some("sites"), y=random.uniform(0, 50), opening_cost=1),
        lambda: scenario.with_values("sites", in_use(), status="excluded"),
        lambda: scenario.with_values("sites", scenario["sites"].ids, status=""),
        lambda: scenario.with_table(added("sites").extended(scenario["sites"])),
        lambda: scenario.with_table(added("clients").extended(scenario["clients"])),
        lambda: scenario.with_table(scenario["sites"].without([0])),
        lambda: scenario.with_table(scenario["clients"].without([0])),
        lambda: scenario.with_settings(transport_rate=random.uniform(0.5, 2)),
        lambda: scenario.with_settings(max_sites=random.choice([4, 9, 60])),
        lambda: scenario.with_settings(detour_factor=random.uniform(1, 2)),
    ]
    last = [lambda: scenario.with_values("sites", in_use(), handling_cost=3), *edits]
    warm_rows = cold_rows = 0
    for edit in [*edits, *edits, *last]:
        scenario = edit()
        listed.clear()
        plan = solve(scenario, start=plan)
        warm_rows += sum(listed)
        listed.clear()
        cold = solve(scenario)
        cold_rows += sum(listed)
        assert plan.status == cold.status
        assert plan.cost == pytest.approx(cold.cost, rel=2e-6)
        plan = (
            plan
            if plan.found
            else solve(scenario := scenario.with_values("sites", scenario["sites"].ids, status=""))
        )
    assert warm_rows < cold_rows / 2


def test_a_stopped_solve_returns_a_checked_plan_and_duals():
    run = Run()
    run.stop()
    plan = solve_under(run, random_scenario(3, 40, 200))
    assert plan.found
    assert len(plan.hints["duals"]) == 200


def test_a_stopped_mip_still_returns_a_plan():
    run = Run()
    run.stop()
    assert solve_under(run, line(), "mip").status == "feasible"


def test_solving_compiles_nothing_after_the_warm_up():
    get_ready("facility")
    modules = [
        module
        for name, module in list(sys.modules.items())
        if ".uncapacitated." in name or ".siting." in name
    ]
    kernels = {value for module in modules for value in vars(module).values() if hasattr(value, "py_func")}
    before = {kernel: len(kernel.signatures) for kernel in kernels}
    scenario = random_scenario(4, 400, 500)
    plan = solve(scenario)
    solve(scenario.with_settings(max_sites=len(plan["facilities"]) - 3), start=plan)
    assert {kernel: len(kernel.signatures) for kernel in kernels} == before
