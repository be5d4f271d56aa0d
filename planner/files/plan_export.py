"""Writes a plan as CSV files, a workbook or GeoJSON."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from planner.domain.arrays import texts
from planner.domain.column import Cell
from planner.domain.plan import Plan
from planner.domain.references import homes
from planner.domain.result_schema import RESULT_SPECS
from planner.domain.scenario import Scenario
from planner.domain.schema import PLACE_TABLES, POSITION_COLUMNS
from planner.domain.table import Table
from planner.domain.table_spec import ResultSpec
from planner.files.disk import write_files
from planner.files.overview import overview
from planner.files.roads.network import roads_credit
from planner.files.targets import check_plan_target
from planner.files.writing import Sheet, is_workbook, write_folder, write_workbook
from planner.geo.place_names import NAMED_BY_TOWN, towns_of
from planner.models.basis import rests_on


def export_plan(
    plan: Plan,
    scenario: Scenario,
    path: Path,
    overwrite: bool = False,
    write_book: Callable[[list[Sheet], Path], None] = write_workbook,
) -> list[Path]:
    """By its name, `path` is a workbook, a GeoJSON file or a folder. Returns the earlier results removed."""
    scenario = scenario.as_built(plan["facilities"])
    outdated = check_plan_target(path, plan.tables, scenario.sources, overwrite)
    tables = {name: _with_names(table, scenario) for name, table in plan.tables.items()}
    if path.suffix.lower() == ".geojson":
        from planner.files.plan_geojson import plan_geojson

        write_files({path: plan_geojson(tables, scenario)})
        return []
    summary = Sheet.of_pairs("summary", _summary(plan, scenario))
    sheets = [Sheet.of(table, table.columns) for table in tables.values()]
    if is_workbook(path):
        write_book([overview(plan, scenario), summary, *sheets], path)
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
        ("rests_on", rests_on(scenario)),
        ("credit", roads_credit(scenario)),
        *((f"notice_{number}", notice.message) for number, notice in enumerate(plan.notices, 1)),
    ]
    for key, value in more:
        if value not in (None, ""):
            pairs.setdefault(key, value)
    return pairs


def _with_names(table: Table, scenario: Scenario) -> Table:
    """The promised columns first, and last the names, positions and towns that a reader would look up."""
    spec = RESULT_SPECS.get(table.name) or ResultSpec(table.name, ())
    promised = [column.name for column in spec.columns[: spec.promised]]
    columns = {name: table.raw(name) for name in (*promised, *table.columns)}
    places = [c for c in spec.columns if len(c.refers_to) == 1 and c.refers_to[0] in PLACE_TABLES]
    for column in (column for column in places if column.name in columns):
        key, (home,) = column.name, homes(scenario, column)
        rows = home.rows_of(columns[key])
        positions = POSITION_COLUMNS if len(places) == 1 else ()
        for name in ("name", *positions):
            if home.filled(name).any():
                looked_up = np.where(rows >= 0, home.raw(name)[rows], home.describe(name).blank)
                columns[f"{key}_name" if name == "name" else name] = looked_up
    for column in (c for c in places if c.name in columns and c.refers_to[0] in NAMED_BY_TOWN):
        key, rows = column.name, homes(scenario, column)[0].rows_of(columns[column.name])
        known = (rows >= 0) & np.isin(table.raw(f"{key}_table"), ("", *column.refers_to))
        towns = texts([""] * len(rows))
        towns[known] = towns_of(scenario, rows[known], column.refers_to[0])
        if (towns != "").any():
            columns.setdefault("town" if len(places) == 1 else f"{key}_town", towns)
    return Table(table.name, columns, described=table.described)
