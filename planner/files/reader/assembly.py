"""Reads grids by their choices, and puts the tables into a scenario."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from planner.domain.errors import Notice
from planner.domain.scenario import Scenario
from planner.domain.schema import PLACE_TABLES
from planner.domain.settings import Settings
from planner.files.reader.backup_counts import with_backup_model
from planner.files.reader.entering import check, entered, with_warnings_of
from planner.files.reader.glances import glance
from planner.files.reader.grid import Grid, Progress, unwatched
from planner.files.reader.grid_reading import begin_reading, read_body
from planner.files.reader.headings import (
    TABLES,
    plain_words,
    roles_among,
    table_hinted,
)
from planner.files.reader.joins import JOINED, POSITIONS, adds_to, key_heading
from planner.files.reader.map_or_plan import query_degrees
from planner.files.reader.options import Choices, Reading
from planner.files.reader.roles import find_heading, has_order_lines
from planner.files.reader.supply.detection import has_plants, with_network_model
from planner.files.reader.trip_chart import with_tour_model
from planner.files.reader.unit_conversion import convert_units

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
        reading = begin_reading(grid, choices, with_sites, bool(key))
        read_body(reading, scenario, needs_positions and not placed_later, by_product)
        progress((step + 0.8) / len(order))
        check(reading, scenario)
        readings[k], scenario = reading, entered(reading, scenario)
    done = list(filter(None, (readings[k] for k in order)))
    scenario = with_network_model(done, _in_one_unit(done, before, scenario))
    scenario = with_backup_model(done, with_tour_model(done, scenario))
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
