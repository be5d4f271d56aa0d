"""Builds the tables in which what-if results are shown and exported."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from planner.domain.column import LARGEST, Column
from planner.domain.goal import COST, GOALS
from planner.domain.plan import Plan
from planner.domain.table import Table
from planner.domain.wording import part_title
from planner.models.fallback import fallback_notice
from planner.models.model import Model

PART_PREFIX = "cost_of_"
"""Starts the name of each column that holds a part of the cost."""

SITE_COLUMNS = (Column("site", "Id", "reference"), Column("name", "Site", "text"))


def place_columns(model: Model) -> tuple[Column, ...]:
    """With several tiers, `table` says which one a row's id belongs to."""
    return (*SITE_COLUMNS, Column("table", "Table", "text")) if len(model.tiers) > 1 else SITE_COLUMNS


def money_column(name: str, label: str, help: str = "") -> Column:
    return Column(name, label, "number", help, unit="{money}", minimum=-LARGEST)


def report(name: str, columns: Iterable[Column], rows: Sequence[Mapping[str, Any]]) -> Table:
    """A key that a row lacks, or None, becomes a blank."""
    described = {column.name: column for column in columns}
    cells = {
        key: [column.blank if row.get(key) is None else row[key] for row in rows]
        for key, column in described.items()
    }
    return Table(name, cells, described=described.values())


def plan_columns(plans: Iterable[Plan]) -> list[Column]:
    """The columns that `plan_cells` fills for these plans."""
    parts: dict[str, Column] = {}
    figures: dict[str, Column] = {}
    goals = set()
    for plan in plans:
        goals |= {GOALS[plan.goal]} if plan.found else set()
        if len(plan["facilities"]):
            figures.setdefault("open_sites", Column("open_sites", "Open sites", "whole"))
        for part in plan.cost_parts:
            parts.setdefault(part, money_column(_part_key(part), part_title(part)))
        for figure in plan.figures:
            figures.setdefault(figure.key, Column(figure.key, figure.label, "number", unit=figure.unit))
    counted = {figure.label for figure in figures.values()}
    for part, column in parts.items():  # reloads are both counted and paid for
        parts[part] = replace(column, label=f"Cost of {part}") if column.label in counted else column
    label, unit = next((goal.label, goal.unit) for goal in goals) if len(goals) == 1 else ("Goal's value", "")
    return [
        Column("status", "Status", "text"),
        *([Column("value", label, "number", unit=unit)] if goals - {COST} else []),
        money_column("cost", "Cost"),
        money_column("lower_bound", "Lower bound", "No plan can cost less."),
        Column("gap", "Gap", "number", "The most that a better plan could save.", unit="%"),
        *parts.values(),
        *figures.values(),
        Column("seconds", "Seconds", "number"),
        Column("message", "Message", "text", "Why there is no plan, or what went wrong on the way."),
    ]


def plan_cells(plan: Plan) -> dict[str, Any]:
    return {
        "open_sites": len(plan["facilities"]) if plan.found else math.nan,
        **{figure.key: figure.value for figure in plan.figures},
        **{_part_key(part): cost for part, cost in plan.cost_parts.items()},
        **plan.summary(),
        "message": plan.message or fallback_notice(plan),
    }


def _part_key(part: str) -> str:
    return PART_PREFIX + part.lower().replace(" ", "_")
