"""Answers a small scenario while another process compiles: by the general program, or by plain Python.

Interpreted, `auto` is about a hundred times slower. It still beats the general program for sites and truck
lanes, and a robot's general program needs kernels itself.
"""

from dataclasses import replace

from planner.domain.errors import CheckFailed, InputError
from planner.domain.plan import Plan
from planner.domain.scenario import Scenario
from planner.engine.interpreting import interpreting
from planner.engine.run import Run
from planner.models.catalog import model_named
from planner.models.fallback import Listener
from planner.models.model import GENERAL_PROGRAM
from planner.models.solving import solve_under

_MOST_ROWS = 3_000
_MOST_PAIRS, _MOST_GENERAL_PAIRS = 1_000_000, 50_000
_ROWS_OF_PAIRS = ("distances", "rates")


def is_small(scenario: Scenario) -> bool:
    """Beyond this, interpreted kernels find little, and are slow to stop."""
    rows = sum(len(table) for name, table in scenario.tables.items() if name not in _ROWS_OF_PAIRS)
    return rows <= _MOST_ROWS and _pairs(scenario) <= _MOST_PAIRS


def solve_meanwhile(run: Run, scenario: Scenario, on_plan: Listener | None = None) -> Plan | None:
    """None if it has no answer. Faults are left for the compiled solver to name."""
    general = model_named(scenario.model).general_meanwhile and _pairs(scenario) <= _MOST_GENERAL_PAIRS
    try:
        with interpreting():
            plan = solve_under(run, scenario, GENERAL_PROGRAM if general else "auto", on_plan)
    except (InputError, CheckFailed, ArithmeticError):
        return None
    return None if plan.status == "no-plan" and not run.cancelled else replace(plan, method="auto")


def _pairs(scenario: Scenario) -> int:
    return len(scenario.clients) * len(scenario.candidates)
