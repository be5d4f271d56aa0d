"""A plan's key figures, and numbers written as the paper's sentences write them."""

import math
from collections.abc import Callable

from planner.domain.arrays import Array
from planner.domain.column import Cell, Column
from planner.domain.goal import COST, GOALS
from planner.domain.plan import Figure, Plan
from planner.domain.scenario import Scenario
from planner.domain.wording import number, with_unit
from planner.reporting.cells import in_words, shared_decimals
from planner.whatif import goal_phrases
from planner.whatif.phrases import percent


def headline(plan: Plan) -> Figure:
    goal = GOALS[plan.goal]
    return Figure(goal.name, "Total cost" if goal is COST else goal.label, plan.value or 0.0, goal.unit)


def key_figures(plan: Plan) -> tuple[Figure, ...]:
    """Where another goal takes the headline, the cost is the first of them."""
    cost = Figure("cost", "Total cost", plan.cost or 0.0, "{money}")
    return plan.figures if plan.goal == COST.name else (cost, *plan.figures)


def quantity(value: float, unit: str, scenario: Scenario) -> str:
    """A number with its unit, given as in Column."""
    if unit == "{money}" and 0.1 <= abs(value) < 1000 and round(value, 2) % 1:
        return with_unit(_fixed(value, 2), scenario.unit(unit))
    if unit == "%" and 0.9995 <= value < 1 - 1e-9:
        return "99.9%"  # 100% would say that nobody is left out
    return goal_phrases.quantity(value, unit, scenario)


def figure_text(figure: Figure, scenario: Scenario) -> str:
    return quantity(figure.value, figure.unit, scenario)


def cell_texts(column: Column, values: Array) -> Callable[[Cell], str]:
    """Writes the cells of a column, all with the same decimals so that they line up."""
    decimals = shared_decimals(column, values)

    def text(cell: Cell) -> str:
        if isinstance(cell, str):
            return in_words(column, cell)
        if not math.isfinite(cell):
            return "" if math.isnan(cell) else column.blank_means or "unlimited"
        if column.unit == "%":
            return percent(round(cell, 6))
        return number(cell) if decimals is None else _fixed(cell, decimals)

    return text


def _fixed(value: float, decimals: int) -> str:
    return f"{round(value, decimals) + 0.0:,.{decimals}f}".replace("-", "−")
