"""Solves drawn scenarios by `auto` and by an independent exact model, and compares value, bound and status.

Each module beside this one that has `draw(rng) -> Scenario` and `optimum(scenario) -> float | None` is a
family of cases. With `ALWAYS_PROVEN = False` it accepts a plan that keeps a gap, if its bound is honest;
`must_prove(scenario) -> bool` decides that case by case.
"""

import traceback
from importlib import import_module
from pathlib import Path

import numpy as np

import planner
from planner.domain.goal import GOALS
from planner.engine.interpreting import interpreting
from planner.models.fallback import fallback_notice

SECONDS = 20
INTERPRETED_SECONDS = 1
TOLERANCE = 2e-6
"""The gap that counts as optimal, and as much again for rounding."""

_MODULES = {
    path.stem.replace("_", "-"): import_module(f"{__package__}.{path.stem}")
    for path in sorted(Path(__file__).parent.glob("*.py"))
    if not path.stem.startswith(("_", "test_", "comparing"))
}
FAMILIES = {name: module for name, module in _MODULES.items() if hasattr(module, "optimum")}


def drawn(family, seed):
    return FAMILIES[family].draw(np.random.default_rng(seed))


def fault(family, seed):
    """What is wrong with the planner's answer to this case, or ''."""
    module = FAMILIES[family]
    try:
        scenario = drawn(family, seed)
        plan = planner.solve(scenario, time_limit=getattr(module, "SECONDS", SECONDS), seed=seed)
        proven = getattr(module, "must_prove", lambda _: getattr(module, "ALWAYS_PROVEN", True))(scenario)
        return disagreement(plan, module.optimum(scenario), proven)
    except Exception:
        return traceback.format_exc(limit=-3)


def interpreted_fault(family, seed):
    """As `fault`, for a first solve, which need not prove its plan. The cache must be empty."""
    scenario = drawn(family, seed)
    with interpreting():
        plan = planner.solve(scenario, time_limit=INTERPRETED_SECONDS, seed=seed)
        optimum = FAMILIES[family].optimum(scenario)
    unfinished = plan.status == "no-plan" or (plan.found and plan.bound is None)
    return (
        "" if unfinished and not fallback_notice(plan) else disagreement(plan, optimum, always_proven=False)
    )


def disagreement(plan, optimum, always_proven=True):
    if fallbacks := [notice.message for notice in plan.notices if "general program" in notice.message]:
        return f"it fell back: {fallbacks[0]}"
    if optimum is None or not plan.found:
        agreed = optimum is None and plan.status == "infeasible"
        return "" if agreed else f"status {plan.status} ({plan.message}), but the optimum is {optimum}"
    value, bound, slack = plan.value, plan.bound, TOLERANCE * abs(optimum) + 1e-12
    said = f"{plan.status} at {value!r} with bound {bound!r}, optimum {optimum!r}"
    if bound is None:
        return f"no bound: {said}"
    value, bound, optimum = map(GOALS[plan.goal].score, (value, bound, optimum))
    if value < optimum - slack:
        return f"better than possible: {said}"
    if bound > optimum + slack / 2:
        return f"the bound passes the optimum: {said}"
    if plan.status == "optimal" and value > optimum + slack:
        return f"a false proof: {said}"
    return f"not proven: {said}" if always_proven and plan.status != "optimal" else ""
