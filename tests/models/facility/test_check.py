"""The checker rejects a plan that breaks any one rule."""

from dataclasses import replace

import pytest

from planner.domain.errors import CheckFailed
from planner.domain.table import Table
from planner.geo.resolved import resolve
from planner.models.facility.check import check
from planner.models.solving import solve
from tests.models.facility.test_model import line, rules


@pytest.fixture(scope="module")
def plan():
    return solve(line(), method="mip")


def test_a_sound_plan_gets_its_cost(plan):
    assert check(resolve(line()), plan) == 18


@pytest.mark.parametrize(
    ("scenario", "fault"),
    [
        (line({"max_sites": 1}), "more sites than max_sites"),
        (line({"min_sites": 3}), "fewer sites than min_sites"),
        (line({"max_distance": 1.5}), "beyond max_distance"),
        (line({"squared": "yes"}), "cost in assignments is misstated"),
        (line(sites={"status": ["", "excluded"]}), "an excluded site is open: east"),
        (line(sites={"capacity": [2.99, 3]}), "more than its capacity: west"),
        (line(sites={"opening_cost": [5, 6]}), "cost in facilities is misstated"),
        (line(sites={"handling_cost": [1, 0]}), "cost in assignments is misstated"),
        (line(sites={"id": ["west", "other"]}), "not in sites"),
        (line(clients={"demand": [1, 2, 4]}), "differ from the demand: c"),
        (line(clients={"x": [1, 3, 9]}), "a distance is misstated"),
        (line(rules=rules(("forbid", "a", "west"))), "a forbidden pair is used"),
        (line(rules=rules(("pin", "a", "east"))), "a pin is not kept"),
        (line(distances={"site": ["west"], "client": ["a"], "distance": [1]}), "no way"),
    ],
)
def test_a_plan_fails_against_a_stricter_scenario(plan, scenario, fault):
    with pytest.raises(CheckFailed, match=fault):
        check(resolve(scenario), plan)


def tampered(plan, *tables):
    return replace(plan, tables={**plan.tables, **{table.name: table for table in tables}})


def test_tampered_tables_fail(plan):
    facilities, assignments = plan["facilities"], plan["assignments"]
    half = assignments.with_cells([0], {"amount": 0.5, "cost": 0.5})
    rest = Table("unserved", {"client": ["a"], "amount": [0.5], "penalty": [4.0]})
    lenient = {"clients": {"penalty": [8, None, None]}}
    for scenario, tables, fault in [
        (line(), [facilities.take([0])], "a closed site serves"),
        (line(sites={"status": ["", "required"]}), [facilities.take([0])], "a required site is closed"),
        (line(), [facilities.take([0, 1, 1])], "listed twice"),
        (line(), [facilities.with_cells([0], {"count": 2})], "too many facilities"),
        (line(), [facilities.with_cells([0], {"count": 0.5})], "not a whole number"),
        (line(), [facilities.with_cells([0], {"served": 1})], "what a site serves"),
        (line(), [assignments.with_cells([0], {"amount": float("nan")})], "not above 0"),
        (line(), [half, rest], "must be served is not"),
        (line({"split_demand": "no"}, **lenient), [half, rest], "is split"),
    ]:
        with pytest.raises(CheckFailed, match=fault):
            check(resolve(scenario), tampered(plan, *tables))
