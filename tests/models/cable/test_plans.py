from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import planner
from planner import InputError, Scenario
from planner.domain.errors import CheckFailed
from planner.domain.table import Table
from planner.models.cable.truck_mix import TruckMix, Trucks
from planner.models.checked_plans import verify
from tests.models.cable.small_cases import plane

METHODS = ("auto", "merge", "layered", "mip")
# Two trucks to the first client, and one on to the second: 5 + 2 × 10 + 5, and 0.1 × (12 × 10 + 4 × 5).
LINE = plane([(0, 0, 5), (50, 0, 99)], [(10, 0, 8), (15, 0, 4)], [(10, 1, 0.1)], split_demand="no")


def linked(links, sites=("S",), clients=("A", "B"), **settings):
    return Scenario.from_tables(
        {"model": "cable", **settings},
        sites={"id": sites},
        clients={"id": clients},
        junctions={"id": ["J"]},
        trucks={"id": ["T"], "capacity": [5]},
        links=[dict(zip(("from", "to", "length"), link, strict=True)) for link in links],
    )


def test_a_plan_that_can_be_summed_by_hand():
    plan = planner.solve(plane([(0, 0, 5)], [(10, 0, 6), (15, 0, 3)], [(10, 1, 0.1)]))
    assert plan.cost_parts == pytest.approx({"opening": 5, "trucks": 15, "load": 10.5})
    lanes = [(row["from"], row["to"], row["count"], row["flow"], row["utilisation"]) for row in plan["lanes"]]
    assert lanes == [("S0", "C0", 1, 9, 0.9), ("C0", "C1", 1, 3, 0.3)]
    hops = [(row["client"], row["step"], row["to"], row["amount"]) for row in plan["routes"]]
    assert hops == [("C0", 1, "C0", 6), ("C1", 1, "C0", 3), ("C1", 2, "C1", 3)]
    (fleet,) = plan["fleet"]
    assert (fleet["count"], fleet["distance"], fleet["utilisation"]) == (2, 15, pytest.approx(0.7))
    assert plan["assignments"]["cost"].sum() == pytest.approx(25.5)
    assert plan.figure("direct_cost") == pytest.approx(5 + 16 + 19.5)
    assert plan.figure("saving") == pytest.approx(10 / 40.5)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("demands", "capacity"), [((0.1, 0.2), 0.3), ((1 / 3, 2 / 3), 1), ((1e-7, 1e5 - 1e-7), 1e5)]
)
def test_rounding_errors_hire_no_truck(method, demands, capacity):
    scenario = plane([(0, 0, 0)], [(9, 0, demands[0]), (9, 0, demands[1])], [(capacity, 1)])
    assert planner.solve(scenario, method=method).cost == pytest.approx(9)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("scenario", "cost"),
    [
        (linked([("S", "J", 0), ("J", "A", 0), ("A", "B", 2), ("A", "B", 7), ("B", "B", 1)]), 2),
        (linked([("S", "A", 1), ("R", "B", 2)], sites=("S", "R")), 3),
        (linked([("A", "B", 4)], sites=("A",)), 4),
        (plane([(1, 1, 3)], [(1, 1, 25), (1, 1, 1)], [(10, 1)]), 3),
        (plane([(0, 0, 3, "required"), (9, 9, 1)], [(1, 1, 0)], [(10, 1)]), 3),
        (plane([(0, 0, 3), (9, 9, 1)], [(1, 1, 5)], [(1, 0)]), 1),
        (plane([(0, 0, 0)], [(2, 0, 2500.5)], [(1, 1)]), 5002),
        (plane([], [(0, 0, 1), (3, 4, 2)], [(5, 1)], max_sites=1), 5),
        (plane([], [(0, 0, 1)], [(5, 1)]), 0),
        (plane([(0, 0, 1), (5, 5, 1)], [(0, 1, 1)], [(5, 1)], min_sites=2), 3),
    ],
)
def test_odd_input_just_works(method, scenario, cost):
    assert planner.solve(scenario, method=method).cost == pytest.approx(cost)


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        (linked([("S", "A", 1)]), "to 1 client: B"),
        (linked([("S", "A", 1), ("R", "B", 2)], sites=("S", "R"), max_sites=1), "2 sites must open"),
        (LINE.with_values("sites", ["S0", "S1"], status="excluded"), "Every site is excluded"),
        (LINE.with_values("sites", ["S0", "S1"], status="required").with_settings(max_sites=1), "S0 and S1"),
        (LINE.with_settings(max_sites=0), "max_sites is 0"),
    ],
)
def test_the_cause_of_infeasibility_is_named(scenario, words):
    plan = planner.solve(scenario)
    assert plan.status == "infeasible" and words in plan.message


