"""Reads grids by their choices, and puts the tables into a scenario."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from planner.domain.errors import Notice
from planner.domain.scenario import Scenario
from planner.domain.schema import PLACE_TABLES, TABLE_SPECS
from planner.domain.settings import SETTINGS, Settings
from planner.domain.table import Table
from planner.domain.validation import errors_in
from planner.domain.wording import counted, listing
from planner.files.reader.address_columns import starts_with_address
from planner.files.reader.column_mapping import assign_roles, roles_of
from planner.files.reader.distance_table import read_distances
from planner.files.reader.grid import Grid, Progress, unwatched
from planner.files.reader.header_detection import find_body
from planner.files.reader.headings import TABLES
from planner.files.reader.merging import matching_rows, merged, rows_before, with_fresh_ids
from planner.files.reader.options import Choices, Reading
from planner.files.reader.records import read_records
from planner.files.reader.settings_table import read_settings, setting_named

COLUMNS_USED = "*"
"""Stands in place of a column in the notice that says which heading was read as what."""
_READING_ORDER = sorted(TABLES, key=lambda name: name not in PLACE_TABLES)
_ROUNDS_OF_SKIPPING = 20  # validation names 50 rows of a kind at a time


@dataclass(frozen=True, eq=False)
class Part:
    grid: Grid
    choices: Choices


@dataclass(frozen=True, eq=False)
class Assembly:
    scenario: Scenario
    """Fit for use only if there are no errors."""
    readings: tuple[Reading | None, ...]
    """One for each part, or None where it is left out."""

    @property
    def problems(self) -> list[Notice]:
        return [problem for reading in self.readings if reading for problem in reading.problems]

    @property
    def errors(self) -> list[Notice]:
        return [problem for problem in self.problems if problem.severity == "error"]


def assemble(parts: Sequence[Part], scenario: Scenario, progress: Progress = unwatched) -> Assembly:
    """Places are read first, so that the tables that refer to them can be matched and checked."""
    order = sorted(
        (k for k, part in enumerate(parts) if part.choices.table),
        key=lambda k: _READING_ORDER.index(parts[k].choices.table),
    )
    coming = {parts[k].choices.table for k in order}
    filled = {parts[k].choices.table for k in order if len(parts[k].grid) > 1}
    has_lengths = any(name in filled or len(scenario[name]) for name in ("links", "distances"))
    needs_positions = not has_lengths or scenario.settings.flag("snap")
    readings: list[Reading | None] = [None] * len(parts)
    units: dict[str, str] = {}
    seen: set[str] = set()
    for step, k in enumerate(order):
        progress(step / len(order))
        choices = parts[k].choices
        if choices.table in seen and choices.mode == "replace":
            choices = replace(choices, mode="add")
        seen.add(choices.table)
        with_sites = choices.table == "clients" and "sites" not in coming
        readings[k] = reading = _read(parts[k].grid, choices, scenario, with_sites, needs_positions)
        progress((step + 0.8) / len(order))
        scenario = _entered(reading, scenario)
        units = reading.units | units
    if scenario.geographic and not has_lengths:
        units.pop("distance_unit", None)
    settings = Settings({**units, **scenario.settings.given})
    sources = scenario.sources.union(filter(None, (parts[k].grid.path for k in order)))
    return Assembly(replace(scenario, settings=settings, sources=sources), tuple(readings))


def _read(
    grid: Grid, choices: Choices, scenario: Scenario, with_sites: bool, needs_positions: bool
) -> Reading:
    table, heading_line = choices.table, choices.heading_line
    if (
        table == "settings"
        and heading_line is None
        and len(grid)
        and setting_named(grid.row(0)[0]) in SETTINGS
    ):
        heading_line = 0
    if heading_line is None and table in PLACE_TABLES and starts_with_address(grid):
        heading_line = 0
    body = find_body(grid, heading_line, numbers_as_headings=table == "distances")
    reading = Reading(body, choices, offered_roles=roles_of(table, with_sites))
    if grid.encoding_guess:
        reading.remark(f"read as {grid.encoding_guess}. {reading.way_out('encoding')}")
    for remark in body.remarks:
        reading.remark(remark)
    if not len(body):
        return reading
    cause = f"it has more cells than headings. Put a cell that holds '{grid.delimiter}' in quotation marks."
    reading.reject(np.flatnonzero(body.overlong), "", cause)
    if table == "settings":
        read_settings(reading)
    elif table == "distances":
        read_distances(reading, scenario)
    else:
        assign_roles(reading)
        read_records(reading, scenario, needs_positions)
    if not choices.in_window:
        _say_columns_used(reading)
    return reading


def _say_columns_used(reading: Reading) -> None:
    roles = dict(reading.roles)
    if "town" not in reading.doubts:  # no town was looked up, but its name may name the row
        town, *_ = [roles.pop(role, "") for role in ("town", "region", "country", "postcode")]
        roles = {"name": town} | roles if town else roles
    renamed = [f"{heading} as {role}" for role, heading in roles.items() if heading != role]
    if renamed and not reading.is_matrix:
        reading.remark(f"read {listing(renamed, 20)}.", role=COLUMNS_USED)


def _entered(reading: Reading, scenario: Scenario) -> Scenario:
    choices = reading.choices
    if choices.mode == "add":
        _avoid_taken_ids(reading, scenario)
    for _ in range(_ROUNDS_OF_SKIPPING):
        tables = [_without_bad_rows(table, reading) for table in reading.tables]
        # Each table is checked alone, before merging, while its rows still know their lines in the file.
        found = _validation_errors(reading, tables, scenario) if tables else []
        reading.problems += found
        if not choices.skip_bad_rows or not any(problem.rows for problem in found):
            break
    else:
        reading.refuse("too many rows are bad to leave them out. Is a column read wrongly?")
    if choices.skip_bad_rows and reading.bad.any():
        reading.problems = [replace(p, severity="notice") if p.rows else p for p in reading.problems]
        if reading.bad.all():
            reading.refuse("no row is left without the bad ones.")
        else:
            reading.remark(f"left out {counted(int(reading.bad.sum()), 'bad row')} of {len(reading.bad):,}.")
    reading.problems.sort(key=lambda problem: (problem.severity != "error", problem.rows[:1]))
    reading.tables = tables
    for table in tables:
        old = rows_before(scenario, table.name, choices)
        scenario = scenario.with_table(merged(old, table, choices.mode))
    kept = {} if choices.table == "settings" and choices.mode == "replace" else scenario.settings.given
    return replace(scenario, settings=Settings({**kept, **reading.settings}))


def _avoid_taken_ids(reading: Reading, scenario: Scenario) -> None:
    for k, table in enumerate(reading.tables):
        old = rows_before(scenario, table.name, reading.choices)
        taken = matching_rows(old, table) >= 0
        if TABLE_SPECS[table.name].repeats != "refused" or not taken.any():
            continue
        if reading.ids_made_up:
            reading.tables[k] = with_fresh_ids(old, table, numbered="name" not in table.columns)
        else:
            rows = np.unique(_body_rows(reading, table)[taken])
            cause = f"this id is already in {table.name}. Give it another, or update by id."
            reading.reject(rows[~reading.bad[rows]], "id" if "id" in table.columns else "", cause)


def _body_rows(reading: Reading, table: Table) -> np.ndarray:
    return np.searchsorted(reading.body.lines, table.lines if table.lines is not None else [])


def _without_bad_rows(table: Table, reading: Reading) -> Table:
    if table.lines is None or not reading.bad.any():
        return table
    good = ~reading.bad[_body_rows(reading, table)]
    if not reading.choices.skip_bad_rows and table.name in PLACE_TABLES:
        return table  # so that the rows which refer to a bad one are not reported as well
    columns = {name: values[good] for name, values in table.columns.items()}
    return Table(table.name, columns, origin=table.origin, lines=table.lines[good])


def _validation_errors(reading: Reading, tables: list[Table], scenario: Scenario) -> list[Notice]:
    table, found = tables[0], []
    others = [
        scenario[name] for name in PLACE_TABLES if name != table.name or reading.choices.mode != "replace"
    ]
    others = [other for other in others if other.name not in {extra.name for extra in tables[1:]}]
    for own, theirs in (("x", "lat"), ("lat", "x")):
        if table.filled(own).any() and any(other.filled(theirs).any() for other in others):
            kinds = {"x": "x and y", "lat": "lat and lon"}
            way_out = reading.way_out("crs") if own == "x" else "Keep one kind."
            reading.refuse(f"it has {kinds[own]}, but the other places have {kinds[theirs]}. {way_out}")
            return []
    rows, was_bad = _body_rows(reading, table), reading.bad.copy()
    for problem in errors_in(scenario.with_table(*tables)):
        if problem.table == table.name and not was_bad[row := rows[problem.rows[0]]]:
            reading.bad[row] = True
            found.append(replace(problem, rows=(int(row),)))
    return found
