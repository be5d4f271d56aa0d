"""A plan's key figures, and numbers written as the paper's sentences write them."""

import math
from collections.abc import Callable

from planner.domain.arrays import Array
from planner.domain.column import Cell, Column
from planner.domain.goal import COST, GOALS
from planner.domain.plan import Figure, Plan
from planner.domain.scenario import Scenario
from planner.domain.wording import number
from planner.reporting.cells import in_words, shared_decimals
from planner.whatif.phrases import fixed, percent, quantity


def headline(plan: Plan) -> Figure:
    goal = GOALS[plan.goal]
    return Figure(goal.name, "Total cost" if goal is COST else goal.label, plan.value or 0.0, goal.unit)


def key_figures(plan: Plan) -> tuple[Figure, ...]:
    """Where another goal takes the headline, the cost is the first of them."""
    cost = Figure("cost", "Total cost", plan.cost or 0.0, "{money}")
    return plan.figures if plan.goal == COST.name else (cost, *plan.figures)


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
        return number(cell) if decimals is None else fixed(cell, decimals)

    return text


def round_steps(values: list[float]) -> list[float]:
    """A few round numbers that span the values, for the axis of a chart."""
    low, high = min(values), max(values)
    rough = (high - low) / 5 or abs(high) / 5 or 1.0
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    step = max(step, 1.0) if all(float(value).is_integer() for value in values) else step
    first = math.floor(low / step)
    return [step * k for k in range(first, max(math.ceil(high / step), first + 1) + 1)]
