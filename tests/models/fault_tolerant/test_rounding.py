import numpy as np
import pytest
from scipy.optimize import linprog

import planner
from planner.domain.table import Table
from planner.geo.resolved import resolve
from planner.models.fault_tolerant.tuning import Tuning
from tests.models.fault_tolerant.small_cases import plane

METHODS = {"lp-rounding": 4, "filtering": 3.16}


def ring(seed, connections):
    """Sites and clients alternate on an odd ring with chords, which makes the linear program fractional."""
    random, size = np.random.default_rng(seed), 5 + 2 * (seed % 3)
    links = [
        {"from": f"c{k}", "to": f"s{(k + step) % size}", "length": random.uniform(1, 1.1)}
        for k in range(size)
        for step in (0, 1, 3)[: 2 + seed % 2]
    ]
    return planner.Scenario.from_tables(
        {"model": "fault-tolerant"},
        sites=[
            {"id": f"s{k}", "opening_cost": random.uniform(2, 2.4), "max_facilities": "unlimited"}
            for k in range(size)
        ],
        clients=[
            {
                "id": f"c{k}",
                "demand": random.uniform(1, 3),
                "connections": max(1, connections - random.integers(3)),
            }
            for k in range(size)
        ],
        links=links,
    )


def lp_value(scenario):
    sites, clients = len(scenario["sites"]), len(scenario.clients)
    distances = resolve(scenario).distances.block(np.arange(sites), np.arange(clients))
    costs = np.concatenate(
        [scenario["sites"]["opening_cost"], (distances * scenario.clients["demand"][:, None]).ravel()]
    )
    linking = np.hstack([-np.tile(np.eye(sites), (clients, 1)), np.eye(sites * clients)])
    serving = np.hstack([np.zeros((clients, sites)), np.kron(np.eye(clients), np.ones(sites))])
    return linprog(costs, linking, np.zeros(len(linking)), serving, scenario.clients["connections"]).fun


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(24))
def test_the_factor_holds_against_the_linear_program(seed, method, monkeypatch):
    monkeypatch.setattr(Tuning, "rounding_width", 2)
    connections = (1, 3, 7, 10**6)[seed // 2 % 4]
    scenario = ring(seed, connections) if seed < 16 else plane(seed, 8, 15, connections, np.inf)
    plan = planner.solve(scenario, method=method)
    assert plan.lower_bound == pytest.approx(lp_value(scenario))
    assert plan.cost <= plan.factor * plan.lower_bound
    assert plan.factor == pytest.approx(METHODS[method], abs=0.005)


def test_the_rings_do_need_rounding():
    assert planner.solve(ring(0, 1), method="lp-rounding").status == "feasible"


@pytest.mark.parametrize("method", METHODS)
def test_what_the_methods_cannot_do_is_refused_with_the_way_out(method):
    with pytest.raises(planner.InputError, match=r"max_facilities to be unlimited.*s0.*auto"):
        planner.solve(plane(0, 4, 5), method=method)
    with pytest.raises(planner.InputError, match=r"max_sites.*auto"):
        planner.solve(plane(0, 4, 5, most=np.inf, max_sites=2), method=method)


@pytest.mark.parametrize("method", METHODS)
def test_no_factor_is_claimed_where_its_proof_fails(method):
    base = ring(0, 3)
    rules = Table.parse("rules", {"site": ["s3", "s1"], "client": ["c0", "c1"], "rule": ["pin", "forbid"]})
    for scenario in (
        base.with_settings(squared="yes"),
        base.with_settings(max_distance=1.5),
        base.with_values("sites", "s2", status="required"),
        base.with_table(rules),
    ):
        plan, best = planner.solve(scenario, method=method), planner.solve(scenario)
        assert plan.factor is None
        assert "No factor" in plan.guarantee
        assert plan.lower_bound <= best.cost * (1 + 1e-9) <= plan.cost * (1 + 1e-6)


@pytest.mark.parametrize(("across", "factor"), [(3, 4), (3.1, None)])
def test_a_table_of_distances_gets_the_factor_only_if_it_is_metric(across, factor):
    distances = {"site": ["s0", "s0", "s1", "s1"], "client": ["c0", "c1"] * 2, "distance": [1, 1, 1, across]}
    scenario = plane(0, 2, 2, most=np.inf).with_table(Table.parse("distances", distances))
    assert planner.solve(scenario, method="lp-rounding").factor == factor
