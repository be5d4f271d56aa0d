"""A goal's value as it appears in what-if sentences."""

import math

from planner.domain.goal import COST, GOALS, Goal
from planner.domain.plan import Plan
from planner.domain.scenario import Scenario
from planner.whatif.phrases import quantity


def common_goal(*plans: Plan | None) -> Goal:
    """What the plans can be compared by: their goal, or cost if they differ in that."""
    goals = {plan.goal for plan in plans if plan and plan.found}
    return GOALS[goals.pop()] if len(goals) == 1 else COST


def value_change(goal: Goal, before: float, after: float, scenario: Scenario | None = None) -> str:
    """As in 'Sites needed: 6, down from 7'."""
    old, new = (quantity(value, goal.unit, scenario) for value in (before, after))
    if math.isclose(before, after, rel_tol=1e-9):
        return f"{goal.label}: still {new}"
    since = "a little" if old == new else f"from {old}"
    return f"{goal.label}: {new}, {'up' if after > before else 'down'} {since}"