def test_bad_input_is_refused():
    with pytest.raises(InputError, match="capacity 0 is not allowed"):
        LINE.with_values("trucks", "T0", capacity=0)
    with pytest.raises(InputError, match=r"trucks, row 1: .* same unit"):
        planner.solve(LINE.with_values("trucks", "T0", capacity=1e-9))
    with pytest.raises(InputError, match="C1 has no position"):
        planner.solve(LINE.with_values("clients", "C1", x=None, y=None))


def test_places_that_share_an_id_are_told_apart():
    scenario = Scenario.from_tables(
        {"model": "cable"},
        sites=[{"id": "1", "x": 0, "y": 0}],
        clients=[{"id": "1", "x": 3, "y": 4}],
        trucks=[{"id": "T"}],
    )
    (lane,) = planner.solve(scenario)["lanes"]
    assert (lane["from_table"], lane["to_table"], lane["cost"]) == ("sites", "clients", 5)


@pytest.mark.parametrize("seed", range(10))
def test_each_flow_gets_the_cheapest_mix(seed):
    random = np.random.default_rng(seed)
    capacity = np.sort(random.choice([3.0, 4, 7, 10, 25, np.inf], 3, replace=False))
    trucks = Trucks(capacity, np.sort(random.uniform(0.5, 3, 3)), random.uniform(0, 0.2, 3) * (seed % 3 > 0))
    flows, order = np.arange(0.5, 60, 0.5), np.argsort(trucks.load_rate)
    best = np.full(len(flows), np.inf)
    for counts in product(*(range(int(60 / size) + 2) for size in capacity)):
        left, cost = flows, np.dot(counts, trucks.truck_rate)
        for kind in order:
            load = np.minimum(left, counts[kind] * min(capacity[kind], 60))
            left, cost = left - load, cost + load * trucks.load_rate[kind]
        best = np.where(left == 0, np.minimum(best, cost), best)
    assert TruckMix(trucks, 60).rate(flows) == pytest.approx(best)


def test_flows_beyond_the_tariff_fill_the_most_economical_truck():
    tariff = TruckMix(Trucks(np.array([2.0, 10]), np.array([1.0, 3]), np.zeros(2)), 1e7)
    counts, loads = tariff.mix(np.array([1e6, 1e6 + 3]))
    assert counts.tolist() == [[0, 1e5], [2, 1e5]] and loads.sum(axis=1).tolist() == [1e6, 1e6 + 3]


@pytest.mark.parametrize(
    ("table", "cells", "words"),
    [
        ("lanes", {"count": 0.5}, "whole number"),
        ("lanes", {"flow": 99}, "overloaded"),
        ("lanes", {"length": 1}, "length is misstated"),
        ("lanes", {"cost": 1}, "cost is misstated"),
        ("lanes", {"to": "nowhere"}, "unknown place"),
        ("facilities", {"served": 1}, "flow into a place"),
        ("routes", {"site": "S1"}, "route is broken"),
        ("routes", {"amount": 1}, "add up to the lanes"),
        ("assignments", {"site": "S1"}, "closed site"),
        ("assignments", {"amount": 1}, "differ from the demand"),
    ],
)
def test_the_check_rejects_a_tampered_plan(table, cells, words):
    plan = planner.solve(LINE)
    assert plan.cost == pytest.approx(5 + 25 + 14)
    with pytest.raises(CheckFailed, match=words):
        verify(LINE, replace(plan, tables={**plan.tables, table: plan[table].with_cells([0], cells)}))


def test_the_check_holds_links_limits_and_unsplit_demand():
    roads = linked([("S", "A", 1), ("A", "B", 1)])
    elsewhere = roads.with_table(
        Table.parse("links", {"from": ["S", "S"], "to": ["A", "B"], "length": [1, 1]})
    )
    with pytest.raises(CheckFailed, match="follows no link"):
        verify(elsewhere, planner.solve(roads))
    shared = plane([(-9, 0, 0), (9, 0, 0)], [(-1, 0, 7), (1, 0, 7), (0, 0, 6)], [(10, 1)])
    plan = planner.solve(shared)
    assert plan.cost == pytest.approx(18)
    with pytest.raises(CheckFailed, match="split that must not be"):
        verify(shared.with_settings(split_demand="no"), plan)
    with pytest.raises(CheckFailed, match="max_sites"):
        verify(shared.with_settings(max_sites=1), plan)
