"""Reads a table with a row for each thing: sites, clients, links and the rest."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from planner.domain.arrays import Array, Floats, Texts, texts
from planner.domain.column import LARGEST
from planner.domain.scenario import Scenario
from planner.domain.schema import INPUT_TABLES, POSITION_COLUMNS, TABLE_SPECS
from planner.domain.table import Table
from planner.domain.wording import counted, listing
from planner.files.reader.address_columns import prefer_delivery_address
from planner.files.reader.backup_counts import counts_backups
from planner.files.reader.cells import read_numbers, read_words, written_cells
from planner.files.reader.grid import as_text, as_texts
from planner.files.reader.header_detection import unused_name
from planner.files.reader.headings import ALIAS, meanings, plain_words
from planner.files.reader.inherited_places import inherit_places
from planner.files.reader.joins import match_keys
from planner.files.reader.merging import unique_ids
from planner.files.reader.options import Reading
from planner.files.reader.order_lines import Groups, customers_in, demands_by_product, summed, without_returns
from planner.files.reader.other_readings import kept_name, other_numbers, warn_of_other_numbers
from planner.files.reader.period_columns import find_periods, summed_periods
from planner.files.reader.placing import place_the_rest
from planner.files.reader.positions import read_positions
from planner.files.reader.references import share_known, with_ids
from planner.files.reader.roles import SITE_ROLES, free_headings, has_order_lines
from planner.files.reader.site_words import in_our_words
from planner.files.reader.unit_conversion import by_unit_column

_KEPT_BESIDE = ("town", "region", "country", "postcode")
_PER_UNIT = re.compile(r"\bunit\b|\bper (?!client|customer|day|week|month|year)")
_PLAIN = re.compile(r"[-\d.\n]*")
_GROUPED = re.compile(r"\.\d{3}[.\n]")


def read_records(reading: Reading, scenario: Scenario, needs_positions: bool) -> None:
    """`scenario` holds the tables that this one may refer to."""
    name, roles = reading.choices.table, reading.roles
    spec, schema = TABLE_SPECS[name], INPUT_TABLES[name]
    _settle_references(reading, scenario)
    with_sites = name == "clients" and bool(roles.keys() & set(SITE_ROLES))
    may_sum = name == "clients" and not with_sites
    if name == "clients":
        prefer_delivery_address(reading)
        find_periods(reading)
    if may_sum and not reading.joined:
        inherit_places(reading)
    body = reading.body
    columns = _columns(reading, scenario, with_returns=may_sum and has_order_lines(body))
    if missing := [role for role in spec.required if role not in (*roles, "id")]:
        reading.refuse(f"found no column for {listing(missing)}. {reading.way_out('columns')}")
        return
    used = {heading for role, heading in roles.items() if role not in _KEPT_BESIDE} | {*reading.summed}
    if reading.joined:
        match_keys(reading, columns, scenario[name])
    if spec.has_position:
        read_positions(reading, columns)
        if not reading.joined:
            _name_by_town(reading, columns, used)
    lacks_ids = "id" in schema and ("id" not in columns or not any(columns["id"]))
    if lacks_ids and reading.choices.mode == "update" and len(scenario[name]):  # placing asks who is known
        columns["id"], reading.ids_made_up = _made_up_ids(reading, columns), True
    elif lacks_ids:
        columns["id"], reading.ids_made_up = texts([""] * len(body)), True
    if spec.is_place and needs_positions:
        place_the_rest(reading, columns, scenario)
    if name == "clients" and "demand" in columns:
        used |= by_unit_column(reading, columns)
    if "penalty" in columns and "demand" in columns and _is_per_unit(roles["penalty"]):
        columns["penalty"] = columns["penalty"] * np.nan_to_num(columns["demand"], nan=1).clip(0)
        reading.remark(f"{roles['penalty']} is multiplied by the demand, as a penalty is for all of it.")
    groups = customers_in(reading, columns, needs_positions) if may_sum else None
    if lacks_ids and groups is None:
        columns["id"] = _made_up_ids(reading, columns)
        if "name" in columns and (columns["id"] != columns["name"])[columns["name"] != ""].any():
            reading.remark("it has no ids, and some names repeat. Each row gets an id of its own.")
    if reading.choices.mode != "update" or not len(scenario[name]) or reading.joined:
        _note_blanks(reading, columns)

    is_update = reading.choices.mode == "update" and groups is None
    others = other_numbers(reading, scenario[name] if is_update or reading.joined else None)
    numbers = {kept_name(headings[0], name): values for headings, values in others.values()}
    kept = {kept_name(h, name): cells for h, cells in body.columns.items() if h not in used}
    by_product = name == "clients" and "product" in roles and not with_sites
    extras = [demands_by_product(reading, columns, numbers)] if by_product else []
    if groups is None and reading.joined:
        rows = np.flatnonzero(~reading.bad)
        groups = Groups(rows, np.arange(len(rows)), rows)
    lines, amounts = body.lines if groups is None else body.lines[groups.first], columns.get("demand")
    if groups is not None:
        columns, kept = summed(reading, groups, columns, kept | numbers)
        numbers = {heading: kept[heading] for heading in numbers}
    if amounts is not None:
        without_returns(reading, columns, amounts)

    known = {role: columns[role] for role in schema if role in columns}
    for heading, cells in kept.items():
        known[unused_name(heading, known)] = _as_kept(cells, numbers.get(heading))
    reading.tables += [Table(name, known, origin=body.grid.origin, lines=lines), *extras]
    if with_sites:
        sites = {
            role: columns[role] for role in ("id", "name", *POSITION_COLUMNS, *SITE_ROLES) if role in columns
        }
        reading.tables.append(Table("sites", sites, origin=body.grid.origin, lines=lines))
        reading.remark("it has columns for sites, so each row is both a client and a candidate site.")
    warn_of_other_numbers(reading, others)


def _columns(reading: Reading, scenario: Scenario, with_returns: bool) -> dict[str, Array]:
    schema, body, roles = INPUT_TABLES[reading.choices.table], reading.body, reading.roles
    described = {role: schema.get(role) or INPUT_TABLES["sites"].get(role) for role in roles}
    if with_returns and "demand" in roles:
        described["demand"] = replace(schema["demand"], minimum=-LARGEST)
    if of_backups := counts_backups(reading):
        described["connections"] = replace(schema["connections"], minimum=0)
    present = {role: (column, body.columns[roles[role]]) for role, column in described.items() if column}
    numeric = {role: pair for role, pair in present.items() if pair[0].numeric and role not in ("lat", "lon")}
    columns: dict[str, Array] = {}
    if reading.summed:
        columns["demand"] = summed_periods(reading, numeric.pop("demand")[0])
    columns |= read_numbers(reading, numeric)
    if of_backups:
        columns["connections"] = columns["connections"] + 1
        reading.remark(f"the connections are {roles['connections']} plus one, for the first choice.")
    for role, (column, cells) in present.items():
        if column.refers_to:
            columns[role] = with_ids(reading, column, as_texts(cells), scenario)
        elif not column.numeric:
            words = in_our_words(role, cells) if role in ("status", "existing") else cells
            columns[role] = read_words(reading, role, column, words)
    return columns


def _is_per_unit(heading: str) -> bool:
    return bool(_PER_UNIT.search(plain_words(heading.replace("/", " per "))))


def _as_kept(cells: Array, numbers: Floats | None) -> Texts:
    """As written, unless a fix may have to read them as these numbers."""
    if numbers is not None and (
        cells.dtype != object
        or not _PLAIN.fullmatch(written_cells(cells))
        or _GROUPED.search(written_cells(cells))
    ):
        return texts("" if value != value else as_text(value) for value in numbers.tolist())
    return as_texts(cells)


def _settle_references(reading: Reading, scenario: Scenario) -> None:
    """A column that came later is the user's own if it names nothing, and ours if it names only sites."""
    roles, given = reading.roles, reading.choices.columns
    for column in TABLE_SPECS[reading.choices.table].references:
        if column.since == 1 or column.name in given:
            continue
        if heading := roles.get(column.name):
            keys = set(as_texts(reading.body.columns[heading]).tolist()) - {""}
            share = share_known(keys, column, scenario)
            if keys and (not share or (share < 1 and meanings(heading)[column.name] >= ALIAS)):
                del roles[column.name]
        elif column.name == "current_site" and len(scenario["sites"]):
            for heading in free_headings(reading)[:100]:
                if (
                    "site" in meanings(heading)
                    and share_known(as_texts(reading.body.columns[heading]), column, scenario) == 1
                ):
                    roles[column.name] = heading
                    break


def _name_by_town(reading: Reading, columns: dict[str, Array], used: set[str]) -> None:
    if "name" not in columns and "town" in reading.roles:
        columns["name"] = as_texts(reading.body.columns[reading.roles["town"]])
        used.add(reading.roles["town"])


def _made_up_ids(reading: Reading, columns: dict[str, Array]) -> Texts:
    """The names, made unique by region or number; without names, the rows' numbers."""
    if "name" not in columns:
        return texts(map(str, range(1, len(reading.body) + 1)))
    ids = [name or str(number) for number, name in enumerate(columns["name"].tolist(), 1)]
    counts = Counter(ids)
    if len(counts) < len(ids):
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
            # Under our own heading, the file was written with the default in mind.
            (reading.remark if reading.roles[role] == role else reading.warn)(text, rows[:1000], role)
    numbers = (values for values in columns.values() if values.dtype != object)
    if reading.body.grid.hides_errors and any(np.isnan(values).any() for values in numbers):
        reading.remark(
            "in an .xls file, errors such as #N/A read as blanks. In an .xlsx file they are found."
        )
