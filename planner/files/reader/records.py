"""Reads a table with a row for each thing: sites, clients, links and the rest."""

from collections import Counter

import numpy as np

from planner.domain.arrays import Array, Texts, texts
from planner.domain.scenario import Scenario
from planner.domain.schema import INPUT_TABLES, POSITION_COLUMNS, TABLE_SPECS
from planner.domain.table import Table
from planner.domain.wording import counted, listing
from planner.files.reader.cells import read_numbers, read_words
from planner.files.reader.column_mapping import SITE_ROLES
from planner.files.reader.grid import as_text, as_texts
from planner.files.reader.header_detection import unused_name
from planner.files.reader.merging import unique_ids
from planner.files.reader.options import Reading
from planner.files.reader.placing import place_the_rest
from planner.files.reader.positions import read_positions
from planner.files.reader.references import share_known, with_ids

_KEPT_BESIDE = ("town", "region", "country", "postcode")


def read_records(reading: Reading, scenario: Scenario, needs_positions: bool) -> None:
    """`scenario` holds the tables that this one may refer to."""
    name, body, roles = reading.choices.table, reading.body, reading.roles
    spec, schema = TABLE_SPECS[name], INPUT_TABLES[name]
    _leave_own_references(reading, scenario)
    described = {role: schema.get(role) or INPUT_TABLES["sites"].get(role) for role in roles}
    present = {role: (column, body.columns[roles[role]]) for role, column in described.items() if column}
    numeric = {role: pair for role, pair in present.items() if pair[0].numeric and role not in ("lat", "lon")}
    columns: dict[str, Array] = dict(read_numbers(reading, numeric))
    for role, (column, cells) in present.items():
        if column.refers_to:
            columns[role] = with_ids(reading, column, as_texts(cells), scenario)
        elif not column.numeric:
            columns[role] = read_words(reading, role, column, cells)
    if missing := [role for role in spec.required if role not in (*roles, "id")]:
        reading.refuse(f"found no column for {listing(missing)}. {reading.way_out('columns')}")
        return
    used = {heading for role, heading in roles.items() if role not in _KEPT_BESIDE}
    if spec.has_position:
        read_positions(reading, columns)
        _name_by_town(reading, columns, used)
    if "id" in schema and ("id" not in columns or not any(columns["id"])):
        columns["id"], reading.ids_made_up = _made_up_ids(reading, columns), True
    if spec.is_place and needs_positions:
        place_the_rest(reading, columns, scenario)
    if reading.choices.mode != "update" or not len(scenario[name]):
        _note_blanks(reading, columns)

    known = {role: columns[role] for role in schema if role in columns}
    for heading, cells in body.columns.items():
        if heading not in used:
            known[unused_name(f"{heading} (unused)" if heading in schema else heading, known)] = as_texts(
                cells
            )
    reading.tables.append(Table(name, known, origin=body.grid.origin, lines=body.lines))
    if name == "clients" and roles.keys() & set(SITE_ROLES):
        sites = {
            role: columns[role] for role in ("id", "name", *POSITION_COLUMNS, *SITE_ROLES) if role in columns
        }
        reading.tables.append(Table("sites", sites, origin=body.grid.origin, lines=body.lines))
        reading.remark("it has columns for sites, so each row is both a client and a candidate site.")


def _leave_own_references(reading: Reading, scenario: Scenario) -> None:
    """A column that came later is the user's own if it names nothing, unless the user has chosen it."""
    for column in TABLE_SPECS[reading.choices.table].references:
        if column.since > 1 and column.name in reading.roles.keys() - reading.choices.columns.keys():
            keys = reading.body.sample(reading.roles[column.name])
            if keys and not share_known(keys, column, scenario):
                del reading.roles[column.name]


def _name_by_town(reading: Reading, columns: dict[str, Array], used: set[str]) -> None:
    if "name" not in columns and "town" in reading.roles:
        columns["name"] = as_texts(reading.body.columns[reading.roles["town"]])
        used.add(reading.roles["town"])


def _made_up_ids(reading: Reading, columns: dict[str, Array]) -> Texts:
    """The names, made unique by region or number; without names, the rows' numbers."""
    if "name" not in columns:
        reading.remark("it has no ids, so the rows are numbered from 1.")
        return texts(map(str, range(1, len(reading.body) + 1)))
    ids = [name or str(number) for number, name in enumerate(columns["name"].tolist(), 1)]
    counts = Counter(ids)
    if len(counts) < len(ids):
        reading.remark("it has no ids, and some names repeat. Each row gets an id of its own.")
        if within := next(
            (reading.roles[role] for role in ("region", "country") if role in reading.roles), ""
        ):
            areas = reading.body.columns[within]
            ids = [
                f"{key}, {as_text(area)}" if counts[key] > 1 and area else key
                for key, area in zip(ids, areas, strict=True)
            ]
        return unique_ids(ids, set())
    return texts(ids)


def _note_blanks(reading: Reading, columns: dict[str, Array]) -> None:
    """A gap among demands or opening costs is more often a slip than a wish for the default."""
    for role, default in (("demand", 1), ("opening_cost", 0)):
        rows = np.flatnonzero(np.isnan(columns[role]) & ~reading.bad) if role in columns else ()
        if 0 < len(rows) < np.count_nonzero(~reading.bad):
            text = f"{reading.roles[role]} is blank in {counted(len(rows), 'row')}, and counts as {default}."
            reading.remark(text, rows[:1000], role)
    numbers = (values for values in columns.values() if values.dtype != object)
    if reading.body.grid.hides_errors and any(np.isnan(values).any() for values in numbers):
        reading.remark(
            "in an .xls file, errors such as #N/A read as blanks. In an .xlsx file they are found."
        )
