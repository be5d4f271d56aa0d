"""The failure drill of a network, against a linear program by paths."""

from itertools import product

import numpy as np
import pytest
from scipy.optimize import linprog

import planner


def drawn(random):
    def places(prefix, count, **columns):
        x, y = random.uniform(0, 50, (2, count))
        return {"id": [f"{prefix}{k}" for k in range(count)], "x": x, "y": y, **columns}

    client, good = zip(*product(("c0", "c1", "c2", "c3"), "AB"), strict=True)
    return planner.Scenario.from_tables(
        {"model": "network", "inbound_rate": 0.5},
        plants=places("p", 3, capacity=random.integers(16, 35, 3), unit_cost=random.integers(0, 9, 3)),
        sites=places("s", 3, capacity=random.integers(16, 45, 3), opening_cost=random.integers(0, 60, 3)),
        clients=places("c", 4),
        demands={"client": client, "product": good, "amount": random.integers(1, 7, 8)},
    )


def by_paths(scenario, plan, failed):
    """The demand that is cut off, and with none cut off the added cost."""
    things = {row["id"]: row for name in ("plants", "sites", "clients") for row in scenario[name]}
    flows, needs = list(plan["flows"]), list(scenario["demands"])
    tainted = {(row["to"], row["product"]) for row in flows if row["from"] == failed}
    hit = tainted | {(f["to"], f["product"]) for f in flows if (f["from"], f["product"]) in tainted}
    plants, sites = (
        [key for key in ids if key != failed]
        for ids in (plan["production"]["plant"], plan["facilities"]["site"])
    )
    paths = list(product(plants, sites, [(need["client"], need["product"]) for need in needs]))
    if not paths:
        return sum(need["amount"] for need in needs), None

    def length(one, other):
        return np.hypot(things[one]["x"] - things[other]["x"], things[one]["y"] - things[other]["y"])

    cost = [things[p]["unit_cost"] + length(p, s) / 2 + length(s, order[0]) for p, s, order in paths]
    limits = [([key in path for path in paths], things[key]["capacity"]) for key in plants + sites]
    limits += [([path[2] == (n["client"], n["product"]) for path in paths], n["amount"]) for n in needs]
    for flow in flows:
        if flow["to_table"] == "clients" and (order := (flow["to"], flow["product"])) not in hit:
            limits.append(([-float(path[1:] == (flow["from"], order)) for path in paths], -flow["amount"]))
    rows, most = zip(*limits, strict=True)
    sent = linprog(np.array(cost) - 1e4, np.array(rows, dtype=float), most).x
    return sum(need["amount"] for need in needs) - sent.sum(), sent @ cost - plan["flows"]["cost"].sum()


def test_the_drill_finds_the_least_shortfall_and_then_the_least_cost():
    kinds = set()
    for seed in range(8):
        scenario = drawn(np.random.default_rng(seed))
        plan = planner.solve(scenario, method="mip")
        for row in planner.rank_failures(scenario, plan):
            short, added = by_paths(scenario, plan, row["site"])
            assert row["demand_cut_off"] == pytest.approx(short, abs=1e-5)
            assert short > 1e-5 or row["added_cost"] == pytest.approx(added, abs=1e-4)
            assert row["added_cost"] >= 0
            kinds.add((row["table"], short > 1e-5))
    assert len(kinds) == 4


@pytest.mark.parametrize(("split", "cut_off", "added"), [("yes", 3, 5 * 2), ("no", 4, 4 * 2)])
def test_what_is_cut_off_has_no_price(split, cut_off, added):
    scenario = planner.Scenario.from_tables(
        {"model": "network", "split_demand": split},
        plants={
            "id": ["near", "far"],
            "x": [0, -2],
            "y": [0, 0],
            "capacity": [9, 5],
            "status": ["required"] * 2,
        },
        sites={"id": ["hub"], "x": [1], "y": [0]},
        clients={"id": ["a", "b"], "x": [2, 2], "y": [1, -1], "demand": [4, 4]},
    )
    drill = planner.failure_drill(scenario, planner.solve(scenario, method="mip"), plants="near")
    assert (drill.demand_cut_off, drill.added_cost) == pytest.approx((cut_off, added))


def test_a_comparison_names_the_plants_that_change():
    both = planner.Scenario.from_tables(
        {"model": "network"},
        plants={"id": ["near", "far"], "x": [0, -2], "y": [0, 0]},
        clients={"id": ["a"], "x": [2], "y": [0]},
    )
    scenarios = (both, both.with_values("plants", "near", status="excluded"))
    _, row = planner.compare([(one, planner.solve(one, method="mip")) for one in scenarios])
    assert (row["opened"], row["closed"]) == ("far (plant)", "near (plant)")
