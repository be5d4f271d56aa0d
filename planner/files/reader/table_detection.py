"""Guesses which table each grid is: by its name, else by its headings."""

import re
from collections.abc import Mapping, Sequence

from planner.domain.arrays import texts
from planner.domain.scenario import Scenario
from planner.domain.schema import TABLE_SPECS
from planner.files.reader.distance_matrix import margin_role
from planner.files.reader.distance_table import headings_are_places
from planner.files.reader.glances import glance, is_result, likeness_to_clients
from planner.files.reader.grid import Grid, as_text
from planner.files.reader.header_detection import Body, readings_as_number
from planner.files.reader.headings import (
    HINT,
    known_headings,
    meanings,
    plain_words,
    roles_among,
    table_hinted,
    tables_named,
)
from planner.files.reader.joined_tables import LENGTHS, is_headed_by_keys_of, joined_by_keys
from planner.files.reader.joins import POSITIONS
from planner.files.reader.matrix_sides import DIRECTIONS, side_named
from planner.files.reader.no_route import blank_if_no_route, holds_numbers
from planner.files.reader.supply.detection import has_plants, network_tables
from planner.files.reader.track_sheets import track_and_jobs
from planner.files.reader.trip_chart import charts_as_jobs
from planner.geo.towns import locate

_MEASURES = re.compile(r"(19|20)\d\d|^(q[1-4]|jan|feb|v\d|sales|revenue|price|profit|staff)\b", re.IGNORECASE)
_RESULTS = ("summary", "sweep")


def tables_of(
    groups: Sequence[Sequence[Grid]], scenario: Scenario, settled: Mapping[Grid, str] | None = None
) -> dict[Grid, str]:
    """What each grid that joins `scenario` is read as; '' leaves it out.

    A group is a folder or a workbook, whose tables go by their names, or a file on its own.
    """
    taken = set((settled or {}).values())
    tables: dict[Grid, str] = {}
    for grids in groups:
        if len(grids) > 1:
            tables |= _tables_of_set(grids, taken)
    lone = [grids[0] for grids in groups if len(grids) == 1]
    tables |= {grid: _table_of(grid, scenario, len(scenario.clients) > 0) for grid in lone}
    for grid in lone if len(lone) > 1 else ():
        if tables[grid] == "clients" and is_headed_by_keys_of(
            grid, [other for other in lone if other is not grid]
        ):
            tables[grid] = "distances"
    lists = [grid for grid, table in {**tables, **(settled or {})}.items() if table == "clients"]
    nameless = [grid for grid in lists if grid in lone and not table_hinted(grid.title)]
    if nameless and len(lists) > 1:
        main = max(lists, key=lambda grid: (grid not in nameless, likeness_to_clients(grid), len(grid)))
        for grid in set(nameless) - {main}:
            # Beside a list of clients, a far shorter list with no demand is one of sites.
            is_short = 3 * len(grid) < len(main) and "demand" not in roles_among(glance(grid).columns)
            tables[grid] = "sites" if is_short else _table_of(grid, scenario, has_clients=True)
    if len(every := tables | dict(settled or {})) > 1:
        tables |= joined_by_keys(every, [grid for grid in lone if not _by_name(grid)])
    if len(tables) == 1 and lone and not taken and not scenario.tables and _is_small_matrix(lone[0]):
        tables[lone[0]] = "distances"
    tables |= track_and_jobs(tables, taken, scenario)
    tables |= charts_as_jobs(tables, taken, scenario)
    return _lone_plants_as_sites(network_tables(tables, settled or {}, scenario), taken, scenario)


def _is_small_matrix(grid: Grid) -> bool:
    """Named rows of numbers, with nothing that could place them, under headings that may be places."""
    body = glance(grid)
    if len(body.columns) < 3 or len(body) < 2 or not body.heading_line or _by_name(grid):
        return False
    corner, *rest = body.columns
    across = [heading for heading in rest if holds_numbers(body, heading) and not margin_role(heading)]
    if len(across) < 2 or roles_among(body.columns) & POSITIONS or any(map(meanings, across)):
        return False
    names, cells = body.sample(corner), [cell for heading in across for cell in body.sample(heading)]
    like_degrees = len(across) == 2 and any(re.search(r"[.,]\d{3}|°", cell) for cell in cells)
    if like_degrees or len(set(names)) < len(names) or any(map(_MEASURES.search, across)):
        return False
    if corner == "column 1":
        return not _are_towns(names) or not all(map(str.islower, across))
    if any(map(readings_as_number, across)):
        return False  # a first row of data
    is_labelled = plain_words(corner).partition(" ")[0] in DIRECTIONS or "\\" in corner or "/" in corner
    is_series = all(re.fullmatch(r"[A-Z]|\D+\d+", heading) for heading in across)
    clues = is_labelled or is_series or side_named(across[0]) or LENGTHS.search(plain_words(grid.title))
    return _are_towns(across) or (bool(clues) and not _are_towns(names))


