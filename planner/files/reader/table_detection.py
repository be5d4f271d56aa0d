"""Guesses which table each grid is: by its name, else by its headings."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from planner.domain.result_schema import RESULT_TABLES
from planner.domain.scenario import Scenario
from planner.domain.schema import TABLE_SPECS
from planner.files.reader.distance_table import headings_are_places
from planner.files.reader.grid import Grid, as_text
from planner.files.reader.header_detection import Body, find_body, readings_as_number
from planner.files.reader.headings import (
    HINT,
    known_headings,
    meanings,
    plain_words,
    table_hinted,
    tables_named,
)
from planner.models.catalog import MODELS

_FIRST_ROWS = 200
_RESULTS = ("summary", "sweep")


def glance(grid: Grid) -> Body:
    """The top of the table, which is enough to tell what it is."""
    top = replace(grid, columns=tuple(cells[:_FIRST_ROWS] for cells in grid.columns), widths=None)
    return find_body(top, numbers_as_headings=True)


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
        if tables[grid] == "clients" and _is_headed_by_keys_of(
            grid, [other for other in lone if other is not grid]
        ):
            tables[grid] = "distances"
    lists = [grid for grid, table in {**tables, **(settled or {})}.items() if table == "clients"]
    nameless = [grid for grid in lists if grid in lone and not table_hinted(grid.title)]
    if nameless and len(lists) > 1:
        main = max(lists, key=lambda grid: (grid not in nameless, _likeness_to_clients(grid), len(grid)))
        for grid in set(nameless) - {main}:
            # Beside a list of clients, a far shorter list with no demand is one of sites.
            is_short = 3 * len(grid) < len(main) and "demand" not in _roles_in(glance(grid), HINT + 99)
            tables[grid] = "sites" if is_short else _table_of(grid, scenario, has_clients=True)
    return _lone_plants_as_sites(tables, taken, scenario)


def _lone_plants_as_sites(tables: dict[Grid, str], taken: set[str], scenario: Scenario) -> dict[Grid, str]:
    """Plants are the places to choose from, unless sites come with them or the model has both."""
    if "plants" not in tables.values() or "sites" in {*taken, *tables.values()}:
        return tables
    settings = (grid for grid, table in tables.items() if table == "settings")
    words = {as_text(cell).lower() for grid in settings for cells in grid.columns for cell in cells}
    if any("plants" in MODELS[name].columns for name in MODELS.keys() & {scenario.model, *words}):
        return tables
    return {grid: "sites" if table == "plants" else table for grid, table in tables.items()}


def fits(grid: Grid, table: str) -> bool:
    """A user's own file may bear the name of a table that came later, so its headings must agree."""
    spec = TABLE_SPECS.get(table)
    if spec is None or spec.since == 1:
        return True
    roles = _roles_in(glance(grid), HINT + 99)
    return bool(roles & {"id", "name", "lat", "x", "town"}) if spec.is_place else set(spec.required) <= roles


def _by_name(grid: Grid) -> str:
    return next((name for name in tables_named(grid.title) if fits(grid, name)), "")


def _tables_of_set(grids: Sequence[Grid], taken: set[str]) -> dict[Grid, str]:
    names = {grid: _by_name(grid) for grid in grids if not _is_result(grid)}
    tables = dict.fromkeys(grids, "")
    for exact in (True, False):
        for grid, name in names.items():
            if name not in (*taken, *tables.values()) and (plain_words(grid.title) == name) == exact:
                tables[grid] = name
    unnamed = [grid for grid, name in names.items() if not name and len(grid) and grid.title not in _RESULTS]
    if unnamed and not {"clients", "junctions"} & {*taken, *tables.values()}:
        likeliest = max(unnamed, key=lambda grid: (not grid.hidden, _likeness_to_clients(grid)))
        if _likeness_to_clients(likeliest) or not any(tables.values()):
            tables[likeliest] = "clients"
    return tables


def _table_of(grid: Grid, scenario: Scenario, has_clients: bool) -> str:
    if named := _by_name(grid):
        return named
    body = glance(grid)
    roles = _roles_in(body, HINT)
    placed = bool(_roles_in(body, HINT + 99) & {"lat", "x", "town"})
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
        exact = _roles_in(body, 10)
        if "rule" in roles:
            return "rules"
        if "distance" in roles and "length" not in exact:
            return "distances"
        return "jobs" if roles & {"id", "count"} and "length" not in roles else "links"
    if not placed and "distance" in _roles_in(body, 10):
        return "distances"
    if "cost_per_distance" in roles:
        return "trucks"
    hints = _roles_in(body, HINT + 99)
    like_sites = hints & {"opening_cost", "handling_cost", "capacity"} and "demand" not in hints
    return "sites" if has_clients and like_sites else "clients"


def _is_headed_by_keys_of(grid: Grid, others: list[Grid]) -> bool:
    """Whether its headings are things that the other files list."""
    across = set(list(glance(grid).columns)[1:])
    keys = {as_text(cell) for other in others for cells in other.columns[:3] for cell in cells[1:20_000]}
    return 2 * len(across & keys) > len(across) and known_headings(across) == 0


def _is_block_of_numbers(body: Body) -> bool:
    """Five or more columns of numbers, under headings that mean nothing to us."""
    across = list(body.columns)[1:20]
    numeric = all(readings_as_number(cell) for heading in across for cell in body.sample(heading)[:3])
    return len(across) >= 5 and numeric and known_headings(across) == 0


def _roles_in(body: Body, surer_than: int) -> set[str]:
    headings = list(body.columns)[:100]
    return {role for heading in headings for role, rank in meanings(heading).items() if rank < surer_than}


def _likeness_to_clients(grid: Grid) -> int:
    roles = _roles_in(glance(grid), HINT + 99)
    return 2 * bool(roles & {"lat", "x", "town"}) + ("demand" in roles)


def _is_result(grid: Grid) -> bool:
    """An exported plan may lie beside the input, and its facilities are not the sites."""
    schema = RESULT_TABLES.get(grid.title)
    return bool(schema and len(grid)) and grid.row(0)[:3] == list(schema or ())[:3]
