"""Writes a plan as CSV files, a workbook or GeoJSON."""

from pathlib import Path

import numpy as np

from planner.domain.column import Cell
from planner.domain.plan import Plan
from planner.domain.result_schema import RESULT_TABLES
from planner.domain.scenario import Scenario
from planner.domain.schema import POSITION_COLUMNS
from planner.domain.table import Table
from planner.files.disk import write_files
from planner.files.overview import overview
from planner.files.targets import check_plan_target
from planner.files.writing import Sheet, is_workbook, write_folder, write_workbook

# The leading columns, which are written even if a plan leaves them blank.
_PROMISED = {"facilities": 5, "assignments": 5, "unserved": 4, "lanes": 7, "tours": 7}


def export_plan(plan: Plan, scenario: Scenario, path: Path, overwrite: bool = False) -> list[Path]:
    """By its name, `path` is a workbook, a GeoJSON file or a folder. Returns the earlier results removed."""
    outdated = check_plan_target(path, plan.tables, scenario.sources, overwrite)
    tables = {name: _with_names(table, scenario) for name, table in plan.tables.items()}
    if path.suffix.lower() == ".geojson":
        from planner.files.plan_geojson import plan_geojson

        write_files({path: plan_geojson(tables, scenario)})
        return []
    summary = Sheet.of_pairs("summary", _summary(plan, scenario))
    sheets = [Sheet.of(table, table.columns) for table in tables.values()]
    if is_workbook(path):
        write_workbook([overview(plan, scenario), summary, *sheets], path)
    else:
        write_folder([*sheets, summary], path, outdated)
    return outdated


def _summary(plan: Plan, scenario: Scenario) -> dict[str, Cell]:
    pairs: dict[str, Cell] = {key: "" if value is None else value for key, value in plan.summary().items()}
    more: list[tuple[str, Cell | None]] = [
        *plan.cost_parts.items(),
        *((figure.key, figure.value) for figure in plan.figures),
        ("quality", plan.quality()),
        ("factor", plan.factor),
        ("guarantee", plan.guarantee),
        ("message", plan.message),
        *((f"{word}_unit", scenario.unit(f"{{{word}}}")) for word in ("money", "demand", "distance")),
        *((f"notice_{number}", notice.message) for number, notice in enumerate(plan.notices, 1)),
    ]
    for key, value in more:
        if value not in (None, ""):
            pairs.setdefault(key, value)
    return pairs


def _with_names(table: Table, scenario: Scenario) -> Table:
    """The promised columns first, and at the end the names and positions that a reader would look up."""
    promised = list(RESULT_TABLES.get(table.name, ()))[: _PROMISED.get(table.name, 0)]
    columns = {name: table.raw(name) for name in (*promised, *table.columns)}
    for key, home in (("client", scenario.clients), ("site", scenario.candidates)):
        if key not in columns:
            continue
        rows = home.rows_of(columns[key])
        positions = POSITION_COLUMNS if table.name in ("facilities", "unserved") else ()
        for name in ("name", *positions):
            if home.filled(name).any():
                looked_up = np.where(rows >= 0, home.raw(name)[rows], home.describe(name).blank)
                columns[f"{key}_name" if name == "name" else name] = looked_up
    return Table(table.name, columns, described=table.described)
