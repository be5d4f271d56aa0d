"""Scenarios side by side."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from planner.domain.column import LARGEST, Column
from planner.domain.goal import COST, GOALS
from planner.domain.project import Entry
from planner.domain.scenario import Scenario
from planner.domain.schema import INPUT_TABLES
from planner.domain.settings import SETTINGS
from planner.domain.table import Table
from planner.domain.wording import listing
from planner.whatif.goal_phrases import common_goal
from planner.whatif.phrases import percent, site_names
from planner.whatif.plan_diff import plan_changes
from planner.whatif.reports import money_column, plan_cells, plan_columns, report

_AGAINST_BASELINE: tuple[Column, ...] = (
    money_column("cost_change", "Against baseline"),
    Column("relative_change", "Change", "number", "Against the baseline.", unit="%", minimum=-LARGEST),
    Column("opened", "Opens", "text", "Sites that are shut in the baseline."),
    Column("closed", "Closes", "text", "Sites that are open in the baseline."),
    Column("clients_moved", "Clients moved", "whole"),
    Column("edits", "Differs in", "text", "How its input differs from the baseline's."),
)


def compare(entries: Sequence[Entry], baseline: int) -> Table:
    """A row for each entry, in order. Columns that start with reports.PART_PREFIX add up to the cost."""
    plans = [entry.plan for entry in entries if entry.plan]
    known = {column.name: column for column in plan_columns(plans)}
    columns, against = [Column("scenario", "Scenario", "text"), known.pop("status")], _AGAINST_BASELINE
    if "value" in known:
        goal = common_goal(*plans)
        change = Column("value_change", "Against baseline", "number", unit=goal.unit, minimum=-LARGEST)
        value = known.pop("value")
        columns += [Column("goal", "Goal", "text"), value] if goal is COST else [value, change]
        labels = {"cost_change": "Cost against baseline", "relative_change": "Change in cost"}
        against = tuple(replace(one, label=labels.get(one.name, one.label)) for one in against)
    columns += [known.pop("cost"), *against, *known.values()]
    return report("comparison", columns, [_row(entry, entries[baseline]) for entry in entries])


def _row(entry: Entry, baseline: Entry) -> dict[str, Any]:
    edits = "baseline" if entry is baseline else _edits(baseline.scenario, entry.scenario)
    row = {"scenario": entry.scenario.name, "status": "not solved", "edits": edits}
    if entry.plan is None:
        return row
    row |= plan_cells(entry.plan) | {"goal": GOALS[entry.plan.goal].label}
    if baseline.plan is None or not (baseline.plan.found and entry.plan.found):
        return row
    changes = plan_changes(baseline.plan, entry.plan)
    return row | {
        "value_change": (entry.plan.value or 0.0) - (baseline.plan.value or 0.0),
        "cost_change": changes.cost_change,
        "relative_change": changes.relative_change,
        "opened": _names(entry.scenario, changes.opened, changes.plants_opened),
        "closed": _names(baseline.scenario, changes.closed, changes.plants_closed),
        "clients_moved": len(changes.moved),
    }


def _names(scenario: Scenario, sites: tuple[str, ...], plants: tuple[str, ...]) -> str:
    marked = (f"{name} (plant)" for name in site_names(scenario, plants, "plants"))
    names = [*site_names(scenario, sites), *marked]
    return ("; " if any("," in name for name in names) else ", ").join(names)


def _edits(before: Scenario, after: Scenario) -> str:
    edits = []
    for key, setting in SETTINGS.items():
        old, new = (setting.text(scenario.settings[key]) for scenario in (before, after))
        if old != new:
            edits.append(f"{key} {new or 'blank'}")
    for name in INPUT_TABLES:
        one, other = (s.candidates if name == "sites" else s[name] for s in (before, after))
        if len(one) != len(other):
            edits.append(
                f"{name}: {abs(len(other) - len(one)):,} {'more' if len(other) > len(one) else 'fewer'}"
            )
        elif not one.same_as(other):
            keys = [
                key + _factor(one, other, key)
                for key in {**one.columns, **other.columns}
                if not _same_column(one, other, key)
            ]
            edits.append(f"{name}: {listing(keys)}")
    return "; ".join(edits) or "nothing"


def _factor(one: Table, other: Table, key: str) -> str:
    """' +20%' if the whole column was scaled by that."""
    if not (one.describe(key).kind == other.describe(key).kind == "number"):
        return ""
    old, new = one[key], other[key]
    factor = new.sum() / old.sum() if np.isfinite(old).all() and old.sum() > 0 else np.nan
    scaled = len(old) > 1 and np.isfinite(factor) and factor != 1 and np.allclose(new, old * factor, atol=0)
    return f" {percent(factor - 1, signed=True)}" if scaled else ""


def _same_column(one: Table, other: Table, key: str) -> bool:
    return Table(one.name, {key: one.raw(key)}).same_as(Table(one.name, {key: other.raw(key)}))
