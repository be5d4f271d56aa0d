"""Loads a scenario from files, for the command line and the API."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

from planner.domain.errors import InputError
from planner.domain.scenario import Scenario
from planner.files.disk import shown_name
from planner.files.project_file import is_project, read_project
from planner.files.reader.assembly import assemble
from planner.files.reader.grid_reading import COLUMNS_USED
from planner.files.reader.sources import LoadOptions, parts_of
from planner.files.roads import is_road_file, read_roads, with_roads
from planner.geo.resolved import resolve

FilePath: TypeAlias = str | os.PathLike[str]


def load(
    path: FilePath | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    sheet: str | Mapping[str, str] | None = None,
    decimal: str = "",
    encoding: str = "",
    crs: str = "",
    country: str = "",
    guess_towns: bool = False,
    skip_bad_rows: bool = False,
    roads: FilePath | None = None,
    **tables: FilePath,
) -> Scenario:
    """Reads a folder, a workbook, a project, or one table as the clients. Bad input raises InputError.

    `tables` names a file for a table, as in sites="depots.csv". `columns` names the heading for a column, as
    in {"demand": "Tonnes"}. What was assumed or passed over is in the scenario's `notices`.
    """
    sources = [("", Path(path))] if path is not None else []
    sources += [(name, Path(file)) for name, file in tables.items()]
    sheets = {"": sheet} if isinstance(sheet, str) else sheet or {}
    road_file = None if roads is None else Path(roads)
    options = LoadOptions(
        columns or {}, sheets, decimal, encoding, crs, guess_towns, skip_bad_rows, road_file, country
    )
    return load_sources(sources, options)


def load_sources(sources: Sequence[tuple[str, Path]], options: LoadOptions) -> Scenario:
    """Each source is a table's name, or '' to find out, and a path."""
    if not sources:
        raise InputError("Name a folder, a workbook, a project or a table to load.")
    first = sources[0][1]
    scenario = Scenario(name=shown_name(first) if first.is_dir() else Path(shown_name(first)).stem)
    if is_project(first) and not first.is_dir():
        scenario = replace(read_project(first).current.scenario, sources=frozenset([first.absolute()]))
        sources = sources[1:]
    if options.roads is None and (
        found := [path for table, path in sources if not table and is_road_file(path)]
    ):
        options, sources = replace(options, roads=found[0]), [item for item in sources if item[1] != found[0]]
    parts, notices = parts_of(sources, scenario, options)
    if parts:
        assembly = assemble(parts, scenario)
        if assembly.errors:
            faulty = {problem.table for problem in assembly.errors}
            how_read = [n for n in assembly.problems if n.column == COLUMNS_USED and n.table in faulty]
            raise InputError([*assembly.errors, *how_read])
        # The rows of these problems are rows of a file, not of the finished table.
        notices += [
            replace(problem, rows=(), column="")
            for problem in assembly.problems
            if problem.severity != "warning"
        ]
        scenario = replace(
            assembly.scenario, notices=tuple(dict.fromkeys((*assembly.scenario.notices, *notices)))
        )
        if not any(map(len, scenario.tables.values())):
            raise InputError(f"{shown_name(first)} has no rows of data. Fill in at least the clients.")
    if options.roads is not None:
        scenario = with_roads(scenario, read_roads(options.roads))
        scenario = replace(scenario, sources=scenario.sources | {options.roads.absolute()})
    resolve(scenario).require_valid()
    return scenario
