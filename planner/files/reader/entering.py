"""Checks the tables of a reading, and enters them into a scenario."""

from dataclasses import replace

import numpy as np

from planner.domain.errors import Notice
from planner.domain.scenario import Scenario
from planner.domain.schema import PLACE_TABLES, TABLE_SPECS
from planner.domain.settings import Settings
from planner.domain.table import Table
from planner.domain.validation import errors_in
from planner.domain.wording import counted
from planner.files.reader.joins import with_joined_demand
from planner.files.reader.merging import matching_rows, merged, rows_before, with_fresh_ids
from planner.files.reader.options import Reading
from planner.files.reader.roles import PLACE_ROLES

_ROUNDS_OF_SKIPPING = 20  # validation names 50 rows of a kind at a time


def check(reading: Reading, scenario: Scenario) -> None:
    choices = reading.choices
    if choices.mode == "add" and (reading.ids_made_up or not reading.is_matrix):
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


def entered(reading: Reading, scenario: Scenario) -> Scenario:
    choices, before = reading.choices, scenario
    for table in reading.tables:
        old, mode = rows_before(scenario, table.name, choices), choices.mode
        if (
            table.name == "demands" != choices.table and mode == "update"
        ):  # a client's new lines replace its old
            old, mode = old.take(reading.tables[0].rows_of(old.raw("client")) < 0), "add"
        elif table.name in PLACE_TABLES and choices.table in ("distances", "links"):  # they only add places
            mode = "update"
        scenario = scenario.with_table(merged(old, table, mode))
    scenario, doubts = with_joined_demand(before, scenario, reading)
    reading.problems += [doubt for doubt in doubts if doubt not in reading.problems]
    if "town" in reading.doubts:
        headings = (reading.roles[role] for role in PLACE_ROLES if role in reading.roles)
        scenario = replace(scenario, placed_by=scenario.placed_by | {(choices.table, h) for h in headings})
    kept = {} if choices.table == "settings" and choices.mode == "replace" else scenario.settings.given
    return replace(scenario, settings=Settings({**kept, **reading.settings}))


def with_warnings_of(readings: list[Reading], notices: tuple[Notice, ...]) -> tuple[Notice, ...]:
    """The readings' warnings, in place of those about a replaced table or a file that is read again."""
    replaced = {reading.choices.table for reading in readings if reading.choices.mode == "replace"}
    origins = tuple(f"{reading.body.grid.origin}:" for reading in readings)
    kept = [
        notice
        for notice in notices
        if notice.severity != "warning"
        or not (notice.table in replaced or notice.message.startswith(origins))
    ]
    # The rows of these problems are rows of a file, not of the finished table.
    new = [replace(p, rows=()) for reading in readings for p in reading.problems if p.severity == "warning"]
    return tuple(dict.fromkeys((*kept, *new)))


def _avoid_taken_ids(reading: Reading, scenario: Scenario) -> None:
    for k, table in enumerate(reading.tables):
        old = rows_before(scenario, table.name, reading.choices)
        taken = matching_rows(old, table) >= 0
        if TABLE_SPECS[table.name].repeats != "refused" or not taken.any():
            continue
        if reading.ids_made_up:
            reading.tables[k] = fresh = with_fresh_ids(old, table, numbered="name" not in table.columns)
            if (last := reading.tables[-1]).name == "demands":
                reading.tables[-1] = last.with_columns(
                    {"client": fresh.ids[table.rows_of(last.raw("client"))]}
                )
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