def _are_towns(names: list[str]) -> bool:
    return sum(map(bool, locate(names[:30]))) >= 0.8 * len(names[:30])


def _lone_plants_as_sites(tables: dict[Grid, str], taken: set[str], scenario: Scenario) -> dict[Grid, str]:
    """Plants are the places to choose from, unless sites come with them or the model has both."""
    if "plants" not in tables.values() or "sites" in {*taken, *tables.values()}:
        return tables
    settings = (grid for grid, table in tables.items() if table == "settings")
    words = {as_text(cell).lower() for grid in settings for cells in grid.columns for cell in cells}
    if any(map(has_plants, (scenario.model, *words))):
        return tables
    return {grid: "sites" if table == "plants" else table for grid, table in tables.items()}


def fits(grid: Grid, table: str) -> bool:
    """A user's own file may bear the name of a table that came later, so its headings must agree."""
    spec = TABLE_SPECS.get(table)
    if spec is None or spec.since == 1:
        return True
    roles = roles_among(glance(grid).columns)
    return (
        bool(roles & {"id", "name", "lat", "x", "town", "postcode", "place"})
        if spec.is_place
        else set(spec.required) <= roles and not roles & {"lat", "x"}
    )


def _by_name(grid: Grid) -> str:
    return next((name for name in tables_named(grid.title) if fits(grid, name)), "")


def _tables_of_set(grids: Sequence[Grid], taken: set[str]) -> dict[Grid, str]:
    names = {grid: _by_name(grid) for grid in grids if not is_result(grid)}
    tables = dict.fromkeys(grids, "")
    if not {"links", "jobs", "trucks", "sites"} & {*taken, *names.values()}:  # then no robot stops there
        names |= {grid: "sites" for grid in names if plain_words(grid.title) == "stations"}
    for exact in (True, False):
        # Of 'Demand' and 'Customers', the one with positions lists the clients.
        for grid, name in sorted(
            names.items(), key=lambda item: item[1] == "clients" and likeness_to_clients(item[0]) < 2
        ):
            if name not in (*taken, *tables.values()) and (plain_words(grid.title) == name) == exact:
                tables[grid] = name
    unnamed = [grid for grid, name in names.items() if not name and len(grid) and grid.title not in _RESULTS]
    for grid in [grid for grid in unnamed if not grid.hidden and table_hinted(grid.title) == "sites"]:
        placed = [other for other in names if likeness_to_clients(other) >= 2]
        if "sites" not in {*taken, *tables.values()} and grid in placed and len(placed) > 1:
            tables[grid] = "sites"
            unnamed.remove(grid)
    if unnamed and not {"clients", "junctions"} & {*taken, *tables.values()}:
        likeliest = max(unnamed, key=lambda grid: (not grid.hidden, likeness_to_clients(grid)))
        if likeness_to_clients(likeliest) or not any(tables.values()):
            tables[likeliest] = "clients"
    return tables


def _table_of(grid: Grid, scenario: Scenario, has_clients: bool) -> str:
    if named := _by_name(grid):
        return named
    body = glance(grid)
    roles = roles_among(body.columns, HINT)
    placed = bool(roles_among(body.columns) & POSITIONS)
    if not placed and (headings_are_places(body, scenario) or _is_block_of_numbers(body)):
        return "distances"
    if (hinted := table_hinted(grid.title)) and fits(grid, hinted):
        return hinted
    for spec in TABLE_SPECS.values() if has_clients and not placed else ():
        if (
            spec.since > 1
            and not spec.is_place
            and {column.name for column in spec.columns if not column.optional} <= roles
        ):
            return spec.name
    if {"key", "value"} <= roles and not placed:
        return "settings"
    if not placed and {"site", "client"} <= roles:
        exact = roles_among(body.columns, 10)
        if "rule" in roles:
            return "rules"
        if "distance" in roles and "length" not in exact:
            return "distances"
        return "jobs" if roles & {"id", "count"} and "length" not in roles else "links"
    if not placed and "distance" in roles_among(body.columns, 10):
        return "distances"
    if "cost_per_distance" in roles:
        return "trucks"
    hints = roles_among(body.columns)
    like_sites = hints & {"opening_cost", "handling_cost", "capacity"} and "demand" not in hints
    return "sites" if has_clients and like_sites else "clients"


def _is_block_of_numbers(body: Body) -> bool:
    """Five or more columns of numbers, under headings that mean nothing to us."""
    across = list(body.columns)[1:20]
    across = [heading for heading in across if not margin_role(heading)]
    cells = blank_if_no_route(texts(cell for heading in across for cell in body.sample(heading)[:3]))
    numeric = all(readings_as_number(cell) for cell in cells if cell)
    return len(across) >= 5 and numeric and known_headings(across) == 0
