"""Today's network beside the plan."""

import csv
import itertools

import numpy as np
import pytest

import planner
from planner.whatif.today import against_today

SITES = {
    "id": ["w", "m", "e"],
    "name": ["West", "Middle", "East"],
    "x": [0, 20, 40],
    "y": [0, 0, 0],
    "opening_cost": [10, 30, 10],
    "existing": ["yes", "yes", "no"],
    "status": ["", "candidate", ""],
}
CLIENTS = {"id": ["a", "b", "c"], "x": [1, 18, 39], "y": [0, 0, 0], "demand": [1, 1, 2]}
STREET = planner.Scenario.from_tables({"currency": "€"}, sites=SITES, clients=CLIENTS)
TODAY, BEST = 40 + 1 + 2 + 38, 20 + 1 + 18 + 2


def test_the_existing_sites_alone_are_costed_beside_the_plan():
    plan = planner.solve(STREET)
    assert (plan.cost, plan.today_cost) == (BEST, TODAY)
    assert plan.summary()["saving_on_today"] == pytest.approx(1 - BEST / TODAY)
    found = against_today(STREET, plan)
    assert found.headline() == "Saves €40 (49.4%) on today"
    assert found.basis() == "Against today: West and Middle."
    assert found.changes_in_words() == "Opens East; closes Middle; moves 2 clients."
    assert [line[:3] for line in found.costs()] == [
        ("Opening", 40, 20),
        ("Transport", 41, 21),
        ("Total cost", TODAY, BEST),
    ]
    assert found.sites()["change"].tolist() == ["Stays", "Closes", "Opens"]
    assert [(row["client"], row["today"], row["planned"]) for row in found.moves()] == [
        ("c", "Middle", "East"),
        ("b", "Middle", "West"),
    ]
    assert not found.caveats()


def test_without_existing_sites_nothing_is_said_of_today():
    plan = planner.solve(STREET.with_values("sites", ["w", "m"], existing="no"))
    assert plan.today_cost is None and "today_cost" not in plan.summary()


def test_a_current_site_sets_todays_cost_but_binds_no_plan():
    plan = planner.solve(STREET.with_values("clients", "c", current_site="w"))
    assert (plan.cost, plan.today_cost) == (BEST, TODAY + 40)


@pytest.mark.parametrize(
    "edited",
    [
        STREET.with_settings(max_distance=18),
        STREET.with_settings(max_sites=1),
        STREET.with_settings(candidates="clients", new_site_cost=5),
        STREET.with_settings(candidates="anywhere", new_site_cost=5, max_sites=2),
        STREET.with_settings(goal="fewest-sites", service_distance=18),
        STREET.with_values("sites", "m", status="excluded"),
        STREET.with_tables(rules=[{"client": "c", "site": "w"}]),
    ],
)
def test_what_is_asked_of_the_plan_leaves_today_as_it_is(edited):
    assert planner.solve(edited).today_cost == TODAY


def test_sites_that_are_overloaded_today_are_costed_with_a_caveat():
    tight = STREET.with_values("sites", ["w", "m"], capacity=1)
    plan = planner.solve(tight)
    assert plan.today_cost == TODAY
    assert "cannot keep their capacities" in against_today(tight, plan).caveats()[0]


def test_a_saving_says_which_costs_were_never_entered():
    free = STREET.with_settings(candidates="clients", max_sites=4).with_values(
        "sites", "m", status="required"
    )
    assert against_today(free, planner.solve(free)).caveats() == [
        "The saving leaves out the cost of 2 more sites. It is gone if each costs €20."
    ]
    paid = free.with_settings(new_site_cost=1)
    assert not against_today(paid, planner.solve(paid)).caveats()
    on_a_map = planner.Scenario.from_tables(
        {"max_sites": 1},
        sites={"id": ["a", "b"], "lat": [40, 41], "lon": [-90, -90], "existing": ["yes", "no"]},
        clients=[{"id": "c", "lat": 42, "lon": -90}],
    ).with_values("sites", "a", status="candidate")
    (caveat,) = against_today(on_a_map, planner.solve(on_a_map)).caveats()
    assert caveat.startswith("No transport rate is entered")
    rated = on_a_map.with_settings(transport_rate=1)
    assert not against_today(rated, planner.solve(rated)).caveats()


def test_a_dearer_plan_is_said_to_cost_more():
    forced = STREET.with_values("sites", ["m", "e"], status="required", opening_cost=50)
    assert against_today(forced, planner.solve(forced)).headline() == "Costs €14 (13.9%) more than today"


@pytest.mark.parametrize(
    ("model", "tables"),
    [
        ("fault-tolerant", {"clients": CLIENTS | {"connections": [2, 1, 2]}}),
        ("cable", {"trucks": [{"id": "van", "capacity": 3}]}),
        ("network", {"plants": [{"id": "mill", "x": 5, "y": 0}]}),
    ],
)
def test_every_model_with_sites_costs_today_in_its_own_terms(model, tables):
    scenario = STREET.with_settings(model=model).with_tables(**tables)
    alone = scenario.with_values("sites", "m", status="required").with_values("sites", "e", status="excluded")
    plan = planner.solve(scenario)
    assert plan.today_cost == pytest.approx(planner.solve(alone, method="mip").cost)
    assert len(against_today(scenario, plan).moves()) == len(against_today(scenario, plan).changes.moved)


def test_todays_cost_matches_a_sum_by_hand():
    for seed, method in itertools.product(range(40), ("auto", "mip")):
        random = np.random.default_rng(seed)
        at, to, demand = random.random((5, 2)), random.random((8, 2)), random.integers(1, 9, 8)
        runs, opening, current = random.integers(1, 5), random.random(5), random.integers(-5, 5, 8)
        scenario = planner.Scenario.from_tables(
            sites={"id": list("01234"), "x": at[:, 0], "y": at[:, 1], "opening_cost": opening}
            | {"existing": ["yes"] * runs + ["no"] * (5 - runs)},
            clients={"id": list("abcdefgh"), "x": to[:, 0], "y": to[:, 1], "demand": demand}
            | {"current_site": [str(site) if site >= 0 else "" for site in current]},
        )
        used, lengths = (
            np.union1d(range(runs), current[current >= 0]),
            np.linalg.norm(to[:, None] - at, axis=2),
        )
        way = np.where(current >= 0, lengths[range(8), current], lengths[:, used].min(axis=1))
        assert planner.solve(scenario, method=method).today_cost == pytest.approx(
            opening[used].sum() + demand @ way
        )


def test_today_is_saved_exported_and_checked(tmp_path):
    plan = planner.solve(STREET)
    planner.save(STREET, tmp_path / "a.planner", plan)
    assert planner.load_plan(tmp_path / "a.planner").today_cost == TODAY
    planner.export(STREET, tmp_path / "out", plan)
    summary = dict(csv.reader((tmp_path / "out" / "summary.csv").read_text("utf-8-sig").splitlines()))
    assert float(summary["today_cost"]) == TODAY
    with pytest.raises(planner.PlannerError, match="today"):
        planner.export(STREET.with_values("clients", "c", current_site="w"), tmp_path / "other", plan)
