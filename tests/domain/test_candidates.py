"""Sites that run today, and new ones at the clients' places."""

import pytest

import planner
from planner import Scenario
from planner.ui.state.edits import added, with_cells

CLIENTS = {"id": ["a", "b"], "lat": [45.76, 48.86], "lon": [4.84, 2.35], "demand": [1, 9]}


def study(sites, clients=CLIENTS, **settings):
    return Scenario.from_tables({"candidates": "clients", **settings}, sites=sites, clients=clients)


def test_a_new_site_takes_no_id_of_a_listed_one():
    sites = {"id": ["b", "b (2)"], "lat": [40, 41], "lon": [0, 0], "opening_cost": [5, 5]}
    plan = planner.solve(study(sites, max_sites=1, new_site_cost=3))
    (opened,) = plan["facilities"]
    assert [opened[key] for key in ("site", "town", "lat", "cost")] == ["b (3)", "Paris", 48.86, 3]


def test_a_listed_site_with_a_clients_id_and_place_speaks_for_it():
    shut = study({"id": ["far"], "lat": [0], "lon": [0]}, max_sites=1).with_values(
        "sites", "b", status="excluded"
    )
    assert shut["sites"].ids.tolist() == ["far", "b"]
    assert planner.solve(shut)["facilities"]["site"].tolist() == ["a"]


@pytest.mark.parametrize(("status", "opened"), [("", ["old"]), ("candidate", ["b"])])
def test_an_existing_site_stays_unless_it_has_a_status(status, opened):
    sites = {"id": ["old"], "lat": [43.3], "lon": [5.37], "existing": ["yes"], "status": [status]}
    assert planner.solve(study(sites, max_sites=1))["facilities"]["site"].tolist() == opened


def test_a_sites_own_town_beats_the_nearest():
    sites = {"id": ["s"], "lat": [43.3], "lon": [5.37], "City": ["Our town"], "status": ["required"]}
    plan = planner.solve(study(sites, CLIENTS | {"town": ["", "Lutetia"]}))
    assert plan["facilities"]["town"].tolist() == ["Our town", "Lyon", "Lutetia"]


def test_edits_copy_nothing_derived():
    scenario = study({"id": ["old"], "lat": [43.3], "lon": [5.37], "existing": ["yes"]}, new_site_cost=4)
    edited = added(with_cells(scenario, "sites", [0], {"name": "Old"}), "sites", {"lat": 1.0, "lon": 1.0})
    assert len(edited["sites"]) == 2 and set(edited["sites"].columns) == {
        "id",
        "name",
        "lat",
        "lon",
        "existing",
    }
