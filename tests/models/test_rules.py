"""A rule that a model gains is never skipped by a fast path that does not know it."""

from dataclasses import replace

import pytest

import planner
from planner.domain.table import Table
from planner.engine.run import Run
from planner.geo.resolved import resolve
from planner.models.catalog import MODELS
from planner.models.facility import auto, mip
from planner.models.facility.problem import build
from planner.models.model import GENERAL_PROGRAM
from planner.models.rules import unhonoured
from planner.whatif.post_optimality import verdict
from tests.known_cases import CASES
from tests.whatif.scenarios import STREET

FACILITY = MODELS["facility"]
JOB = Table.parse("jobs", [{"id": "j", "from": "a", "to": "b"}])
NEW_RULES = {
    "sites.reload": STREET.with_values("sites", "m", reload="yes"),
    "reload_cost": STREET.with_settings(reload_cost=1),
    "jobs": STREET.with_table(JOB),
}
WITH_MIDDLE = 59


@pytest.fixture
def extended(monkeypatch):
    """The facility model reads a new column, setting and table. Each forces the middle site open."""
    columns = {**FACILITY.columns, "sites": (*FACILITY.columns["sites"], "reload"), "jobs": ()}
    model = replace(FACILITY, columns=columns, settings=(*FACILITY.settings, "reload_cost"))
    general = mip.solve
    monkeypatch.setitem(MODELS, "facility", model)
    monkeypatch.setattr(
        mip,
        "solve",
        lambda p, run: general(build(resolve(p.scenario.with_values("sites", "m", status="required"))), run),
    )


@pytest.mark.parametrize("rule", NEW_RULES)
def test_a_new_rule_goes_to_the_general_program_or_is_refused(rule, extended):
    scenario, plain = NEW_RULES[rule], planner.solve(STREET)
    assert plain.cost == 29
    plan = planner.solve(scenario)
    assert (plan.status, plan.cost, plan.method) == ("optimal", WITH_MIDDLE, "auto")
    for method in ("greedy", "primal-dual"):
        with pytest.raises(planner.InputError, match=f"{method} cannot obey {rule}"):
            planner.solve(scenario, method=method)
    assert not verdict(STREET, plain, scenario).stands


@pytest.mark.parametrize("capacity", [None, 4])
def test_each_family_of_kernels_answers_for_itself(capacity, extended):
    scenario = NEW_RULES["reload_cost"].with_values("sites", ["w", "m", "e"], capacity=capacity)
    with Run().timed() as run:
        auto.solve(build(resolve(scenario)), run)
    assert run.cost == WITH_MIDDLE


def test_a_default_is_no_rule_and_a_choice_can_be_honoured_alone():
    robot = planner.load(CASES / "robot-idle-buffer")
    others = [rule for rule in MODELS["robot"].method("auto").honours if rule != "reload_at"]
    assert unhonoured(robot.with_settings(reload_at="marked"), others) == []
    assert unhonoured(robot.with_settings(reload_at="anywhere"), others) == ["reload_at"]
    assert unhonoured(robot.with_settings(reload_at="anywhere"), [*others, "reload_at=anywhere"]) == []


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_every_fast_path_declares_rules_that_its_model_reads(model):
    columns = (f"{table}.{key}" for table, keys in model.columns.items() for key in keys)
    read = {*model.settings, *model.columns, *columns}
    assert model.method(GENERAL_PROGRAM)
    for method in model.methods:
        assert bool(method.honours) == (method.name != GENERAL_PROGRAM)
        assert {rule.partition("=")[0] for rule in method.honours} <= read
