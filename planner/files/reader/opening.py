"""A file or folder to grids. The content tells the format, since exports are often misnamed."""

import re
from dataclasses import replace
from pathlib import Path

from planner.domain.errors import InputError
from planner.domain.schema import PLACE_TABLES
from planner.files.disk import read_bytes, shown_name
from planner.files.project_format import FORMAT
from planner.files.reader.decoding import decode
from planner.files.reader.delimited import text_grid
from planner.files.reader.geojson import json_grid
from planner.files.reader.gis.formats import GIS_SUFFIXES, gis_grids, main_file, refuse_unread_format
from planner.files.reader.grid import Grid, Progress, part_of, unwatched
from planner.files.reader.headings import table_named
from planner.files.reader.separate_tables import separate_tables
from planner.files.reader.text_size import require_modest_text
from planner.files.reader.workbook import is_workbook_content, workbook_grids
from planner.files.transaction import recover_folder

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".geojson", ".json")


_CHART = re.compile(r"trips|loads|moves|from.?to", re.IGNORECASE)
_JOINED = re.compile(r"^(order|sales|shipment|volume|demand|travel|driv)", re.IGNORECASE)
"""The names of files that may hold demand or distances, to be joined by key."""


def open_source(
    path: Path, encoding: str = "", progress: Progress = unwatched
) -> tuple[list[Grid], list[str]]:
    """The grids of a file or folder, and the names of the folder's files that were passed over."""
    refuse_unread_format(path)
    if not path.is_dir():
        return _file_grids(main_file(path), encoding, progress), []
    recover_folder(path)
    files, others = _folder_files(path)
    grids = []
    for done, file in enumerate(files):
        found = _file_grids(file, encoding, part_of(progress, done, len(files)))
        if table_named(file.stem) and not any(table_named(grid.title) for grid in found):
            first = next((grid for grid in found if len(grid)), None)
            found = [replace(grid, title=file.stem) if grid is first else grid for grid in found]
        grids += found
    return grids, list(map(shown_name, others))


def _file_grids(path: Path, encoding: str, progress: Progress) -> list[Grid]:
    grids = _content_grids(path, encoding, progress)
    return [replace(table, path=path.absolute()) for grid in grids for table in separate_tables(grid)]


def _content_grids(path: Path, encoding: str, progress: Progress) -> list[Grid]:
    name = shown_name(path)
    if path.suffix.lower() not in (*GIS_SUFFIXES, ".dbf"):
        require_modest_text(path, name)
    content = read_bytes(path)
    if layers := gis_grids(path, content, encoding):
        return layers
    title = Path(name).stem
    if is_workbook_content(content):
        grids = workbook_grids(content, name, progress)
        if len(grids) == 1 and not table_named(grids[0].title):
            return [replace(grids[0], title=title)]
        return grids
    text, guess = decode(content, name, encoding)
    del content
    start = text[:2000].lstrip()
    if start.startswith("{") and f'"{FORMAT}"' in start:
        raise InputError(f"{name} is a planner project. Give it a name that ends in .planner, and open it.")
    if start.lower().startswith(("<?xml", "<!doctype", "<html", "<table", "%pdf")):
        raise InputError(f"{name} is a web page, XML or PDF. Open it in a spreadsheet and save it as CSV.")
    is_json = path.suffix.lower().endswith("json") or "".join(start.split()).startswith(('{"', '[{"'))
    grid = json_grid(text, name, title) if is_json else text_grid(text, name, title, progress)
    return [replace(grid, encoding_guess=guess)]


def _folder_files(folder: Path) -> tuple[list[Path], list[Path]]:
    """The files that bear a table's name, or else the only file; and the other files that may be tables."""
    try:
        entries = sorted(folder.iterdir())
    except OSError as fault:
        raise InputError(f"{folder} cannot be read: {fault.strerror}.") from None
    files = [
        path
        for suffix in (*TABLE_SUFFIXES, *GIS_SUFFIXES)
        for path in entries
        if path.suffix.lower() == suffix and not path.name.startswith((".", "~$")) and not path.is_dir()
    ]
    layers = [path for path in files if path.suffix.lower() in GIS_SUFFIXES]
    plain = [path for path in files if path not in layers]
    named = [path for path in plain if table_named(path.stem)]
    lacking = set(PLACE_TABLES) - {table_named(path.stem) for path in named}
    named += [path for path in layers if table_named(path.stem) in lacking]
    tables = named or [path for path in plain if path.suffix.lower() not in (".txt", ".json")] or layers
    tables = tables + [path for path in files if named and path not in named and _JOINED.search(path.stem)]
    if {table_named(path.stem) for path in named} & {"links", "jobs", "clients"} == {"links"}:
        tables += [path for path in plain if path not in tables and _CHART.search(path.stem)]
    if not named and len(tables) != 1:
        raise InputError(
            f"The folder {folder} has no clients.csv or other table by name. "
            "Rename its files, or name each one, as in clients=FILE sites=FILE."
        )
    return tables, [path for path in files if path not in tables]
