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


@pytest.mark.parametrize(
    ("links", "lengths", "jobs", "rate", "best"),
    [
        ("AB BG BD BC BE AF EA GE AC", [2e8, 1e7, 3e7, 1e7, 3e7, 0, 0, 3e7, 1e7], "GF FG", 1e9, 1.4e17),
        (
            "CA AE AD EF FB FG DC GA",
            [803990049.6896713, 1e-3, 2e8, 3e7, 509901951.35829794, 1e7, 950473566.1763561, 0],
            "AE EA CB BC",
            1e-3,
            4087587.904814534,
        ),
    ],
)
def test_costs_that_strain_the_linear_program_are_proven(links, lengths, jobs, rate, best):
    links = [(*ends, length) for ends, length in zip(links.split(), lengths, strict=True)]
    plan = solve(scenario_of(links, map(tuple, jobs.split()), [("D", rate)], reload_at="anywhere"))
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(best))
