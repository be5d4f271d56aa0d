import pytest

from planner import Scenario, load, solve
from planner.domain.errors import Infeasible
from planner.engine.run import Run
from planner.geo.resolved import resolve
from planner.models.facility import max_flow_feasibility
from planner.models.facility.capacitated.feasibility import offer_some_plan
from planner.models.facility.capacitated.incumbent import CapacitatedIncumbent
from planner.models.facility.problem import build
from tests.known_cases import CASES
from tests.models.facility.capacitated.drawing import spread

METHODS = pytest.mark.parametrize("method", ["auto", "mip", "greedy", "primal-dual"])


def on_a_line(sites, clients, **settings):
    return Scenario.from_tables(
        settings,
        sites=[{"id": key, "x": x, "y": 0, "capacity": size} for key, (x, size) in sites.items()],
        clients=[{"id": key, "x": x, "y": 0, "demand": size} for key, (x, size) in clients.items()],
    )


def message_of(scenario, method):
    plan = solve(scenario, method=method)
    assert plan.status == "infeasible"
    return plan.message


@METHODS
def test_names_the_clients_and_the_site_that_they_share(method):
    message = message_of(load(CASES / "facility-capacity-out-of-reach"), method)
    assert "c1 and c2" in message
    assert "only small" in message


@METHODS
def test_each_shortage_gets_a_line_and_bystanders_none(method):
    sites = {"west": (0, 5), "mid": (50, 99), "east": (100, 3)}
    clients = {"w1": (0, 4), "w2": (1, 2), "bystander": (50, 1), "e1": (100, 4)}
    west, east = message_of(on_a_line(sites, clients, max_distance=10), method).splitlines()
    assert west.startswith(
        "Clients w1 and w2 need 6 in all, but only west can serve them, with a capacity of 5."
    )
    assert east.startswith("Client e1 needs 4, but only east can serve it, with a capacity of 3.")


@METHODS
def test_whole_demands_that_do_not_pack_are_narrowed_to_the_culprits(method):
    clients = {"big1": (0, 6), "tiny": (1, 1), "big2": (2, 6), "big3": (3, 6)}
    message = message_of(on_a_line({"a": (0, 10), "b": (5, 10)}, clients, split_demand="no"), method)
    assert "(big1, big2 and big3)" in message
    assert "(a and b)" in message
    assert "split_demand" in message


@METHODS
def test_names_the_clients_that_max_sites_cannot_reach_together(method):
    scenario = on_a_line(
        {"a": (0, 9), "b": (50, 9), "c": (1, 1)}, {"p": (0, 2), "q": (50, 2)}, max_sites=1, max_distance=5
    )
    message = message_of(scenario, method)
    assert "(p and q)" in message
    assert "max_sites is 1" in message


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize(("tightness", "limits"), [(0.95, {}), (0.2, {"max_sites": 4})])
def test_split_demand_gets_a_first_plan_or_a_proof_even_from_few_links(seed, tightness, limits, monkeypatch):
    monkeypatch.setattr(max_flow_feasibility, "LINKS_A_ROUND", 1)
    scenario = spread(seed, 24, 16, tightness, max_distance=42, **limits)
    if solve(scenario, method="mip", gap=0.9).found:
        best = CapacitatedIncumbent(build(resolve(scenario)), Run())
        offer_some_plan(best)
        assert best.solution is not None
    else:
        with pytest.raises(Infeasible):
            offer_some_plan(CapacitatedIncumbent(build(resolve(scenario)), Run()))
