"""Millimetres beside a million kilometres: rounding must not reach a plan or its bound."""

import pytest

from planner import solve
from tests.models.robot.small_cases import LAYOUTS, random_scenario, scenario_of

FAR = 1e9


@pytest.mark.parametrize("method", ["auto", "arborescence", "mip"])
def test_a_very_long_link_that_closes_a_ring(method):
    links = [("A", "B", FAR), ("B", "C", 0.0011), ("C", "D", 0.0013), ("D", "A", 0.0017)]
    plan = solve(scenario_of(links, [("B", "C"), ("C", "B"), ("D", "B")], ["A"]), method=method)
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(0.0104, rel=1e-9))


@pytest.mark.parametrize("layout", LAYOUTS[:4])
def test_a_far_work_cell_with_its_own_truck_adds_its_own_cost(layout):
    for seed in range(6):
        near = random_scenario(layout, seed, size=12, pairs=5)
        links = [(link["from"], link["to"], link["length"] * 1.1e-4) for link in near["links"]]
        jobs, start = [(job["from"], job["to"]) for job in near["jobs"]], near["trucks"]["start"][0]
        marked = [place["id"] for place in near["junctions"] if place["reload"] == "yes"]
        settings = near.settings.given | {"reload_cost": near.settings["reload_cost"] * 1.1e-4}
        links += [("P0", "X", FAR), ("X", "Y", 0.0013), ("Y", "Z", 0.0007), ("P1", "W", FAR)]
        both = scenario_of(links, [*jobs, ("Y", "Z"), ("Z", "Y")], [start, "X"], [*marked, "W"], **settings)
        plan, best = solve(both), solve(near).cost * 1.1e-4 + 0.004
        assert (plan.status, plan.cost) == ("optimal", pytest.approx(best, rel=2e-6)), seed
