"""A plan in a project file: sealed when it is saved, and checked again when it is opened."""

import hashlib
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import msgspec
import numpy as np

from planner.domain.errors import Notice, PlannerError
from planner.domain.goal import COST, GOALS
from planner.domain.pieces import listed_pieces
from planner.domain.plan import Figure, Plan, Today
from planner.domain.project import Entry
from planner.domain.references import homes
from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.files import project_format as layout
from planner.files.project_migration import Columns, StoredSettings
from planner.models.checked_plans import verify
from planner.models.today import as_today

_EDITED = "The file was changed outside the planner."


def stored_plan(plan: Plan, settings: StoredSettings, tables: Mapping[str, Columns]) -> layout.StoredPlan:
    return layout.StoredPlan(
        plan.model,
        plan.method,
        plan.status,
        _seal(plan, settings, tables),
        cost=_plain(plan.cost),
        lower_bound=_plain(plan.lower_bound),
        seconds=float(plan.seconds),
        cost_parts={part: float(cost) for part, cost in plan.cost_parts.items()},
        figures=[
            layout.StoredFigure(f.key, f.label, layout.stored_cell(f.value), f.unit) for f in plan.figures
        ],
        notices=list(map(layout.stored_notice, plan.notices)),
        message=plan.message,
        factor=_plain(plan.factor),
        guarantee=plan.guarantee,
        tables={name: layout.stored_table(table) for name, table in plan.tables.items()},
        tables_seal=_tables_seal(plan),
        outdated=plan.outdated,
        goal=plan.goal,
        goal_value=None if plan.goal_value is None else layout.stored_cell(plan.goal_value),
        goal_bound=None if plan.goal_bound is None else layout.stored_cell(plan.goal_bound),
        today=stored_plan(plan.today.plan, settings, tables) if plan.today else None,
        today_strained=bool(plan.today and plan.today.strained),
    )


def _plain(value: float | None) -> float | None:
    return None if value is None else float(value)


def restored_entry(scenario: Scenario, item: layout.StoredScenario, tables: Mapping[str, Columns]) -> Entry:
    """`tables` are the scenario's as they stand in the file, before any migration."""

    def noting(text: str) -> Scenario:
        notice = Notice(f"The saved plan of {scenario.name} {text} Solve again.")
        return replace(scenario, notices=(*scenario.notices, notice))

    def unsealed(stored: layout.StoredPlan) -> Plan:
        plan = _restored_plan(stored)
        if stored.seal != _seal(plan, item.settings, tables) or stored.tables_seal not in (
            "",
            _tables_seal(plan),
        ):
            raise PlannerError(_EDITED)
        return plan

    try:
        stored = msgspec.convert(item.plan, layout.StoredPlan)
        plan = unsealed(stored)
        if stored.today:
            today = as_today(scenario, stored.today_strained)
            plan = replace(plan, today=Today(today, unsealed(stored.today), stored.today_strained))
        if not (cause := plan.outdated or _fault_in(plan, scenario)):
            return Entry(scenario, plan)
        if not _hangs_together(plan, scenario.as_built(plan["facilities"])):
            raise PlannerError(cause)
    except Exception as fault:  # a checker may stumble in any way over tables from a damaged file
        cause = str(fault).partition("\n")[0] if isinstance(fault, PlannerError) else "It is damaged."
        return Entry(noting(f"was dropped. {cause}"))
    plan = replace(
        plan,
        outdated=cause,
        status="feasible",
        lower_bound=None,
        goal_bound=None,
        factor=None,
        guarantee="",
        today=None,
    )
    return Entry(noting(f"is out of date. {cause}"), outdated=plan)


def _fault_in(plan: Plan, scenario: Scenario) -> str:
    try:
        if plan.found:
            verify(scenario, plan)
    except PlannerError as fault:
        return str(fault).partition("\n")[0]
    return ""


def _hangs_together(plan: Plan, scenario: Scenario) -> bool:
    """Whether a plan that fails its check can still be shown. Format 1 has no seal on a plan's tables."""
    for table in plan.tables.values():
        for column in map(table.describe, table.columns):
            named = set(table.raw(column.name).tolist()) - {""} if column.refers_to else set()
            if named.difference(*(home.row_of for home in homes(scenario, column))):
                return False
    sites, used = plan["facilities"].raw("site"), set(plan["assignments"].raw("site").tolist())
    return set(sites[plan["facilities"].raw("served") > 0].tolist()) <= used <= set(sites.tolist())


def _restored_plan(stored: layout.StoredPlan) -> Plan:
    rebuilt: dict[str, Any] = {
        "tables": {
            name: Table(name, layout.restored_columns(name, table)) for name, table in stored.tables.items()
        },
        "figures": tuple(
            Figure(f.key, f.label, layout.restored_number(f.value), f.unit) for f in stored.figures
        ),
        "notices": tuple(map(layout.restored_notice, stored.notices)),
        "goal": GOALS[stored.goal].name,
        "goal_value": None if stored.goal_value is None else layout.restored_number(stored.goal_value),
        "goal_bound": None if stored.goal_bound is None else layout.restored_number(stored.goal_bound),
    }
    fields = msgspec.structs.asdict(stored) | rebuilt
    del fields["seal"], fields["tables_seal"], fields["today"], fields["today_strained"]
    return Plan(**fields)


def _seal(plan: Plan, settings: StoredSettings, tables: Mapping[str, Columns]) -> str:
    """Part of the file format: what goes into it must not change."""
    claims: tuple[object, ...] = (plan.model, plan.status, _plain(plan.cost), _plain(plan.lower_bound))
    if plan.goal != COST.name:
        claims += (plan.goal, _plain(plan.goal_value), _plain(plan.goal_bound))
    return digest(ascii((claims, sorted(settings.items()))), tables)


def _tables_seal(plan: Plan) -> str:
    return digest("", {name: table.columns for name, table in plan.tables.items()})


def digest(start: str, tables: Mapping[str, Columns]) -> str:
    found = hashlib.sha256(start.encode())
    for name, columns in sorted(tables.items()):
        for key, values in sorted(columns.items()):
            if not len(values):
                break
            found.update(ascii((name, key)).encode())
            if values.dtype == object:
                for place, cells in enumerate(listed_pieces(values)):
                    found.update(b"\0" * (place > 0) + "\0".join(map(str, cells)).encode(errors="replace"))
            else:
                found.update(np.where(np.isnan(values), np.nan, values).astype("<f8").tobytes())
    return found.hexdigest()[:32]
