"""Reads grids by their choices, and puts the tables into a scenario."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from planner.domain.errors import Notice
from planner.domain.scenario import Scenario
from planner.domain.schema import PLACE_TABLES
from planner.domain.settings import SETTINGS, Settings
from planner.domain.wording import listing
from planner.files.reader.address_columns import starts_with_address
from planner.files.reader.column_mapping import assign_roles, find_heading, has_order_lines, roles_of
from planner.files.reader.corrections import corrected
from planner.files.reader.distance_table import read_distances
from planner.files.reader.entering import check, entered, with_warnings_of
from planner.files.reader.glances import glance
from planner.files.reader.grid import Grid, Progress, unwatched
from planner.files.reader.header_detection import find_body
from planner.files.reader.headings import (
    ALIAS,
    HINT,
    TABLES,
    meanings,
    plain_words,
    roles_among,
    table_hinted,
)
from planner.files.reader.joins import JOINED, POSITIONS, adds_to, key_heading
from planner.files.reader.layout_notices import report_layout
from planner.files.reader.map_or_plan import query_degrees
from planner.files.reader.options import Choices, Reading
from planner.files.reader.records import read_records
from planner.files.reader.settings_table import read_settings, setting_named
from planner.files.reader.supply.detection import has_plants, with_network_model
from planner.files.reader.supply.products import read_clients, read_demands, read_plants, read_products
from planner.files.reader.supply.rates import read_rates
from planner.files.reader.trip_chart import is_chart, read_chart, with_tour_model
from planner.files.reader.unit_conversion import convert_units
from planner.files.reader.unlisted_places import add_linked_places

COLUMNS_USED = "*"
"""Stands in place of a column in the notice that says which heading was read as what."""
_SUPPLY_READERS = {"rates": read_rates, "demands": read_demands, "products": read_products}
_READING_ORDER = sorted(
    TABLES, key=lambda name: (name not in PLACE_TABLES, name not in ("links", "distances"))
)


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
    order = sorted((k for k, part in enumerate(parts) if part.choices.table), key=lambda k: _turn(parts[k]))
    coming = Counter(parts[k].choices.table for k in order)
    filled = {parts[k].choices.table for k in order if len(parts[k].grid) > 1}
    has_lengths = any(name in filled or len(scenario[name]) for name in ("links", "distances"))
    needs_positions = not has_lengths or scenario.settings.flag("snap")
    by_product = "plants" in filled or has_plants(scenario.model)
    readings: list[Reading | None] = [None] * len(parts)
    before, seen = scenario, Counter[str]()
    for step, k in enumerate(order):
        progress(step / len(order))
        grid, choices = parts[k].grid, parts[k].choices
        if seen[choices.table] and choices.mode == "replace":
            choices = replace(choices, mode="add")
        key = _key_to_join_by(grid, choices, scenario, seen[choices.table] > 0)
        if key:
            choices = replace(choices, mode="update", columns={**choices.columns, "id": key})
        seen[choices.table] += 1
        with_sites = choices.table == "clients" and "sites" not in coming and not key
        may_do_without = seen[choices.table] < coming[choices.table] or "rates" in filled
        placed_later = may_do_without and not _roles_in(grid) & POSITIONS
        reading = _begun(grid, choices, with_sites, bool(key))
        _read(reading, scenario, needs_positions and not placed_later, by_product)
        progress((step + 0.8) / len(order))
        check(reading, scenario)
        readings[k], scenario = reading, entered(reading, scenario)
    done = list(filter(None, (readings[k] for k in order)))
    scenario = with_network_model(done, _in_one_unit(done, before, scenario))
    scenario = with_tour_model(done, scenario)
    query_degrees(done, scenario)
    for reading in done:
        _drop_settled_doubts(reading, done)
    sources = scenario.sources.union(filter(None, (parts[k].grid.path for k in order)))
    notices = with_warnings_of(done, before.notices)
    return Assembly(replace(scenario, sources=sources, notices=notices), tuple(readings))


def _roles_in(grid: Grid) -> set[str]:
    return roles_among(glance(grid).columns)


def _turn(part: Part) -> tuple[int, bool]:
    """Of two parts for one table of places, the list of them comes before what is joined to it."""
    table = part.choices.table
    lists_them = table in JOINED and (
        plain_words(part.grid.title) != "demand" and table_hinted(part.grid.title) == table
    )
    return _READING_ORDER.index(table), table in JOINED and not (
        lists_them or _roles_in(part.grid) & POSITIONS
    )


def _key_to_join_by(grid: Grid, choices: Choices, scenario: Scenario, comes_second: bool) -> str:
    """A part that comes alone is an ordinary update, unless it is of order lines."""
    if choices.table not in JOINED or choices.mode == "replace" or not len(places := scenario[choices.table]):
        return ""
    body = glance(grid, choices.heading_line)
    is_alone = not comes_second and (choices.mode == "add" or roles_among(body.columns) & POSITIONS)
    if is_alone or not adds_to(body, places):
        return ""
    chosen = choices.columns.get("id")
    key = find_heading(body, chosen) if chosen else key_heading(body, places)
    return (
        key
        if comes_second
        or has_order_lines(body)
        or (not places.filled("demand").any() and choices.table == "clients")
        else ""
    )


def _in_one_unit(readings: list[Reading], before: Scenario, scenario: Scenario) -> Scenario:
    """Only all tables together tell which unit that is, so converted ones are entered again."""
    unconverted = [(list(reading.tables), dict(reading.settings)) for reading in readings]
    replaced = {reading.choices.table for reading in readings if reading.choices.mode == "replace"}
    measured = frozenset(pair for pair in scenario.measured if pair[0] not in replaced)
    named = convert_units(readings, replace(scenario, measured=measured))
    if unconverted == [(reading.tables, reading.settings) for reading in readings]:
        return named
    for reading in readings:
        before = entered(reading, before)
    settings = Settings({**named.settings.given, **before.settings.given})
    return replace(before, settings=settings, measured=named.measured)


def _drop_settled_doubts(reading: Reading, readings: list[Reading]) -> None:
    """A later part may have brought the column that this one lacks."""
    later = readings[readings.index(reading) + 1 :]
    brought = {role for other in later if other.joined for role in other.roles}
    brought |= {role for other in later for role in other.unit_headings}
    brought |= {"demand"} if any(other.choices.table == "demands" for other in later) else set()
    reading.problems = [
        problem
        for problem in reading.problems
        if problem.severity == "error" or problem.column not in brought - reading.roles.keys()
    ]


def _begun(grid: Grid, choices: Choices, with_sites: bool, joined: bool) -> Reading:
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
    is_matrix = table in ("distances", "rates") or (table == "jobs" and is_chart(glance(grid, heading_line)))
    body = find_body(grid, heading_line, numbers_as_headings=is_matrix)
    body = corrected(body, choices.corrections)
    reading = Reading(body, choices, offered_roles=roles_of(table, with_sites), joined=joined)
    if grid.encoding_guess:
        reading.remark(f"read as {grid.encoding_guess}. {reading.way_out('encoding')}")
    for remark in body.remarks:
        reading.remark(remark)
    return reading


def _read(reading: Reading, scenario: Scenario, needs_positions: bool, by_product: bool) -> None:
    body, grid, table = reading.body, reading.body.grid, reading.choices.table
    if not len(body):
        return
    cause = f"it has more cells than headings. Put a cell that holds '{grid.delimiter}' in quotation marks."
    reading.reject(np.flatnonzero(body.overlong), "", cause)
    if table == "settings":
        read_settings(reading)
    elif table == "distances":
        read_distances(reading, scenario)
    elif table == "jobs" and is_chart(body):
        read_chart(reading, scenario)
    elif table in _SUPPLY_READERS:
        _SUPPLY_READERS[table](reading, scenario)
    elif table == "plants" or (table == "clients" and by_product):
        (read_plants if table == "plants" else read_clients)(reading, scenario, needs_positions)
    else:
        assign_roles(reading)
        read_records(reading, scenario, needs_positions)
    if table == "links" and reading.tables:
        add_linked_places(reading, scenario)
    report_layout(reading)
    if not reading.choices.in_window:
        _say_columns_used(reading)


def _say_columns_used(reading: Reading) -> None:
    roles = dict(reading.roles)
    if "town" not in reading.doubts:  # no town was looked up, but its name may name the row
        town, *_ = [roles.pop(role, "") for role in ("town", "region", "country", "postcode")]
        roles = {"name": town} | roles if town else roles
    if meanings(roles.get("name", "")).get("name", HINT) < HINT:
        del roles["name"]
    if reading.joined:
        roles.pop("id", "")
    renamed = [
        f"{heading} as {role}"
        for role, heading in roles.items()
        if meanings(heading).get(role, ALIAS) >= ALIAS
    ]
    if renamed and not reading.is_matrix:
        reading.remark(f"read {listing(renamed, 20)}.", role=COLUMNS_USED)
