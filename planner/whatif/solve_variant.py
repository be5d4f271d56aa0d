"""Solves one variant of a scenario as a step of a longer job."""

import math

from planner.domain.errors import InputError
from planner.domain.plan import Plan
from planner.domain.scenario import Scenario
from planner.domain.wording import listing
from planner.engine.run import Run
from planner.models.catalog import model_named
from planner.models.compiling import get_ready
from planner.models.solving import solve_under


def solve_variant(
    run: Run,
    scenario: Scenario,
    start: Plan | None = None,
    seconds: float = math.inf,
    method: str = "auto",
    threads: int | None = None,
) -> Plan:
    """Takes its gap and seed from `run` and stops with it, but leaves its plan and bound alone."""
    if model_named(scenario.model).method(method).compiled:
        get_ready(scenario.model)  # before the clock starts
    with run.part(seconds) as part:
        part.start, part.threads = start, threads or run.threads
        part.time_limit = max(part.time_limit, 1e-3)
        return solve_under(part, scenario, method)


def require_model(scenario: Scenario, what: str, *models: str) -> None:
    if scenario.model not in models:
        titles = listing((f"'{model_named(name).title}'" for name in models), last="or")
        raise InputError(f"{what} does not apply to the {scenario.model} model. Choose {titles}.")


def require_plan(plan: Plan, what: str) -> float:
    """The plan's cost."""
    if plan.cost is None:
        raise InputError(f"{what} needs a plan. Solve first.")
    return plan.cost
