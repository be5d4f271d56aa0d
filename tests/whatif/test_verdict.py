from dataclasses import replace

import numpy as np
import pytest

import planner
from planner.domain.table import Table
from planner.geo.resolved import resolve
from planner.models.today import with_only_sites
from planner.whatif.post_optimality import ADDED_GAP, verdict
from planner.whatif.scaling import scaled
from tests.whatif.scenarios import BACKED_UP, STREET, scattered


def added(scenario, table, **row):
    return scenario.with_table(scenario[table].extended(Table.parse(table, [row])))


def removed(scenario, table, key):
    scenario = scenario.with_table(scenario[table].without(scenario[table].rows_of([key])))
    return scenario.with_table(
        *(scenario[name].take(scenario[name].raw(table[:-1]) != key) for name in ("rules", "distances"))
    )


def with_distance_table(scenario):
    site, client = np.divmod(np.arange(len(scenario["sites"]) * len(scenario.clients)), len(scenario.clients))
    ids = {"site": scenario["sites"].ids[site], "client": scenario.clients.ids[client]}
    return scenario.with_table(
        Table("distances", ids | {"distance": resolve(scenario).distances.between(site, client)})
    )


def random_edit(scenario, random, name):
    site, client = random.choice(scenario["sites"].ids), random.choice(scenario.clients.ids)
    factor = random.choice([0.0, 0.5, 0.9, 1.1, 2.0])
    spot = dict(
        zip(
            ("lon", "lat") if scenario.geographic else "xy",
            random.uniform(0, 1 if scenario.geographic else 100, 2),
            strict=True,
        )
    )
    rule = Table.parse("rules", [{"site": site, "client": client, "rule": random.choice(["pin", "forbid"])}])

    def scale(table, column, count=1):
        return scaled(scenario, table, column, factor, random.permutation(len(scenario[table]))[:count])

    edits = [
        lambda: added(scenario, "sites", id=name, opening_cost=100 * factor, **spot),
        lambda: added(scenario, "clients", id=name, demand=2, **spot),
        lambda: removed(scenario, "sites", site),
        lambda: removed(scenario, "clients", client),
        lambda: scale("sites", "opening_cost"),
        lambda: scale("clients", "demand", 2),
        lambda: scale("distances", "distance", 9),
        lambda: scale("sites", "capacity", 3),
        lambda: scale("clients", "penalty", 5),
        lambda: scenario.with_values("sites", site, **spot),
        lambda: scenario.with_values("clients", client, **spot),
        lambda: scenario.with_values("sites", site, handling_cost=10 * factor),
        lambda: scenario.with_values(
            "sites", site, status=random.choice(["required", "excluded", "candidate"])
        ),
        lambda: scenario.with_table(rule if factor > 0.5 else Table("rules")),
        lambda: scenario.with_settings(transport_rate=factor),
        lambda: scenario.with_settings(
            max_sites=random.choice([2, 3, None]), split_demand=random.choice(["yes", "no"])
        ),
    ]
    return edits[random.integers(len(edits))]()


def varied_start(seed):
    scenario = scattered(seed, 5, 9, geographic=seed % 5 == 0)
    sites = scenario["sites"].ids
    return [
        scenario,
        with_distance_table(scenario),
        scenario.with_settings(max_sites=2),
        scenario.with_settings(min_sites=4, squared="yes", transport_rate=0.03),
        scenario.with_values("clients", ["c0", "c1", "c2"], penalty=60).with_settings(max_distance=110),
        scenario.with_values("sites", sites, capacity=12),
        scenario.with_values("sites", sites, capacity=5, max_facilities="unlimited"),
        scenario.with_values("sites", sites, capacity=13).with_settings(split_demand="no"),
        scenario.with_values("sites", "s0", status="required").with_values("sites", "s1", status="excluded"),
    ][seed % 9]


@pytest.mark.parametrize("seed", range(27))
def test_no_verdict_overclaims(seed):
    random, before = np.random.default_rng(seed), varied_start(seed)
    plan = planner.solve(before)
    wild = Table("duals", {"client": before.clients.ids, "value": random.uniform(0, 200, 9)})
    for _ in range(4):
        after = before
        for name in "xyz"[: random.choice([1, 1, 2, 3])]:
            after = random_edit(after, random, name)
        best = planner.solve(after, method="mip")
        kept = None
        for hints in (plan.hints, {}, {"duals": wild}):
            said = verdict(before, replace(plan, hints=hints), after)
            if said.cost is None:
                assert not said.stands
                continue
            kept = kept or planner.solve(with_only_sites(after, plan["facilities"]["site"]), method="mip")
            assert said.lower_bound <= best.cost * (1 + 1e-7) + 1e-9
            assert best.cost * (1 - 1e-6) <= said.cost >= kept.cost * (1 - 1e-6)
            assert not said.stands or said.cost * (1 - ADDED_GAP - 2e-6) <= best.cost
            assert "proven best" not in said.message or said.cost == pytest.approx(best.cost, rel=2e-6)


@pytest.mark.parametrize(
    ("after", "stands", "cost"),
    [
        (added(STREET, "sites", id="n", x=1, y=0, opening_cost=50), True, 29),
        (added(STREET, "sites", id="n", x=18, y=0, opening_cost=1), False, 29),
        (removed(STREET, "sites", "m"), True, 29),
        (removed(STREET, "sites", "w"), False, None),
        (added(STREET, "clients", id="n", x=3, y=0), True, 32),
        (added(STREET, "clients", id="n", x=10, y=0, demand=9), False, 119),
        (removed(STREET, "clients", "a"), True, 28),
        (removed(STREET, "clients", "c"), False, 23),
        (STREET.with_values("sites", "w", opening_cost=12), True, 31),
        (STREET.with_values("sites", "w", opening_cost=90), False, 109),
        (STREET.with_values("sites", "w", opening_cost=1), True, 20),
        (STREET.with_values("sites", "m", opening_cost=29), True, 29),
        (STREET.with_values("clients", "b", x=4), True, 31),
        (STREET.with_values("clients", "b", x=0), True, 27),
    ],
)
def test_each_of_the_eight_edits(after, stands, cost):
    said = verdict(STREET, planner.solve(STREET), after)
    assert (said.stands, said.cost) == (stands, cost)
    assert said.message.startswith("The plan stands" if stands else "Solve again")


def test_a_plan_without_duals_still_gets_a_verdict():
    plan = replace(planner.solve(STREET), hints={})
    said = verdict(STREET, plan, STREET.with_values("sites", "m", opening_cost=99))
    assert said.message == "The plan stands: the same sites now cost €29, which is proven best."


def test_a_huge_penalty_that_no_plan_avoids_hides_no_excess():
    before = added(STREET, "clients", id="far", x=900, y=0, penalty=1e9).with_settings(max_distance=50)
    said = verdict(before, planner.solve(before), before.with_values("sites", "w", opening_cost=90))
    assert (said.stands, said.cost) == (False, 1e9 + 109)
    assert said.message.startswith("Solve again")


def test_what_cannot_be_judged_says_so():
    plan = planner.solve(STREET)
    assert (
        "Middle must now open"
        in verdict(STREET, plan, STREET.with_values("sites", "m", status="required")).message
    )
    assert "No plan is possible" in verdict(STREET, plan, STREET.with_settings(max_distance=0.5)).message
    assert "no position" in verdict(STREET, plan, added(STREET, "clients", id="n")).message
    assert not verdict(STREET, plan, BACKED_UP).stands
    assert not verdict(STREET, plan, planner.Scenario()).stands
