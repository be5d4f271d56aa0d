"""The drill and verdicts beside exact arithmetic, with ties and magnitudes from 1e-3 to 1e9."""

import math
import os
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

import planner
from planner import Scenario
from planner.whatif.post_optimality import verdict
from tests.differential.drawing import amounts, ids, magnitude, one_of, some, sometimes
from tests.differential.flows import min_cost_flow

CASES = int(os.environ.get("WHATIF_CASES", 80))
_WHOLE = 10**30


def tables(sites, clients, **settings):
    """From rows of (id, x, y, capacity) and of (id, x, y, demand, penalty)."""
    return Scenario.from_tables(
        settings,
        sites=[dict(zip(("id", "x", "y", "capacity", "status"), row, strict=False)) for row in sites],
        clients=[dict(zip(("id", "x", "y", "demand", "penalty"), row, strict=False)) for row in clients],
    )


def drill(scenario, site):
    return planner.failure_drill(scenario, planner.solve(scenario), [site])


def test_a_client_that_must_be_served_comes_before_any_penalty():
    sites = [("A", 0, 0, 20, "required"), ("B", 10, 0, 10, "required")]
    found = drill(tables(sites, [("hospital", 0, 0, 1), ("shop", 0, 0, 10, 300)], split_demand="no"), "A")
    assert (found.rerouted, found.cut_off, found.added_cost) == (("hospital",), ("shop",), 310)


def test_the_most_that_fits_is_served_however_far_it_is():
    clients = [("c2", 40, 0, 5), ("c3", 80, 0, 8), ("c4", 80, 20, 5), ("c7", 0, 60, 9), ("c8", 40, 20, 8)]
    found = drill(tables([("s0", 40, 60), ("s1", 80, 40, 30)], clients, split_demand="no"), "s0")
    assert (found.rerouted, found.demand_cut_off) == (("c7",), 8)


def test_a_huge_penalty_does_not_hide_the_trips():
    sites = [("s0", 6, 30, 7), ("s2", 70, 60, 10), ("s3", 50, 20, 4)]
    clients = [
        ("c0", 2, 10, 1),
        ("c1", 60, 90, 0.3),
        ("c3", 3, 40, 2),
        ("c4", 20, 20, 2, 1e9),
        ("c5", 10, 50, 2.5),
    ]
    assert drill(tables(sites, clients), "s0").added_cost == pytest.approx(249.03, abs=0.005)


def test_a_verdict_moves_other_clients_to_make_room():
    clients = [("west", -5, 0, 2), ("mid", 4, 0, 8), ("east", 10, 0, 2)]
    before = tables([("A", 0, 0, 10), ("B", 10, 0, 10)], clients, max_distance=12)
    before = before.with_values("sites", ["A", "B"], opening_cost=5)
    plan = planner.solve(before)
    assert verdict(before, plan, before.with_values("clients", "west", demand=3)).cost == pytest.approx(59)
    said = verdict(before, plan, before.with_values("clients", "mid", x=-4, demand=9))
    assert said.message == "Solve again: the open facilities lack room for a demand of 1."


def test_a_far_site_is_used_when_many_clients_fill_the_near_ones():
    """Too many pairs to list at once. Only the far site has room, and only the clients at x = 1 reach it."""
    near = [(f"s{k}", 0, 1, 0.5, "required") for k in range(150)]
    clients = [(f"c{k}", k % 2, 0, 1, None) for k in range(150)]
    sites = [("hub", 0.5, 0, None, "required"), *near, ("far", 100.5, 0, 75, "required")]
    found = drill(tables(sites, clients, max_distance=100), "hub")
    assert found.cut_off == ()


def drawn(rng):
    sites, clients, size, reach = rng.integers(2, 5), rng.integers(2, 7), magnitude(rng), magnitude(rng, 0.2)
    demand = amounts(rng, clients, size)

    def places(prefix, count):
        x, y = rng.integers(0, 5, (2, count)) * 25.0 if sometimes(rng) else rng.uniform(0, 100, (2, count))
        return {"id": ids(prefix, count), "x": x * min(reach, 1e6), "y": y * min(reach, 1e6)}

    return Scenario.from_tables(
        {
            "split_demand": one_of(rng, "yes", "no"),
            "max_distance": one_of(rng, None, None, 80 * min(reach, 1e6)),
        },
        sites=places("s", sites)
        | {
            "capacity": some(rng, amounts(rng, sites, (sum(demand) or 1) * 1.6 / sites, 0), 0.9),
            "handling_cost": some(rng, amounts(rng, sites, 10), 0.2),
            "opening_cost": amounts(rng, sites, min(20 * size, 1e9)),
            "status": some(rng, ["required"] * sites, 0.6),
        },
        clients=places("c", clients)
        | {
            "demand": demand,
            "penalty": some(rng, amounts(rng, clients, one_of(rng, 100 * size, 1e9)), one_of(rng, 0, 0.5, 1)),
        },
    )


def unit_cost(scenario, site, client):
    sites, clients = scenario["sites"], scenario.clients
    length = math.hypot(*(sites[axis][site] - clients[axis][client] for axis in "xy"))
    reached = length <= scenario.settings["max_distance"] * (1 + 1e-12)
    return length + sites["handling_cost"][site] if reached else math.inf


