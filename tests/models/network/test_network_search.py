"""The parts of `auto` that small inputs would not reach."""

import pytest

import planner
from planner.models.fallback import fallback_notice
from planner.models.network import mip
from planner.models.network.tuning import Tuning
from tests.differential.comparing import disagreement, drawn, fault
from tests.models.network.small_cases import region


@pytest.mark.parametrize(
    ("first", "tuning"),
    [(1000, {}), (1040, {"first_options": 1}), (1080, {"most_lanes": 1})],
    ids=["tree", "sifting", "short lists"],
)
def test_the_search_agrees_with_an_independent_model(first, tuning, monkeypatch):
    for name, value in {"exact_up_to": 0, **tuning}.items():
        monkeypatch.setattr(Tuning, name, value)
    assert {seed: text for seed in range(first, first + 30) if (text := fault("network", seed))} == {}


@pytest.mark.parametrize("tight", [True, False])
@pytest.mark.parametrize("sampled", [True, False])
def test_it_proves_the_best_without_the_integer_program(tight, sampled, monkeypatch):
    scenario = region(1, tight=tight)
    best = planner.solve(scenario, method="mip").cost
    monkeypatch.delattr(mip, "solve_exactly")
    for name, value in {"exact_up_to": 0, "sample_lines": 0, "sample_clients": 10 if sampled else 99}.items():
        monkeypatch.setattr(Tuning, name, value)
    assert disagreement(planner.solve(scenario), best) == ""


@pytest.mark.parametrize("tight", [True, False])
def test_an_earlier_plan_is_only_a_start(tight):
    before = region(2, tight=tight)
    plan = planner.solve(before)
    after = before.with_values("sites", plan["facilities"]["site"][0], status="excluded")
    after = after.with_values("plants", "p1", x=0).with_table(before["demands"].without([0]))
    assert disagreement(planner.solve(after, start=plan), planner.solve(after, method="mip").cost) == ""


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_multipliers_stay_finite_where_there_is_no_plan():
    plan = planner.solve(drawn("network", 1310), seed=1310)
    assert plan.status == "infeasible" and not fallback_notice(plan)
