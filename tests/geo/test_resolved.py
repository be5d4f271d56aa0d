from unittest.mock import Mock

import pytest

import planner
from planner.geo import network, resolved

COUNTED = ((resolved, "errors_in"), (resolved, "places_of"), (network, "network_over"))


@pytest.mark.parametrize("model", ["facility", "fault-tolerant", "cable", "robot"])
def test_a_solve_validates_and_builds_its_network_once(monkeypatch, model):
    spies = [Mock(wraps=getattr(module, name)) for module, name in COUNTED]
    for (module, name), spy in zip(COUNTED, spies, strict=True):
        monkeypatch.setattr(module, name, spy)
    scenario = planner.Scenario.from_tables(
        {"model": model, "snap": "yes"},
        sites=[{"id": "depot", "x": 0, "y": 0}],
        clients=[{"id": "shop", "x": 3, "y": 0}, {"id": "kiosk", "x": 3, "y": 1}],
        links=[{"from": "depot", "to": "shop"}],
        jobs=[{"id": "job", "from": "depot", "to": "shop"}],
        trucks=[{"id": "truck", "start": "depot"}],
    )
    assert planner.solve(scenario).status == "optimal"
    assert [spy.call_count for spy in spies] == [1, 1, 1]