def exact(scenario, wanted, spare):
    """The least demand cut off that must be served, and then the least cost."""
    table = scenario.clients
    costs = {(c, s): unit_cost(scenario, s, c) for c in wanted for s in spare}
    costs = {pair: cost for pair, cost in costs.items() if cost < math.inf}
    costs |= {(c, None): table["penalty"][c] / table["demand"][c] for c in wanted}
    if scenario.settings.flag("split_demand"):

        def whole(value):
            return int(Fraction(value) * _WHOLE) if value < math.inf else _WHOLE**3

        arcs = [(("c", c), s, _WHOLE**3, whole(cost)) for (c, s), cost in costs.items()]
        arcs += [(s, None, whole(room), 0) for s, room in spare.items()]
        flows = min_cost_flow(arcs, {("c", c): whole(amount) for c, amount in wanted.items()}, None)
        choices = [{pair: flow / _WHOLE for pair, flow in zip(costs, flows, strict=False) if flow}]
    else:
        choices = [
            {pair: wanted[pair[0]] for pair in pairs}
            for pairs in product(*([pair for pair in costs if pair[0] == c] for c in wanted))
            if all(sum(wanted[c] for c, t in pairs if t == s) <= spare[s] * (1 + 1e-9) for s in spare)
        ]
    return min(
        (
            float(f"{math.fsum(x for pair, x in choice.items() if costs[pair] == math.inf):.14g}"),
            math.fsum(x * costs[pair] for pair, x in choice.items() if costs[pair] < math.inf),
        )
        for choice in choices
    )


def solved_cases(first):
    for seed in range(first, first + CASES):
        rng = np.random.default_rng(seed)
        scenario = drawn(rng)
        if (plan := planner.solve(scenario, time_limit=5)).found:
            yield seed, rng, scenario, plan


def rows_of(scenario, table):
    sites, clients = scenario["sites"].rows_of(table["site"]), scenario.clients.rows_of(table["client"])
    return list(zip(sites.tolist(), clients.tolist(), table["amount"].tolist(), strict=True))


def test_the_drill_cuts_off_the_least_and_then_costs_the_least():
    wrong, tight = [], 0
    for seed, _, scenario, plan in solved_cases(0):
        sites, clients, before = scenario["sites"], scenario.clients, rows_of(scenario, plan["assignments"])
        opened = sites.rows_of(plan["facilities"]["site"]).tolist()
        for failed in opened:
            wanted = {c: x for s, c, x in before if s == failed}
            loads = {s: math.fsum(x for t, _, x in before if t == s) for s in opened if s != failed}
            spare = {s: max(0, sites["capacity"][s] - load * (1 - 1e-15)) for s, load in loads.items()}
            cut_off, cost = exact(scenario, wanted, spare)

            found = planner.failure_drill(scenario, plan, [sites.ids[failed]])
            after = rows_of(scenario, found.assignments)
            must = np.isinf(clients["penalty"])
            lost = math.fsum([x for _, c, x in before if must[c]] + [-x for _, c, x in after if must[c]])
            old_cost = math.fsum(x * unit_cost(scenario, failed, c) for c, x in wanted.items())
            paid = found.added_cost + old_cost
            paid -= math.fsum(
                unit_cost(scenario, failed, c)
                * math.fsum([x for _, d, x in before if d == c] + [-x for _, d, x in after if d == c])
                for c in wanted
                if must[c]
            )
            noise, tight = 1e-13 * clients["demand"].sum(), tight + (cut_off > 0)
            dearest = max([unit_cost(scenario, s, c) for s, c, _ in before + after], default=0)
            fits = all(
                sum(x for t, _, x in after if t == s) <= sites["capacity"][s] * (1 + 3e-9) for s in spare
            )
            if not (
                fits
                and lost == pytest.approx(cut_off, rel=1e-9, abs=noise)
                and paid == pytest.approx(cost, rel=1e-8, abs=noise * dearest)
            ):
                wrong.append((seed, failed, lost, cut_off, paid, cost, found.proven))
    assert not wrong
    assert tight > CASES / 6


def edited(rng, scenario):
    table, column = one_of(
        rng, ("clients", "demand"), ("clients", "penalty"), ("clients", "x"), ("sites", "capacity"),
        ("sites", "opening_cost"), ("sites", "handling_cost"),
    )  # fmt: skip
    row = rng.integers(len(scenario[table]))
    value = min(scenario[table][column][row] * one_of(rng, 1e-6, 0.5, 0.9, 1.2, 2), 1e9)
    return scenario.with_values(table, scenario[table].ids[row], **{column: value})


def cost_with(scenario, opened):
    sites, demand = scenario["sites"], scenario.clients["demand"]
    wanted = {c: amount for c, amount in enumerate(demand.tolist()) if amount}
    cut_off, cost = exact(scenario, wanted, {s: sites["capacity"][s] for s in opened})
    return math.inf if cut_off > 1e-14 * demand.sum() else cost + sites["opening_cost"][opened].sum()


def test_a_verdict_gives_the_true_cost_of_the_same_sites_and_a_true_bound():
    wrong, judged = [], 0
    for seed, rng, before, plan in solved_cases(10**6):
        after = edited(rng, before)
        said, sites = verdict(before, plan, after), after["sites"]
        same = cost_with(after, sites.rows_of(plan["facilities"]["site"]).tolist())
        if (math.inf if said.cost is None else said.cost) != pytest.approx(same, rel=1e-7):
            wrong.append((seed, said, same))
        if said.cost is not None:
            states = product(
                *([True] if status == "required" else [False, True] for status in sites["status"])
            )
            best, judged = (
                min(cost_with(after, np.flatnonzero(state).tolist()) for state in states),
                judged + 1,
            )
            if said.lower_bound > best * (1 + 1e-7):
                wrong.append((seed, said, best))
    assert not wrong
    assert judged > CASES / 3
