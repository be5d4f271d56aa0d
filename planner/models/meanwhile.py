"""Answers a small scenario while another process compiles, by running `auto`'s kernels as plain Python.

That is about a hundred times slower. It still does as well as the general program on small inputs, and far
better on truck lanes; and a robot's general program needs kernels itself.
"""

from planner.domain.errors import CheckFailed, InputError
from planner.domain.plan import Plan
from planner.domain.scenario import Scenario
from planner.engine.interpreting import interpreting
from planner.engine.run import Run
from planner.models.fallback import Listener
from planner.models.solving import solve_under

_MOST_ROWS = 3_000
_MOST_PAIRS = 1_000_000
_ROWS_OF_PAIRS = ("distances", "rates")


def is_small(scenario: Scenario) -> bool:
    """Beyond this, interpreted kernels find little, and are slow to stop."""
    rows = sum(len(table) for name, table in scenario.tables.items() if name not in _ROWS_OF_PAIRS)
    return rows <= _MOST_ROWS and len(scenario.clients) * len(scenario.candidates) <= _MOST_PAIRS


def solve_interpreted(run: Run, scenario: Scenario, on_plan: Listener | None = None) -> Plan | None:
    """None if it has no answer. Faults are left for the compiled solver to name."""
    try:
        with interpreting():
            plan = solve_under(run, scenario, on_plan=on_plan)
    except (InputError, CheckFailed, ArithmeticError):
        return None
    return None if plan.status == "no-plan" and not run.cancelled else plan
