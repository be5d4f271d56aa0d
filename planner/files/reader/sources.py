"""From the files and flags of a command, or the arguments of `load`, to the parts to read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from planner.domain.errors import InputError, Notice, warning
from planner.domain.scenario import Scenario
from planner.domain.wording import listing
from planner.files.disk import shown_name
from planner.files.reader.assembly import Part
from planner.files.reader.glances import glance, lists_places
from planner.files.reader.grid import Grid
from planner.files.reader.headings import TABLES, table_named
from planner.files.reader.opening import open_source
from planner.files.reader.options import Choices
from planner.files.reader.roles import find_heading, roles_of
from planner.files.reader.table_detection import tables_of
from planner.geo.towns import country_code

_DECIMAL_MARKS = {"": "", ".": ".", ",": ",", "point": ".", "comma": ","}


@dataclass(frozen=True)
class LoadOptions:
    columns: Mapping[str, str] = field(default_factory=dict)
    sheets: Mapping[str, str] = field(default_factory=dict)
    """The sheet for each table. Under '' is the only one to read."""
    decimal: str = ""
    encoding: str = ""
    crs: str = ""
    guess_towns: bool = False
    skip_bad_rows: bool = False
    roads: Path | None = None
    country: str = ""


def parts_of(
    sources: Sequence[tuple[str, Path]], scenario: Scenario, options: LoadOptions
) -> tuple[list[Part], list[Notice]]:
    """The notices say what each file or sheet is taken for, and which are left out."""
    if options.decimal not in _DECIMAL_MARKS:
        raise InputError(f"The decimal mark '{options.decimal}' is not known. Choose point or comma.")
    for table in {*options.sheets, *(table for table, _ in sources)} - {"", *TABLES}:
        raise InputError(f"There is no table '{table}'. The tables are {', '.join(TABLES)}.")
    opened, notices = [], []
    for table, path in sources:
        grids, unread = open_source(path, options.encoding)
        if not any(map(len, grids)):
            raise InputError(f"{shown_name(path)} is empty. It needs headings, and a row for each thing.")
        if unread:
            notices.append(Notice(f"Not read, since no table has such a name: {listing(unread)}."))
        opened.append((table, grids))

    free, named = _named_outright(opened, options.sheets)
    guessed = tables_of(free, scenario, named)
    if len(guessed) == 1 and not named and not scenario.tables and "distances" not in guessed.values():
        guessed = dict.fromkeys(guessed, "clients")
    tables = {grid: table for grid, table in (guessed | named).items() if table}
    if sources and not tables:
        raise InputError(f"{shown_name(sources[0][1])} holds results, but none of a scenario's tables.")
    left_out = [grid.origin for _, grids in opened for grid in grids if len(grid) and grid not in tables]
    renamed = [
        f"{grid.origin} as {name}" for grid, name in guessed.items() if name not in ("", grid.title.lower())
    ]
    if renamed and (len(tables) > 1 or left_out):
        notices.append(Notice(f"Read {listing(renamed, 9)}."))
    if left_out:
        way_out = " To read a sheet, pass --sheet TABLE=NAME." if ", sheet " in left_out[0] else ""
        notices.append(Notice(f"Not read: {'; '.join(left_out)}.{way_out}"))
    for grid in (grid for _, grids in opened for grid in grids if grid in guessed and grid not in tables):
        if "sites" not in tables.values() and not len(scenario["sites"]) and lists_places(grid):
            flag = f'--sheet "sites={grid.title}"' if ", sheet " in grid.origin else f"sites={grid.origin}"
            text = f"{grid.origin} lists places, but is not read. If they are the sites, pass {flag}."
            notices.append(warning(text, "sites"))
        elif "plants" in tables.values() and len(grid) > 1 and table_named(grid.title) == "rates":
            text = f"{grid.origin} is not read as rates, since it does not name both ends of its lanes."
            notices.append(warning(f"{text} Add the columns From and To, or name each row.", "rates"))

    common = Choices(
        "",
        decimal=_DECIMAL_MARKS[options.decimal],
        crs=options.crs,
        country=_country(options.country),
        guess_towns=options.guess_towns,
        skip_bad_rows=options.skip_bad_rows,
    )
    mapped = _columns_by_grid(tables, options.columns)
    parts = [Part(grid, replace(common, table=name, columns=mapped[grid])) for grid, name in tables.items()]
    return parts, notices


def _country(written: str) -> str:
    if written and not country_code(written):
        raise InputError(f"No country is called '{written}'. Give its name or code, such as Germany or DE.")
    return written and country_code(written)


def _named_outright(
    opened: list[tuple[str, list[Grid]]], sheets: Mapping[str, str]
) -> tuple[list[list[Grid]], dict[Grid, str]]:
    """The groups of grids whose tables are yet to be guessed, and the grids that the user has named."""
    free: list[list[Grid]] = []
    named: dict[Grid, str] = {}
    missing = dict(sheets)
    for table, grids in opened:
        titled = {grid.sheet.casefold(): grid for grid in reversed(grids) if grid.sheet}
        titled |= {grid.title.casefold(): grid for grid in grids}
        for wanted, title in sheets.items():
            if (sheet := titled.get(title.casefold())) is None or (table and wanted not in ("", table)):
                continue
            missing.pop(wanted, None)
            if wanted:
                named[sheet] = wanted
            else:
                whole = [grid for grid in grids if grid.sheet.casefold() == title.casefold()]
                grids, titled = whole or [sheet], {}
        if not table:
            free.append([grid for grid in grids if grid not in named])
        elif not named.keys() & set(grids):
            named[titled.get(table, next(filter(len, grids), grids[0]))] = table
    for title in missing.values():
        titles = listing(dict.fromkeys(g.sheet or g.title for _, grids in opened for g in grids), 20, "or")
        raise InputError(f"There is no sheet '{title}' to read. Choose {titles}.")
    return free, named


def _columns_by_grid(tables: Mapping[Grid, str], columns: Mapping[str, str]) -> dict[Grid, dict[str, str]]:
    """A column without its table, as in demand=Tonnes, goes to each table that has both."""
    mapped: dict[Grid, dict[str, str]] = {grid: {} for grid in tables}
    with_sites = "sites" not in tables.values()
    offered = {grid: roles_of(table, with_sites and table == "clients") for grid, table in tables.items()}
    for key, heading in columns.items():
        table, _, role = key.rpartition(".")
        takers = [grid for grid in tables if role in offered[grid] and table in ("", tables[grid])]
        if not takers:
            known = dict.fromkeys(role for roles in offered.values() for role in roles)
            raise InputError(f"'{key}' is no column of the tables read. Choose {listing(known, 40, 'or')}.")
        having = [grid for grid in takers if not heading or find_heading(glance(grid), heading)]
        for grid in having or takers:
            mapped[grid][role] = heading
    return mapped
