"""Finds the sheets and files that hold more about the places of another, by the keys that they share."""

import re

from planner.domain.arrays import texts
from planner.domain.table import Table
from planner.files.reader.glances import glance, is_result, likeness_to_clients
from planner.files.reader.grid import Grid, as_text, as_texts
from planner.files.reader.headings import (
    known_headings,
    meanings,
    plain_words,
    roles_among,
)
from planner.files.reader.joins import JOINED, POSITIONS, key_heading

LENGTHS = re.compile(r"\b(dist|km|miles|mileage|time|minutes|hours|travel|driv|od\b|matrix|entfernung)")


def joined_by_keys(tables: dict[Grid, str], guessed: list[Grid]) -> dict[Grid, str]:
    """The grids left over, or only guessed at, that hold more about the places of another."""
    open_grids = [
        grid
        for grid, table in tables.items()
        if (not table or (grid in guessed and table in JOINED))
        and len(grid)
        and not grid.hidden
        and not is_result(grid)
    ]
    lists = {}
    for name in JOINED if open_grids else ():
        if grids := [grid for grid, table in tables.items() if table == name]:
            main = max(grids, key=lambda grid: likeness_to_clients(grid) >= 2)
            lists[name] = _places_in(main, name)
    found: dict[Grid, str] = {}
    for grid in open_grids:
        table, body = tables[grid], glance(grid)
        roles = roles_among(body.columns)
        for name, (main, places, own) in lists.items():
            lacking = (roles - own) & (JOINED[name] | (set() if own & POSITIONS else POSITIONS))
            if main is not grid and lacking and not (own & POSITIONS and roles & {"lat", "x"}):
                found |= {grid: name} if key_heading(body, places) else {}
        if (
            not table
            and grid not in found
            and not {"distances", "links"} & {*tables.values(), *found.values()}
        ):
            mains = [main for main, _, _ in lists.values()]
            keyed = sum(bool(key_heading(body, places)) for _, places, _ in lists.values())
            in_pairs = keyed == len(lists) > 0 and {"site", "client"} <= roles
            is_matrix = is_headed_by_keys_of(grid, mains)
            if (is_matrix and LENGTHS.search(plain_words(grid.title))) or (
                in_pairs and any(LENGTHS.search(plain_words(text)) for text in (grid.title, *body.columns))
            ):
                found[grid] = "distances"
    return found


def _places_in(grid: Grid, table: str) -> tuple[Grid, Table, set[str]]:
    """The grid, everything in it that may be a key, and the roles of its headings."""
    body = glance(grid)
    columns = [
        as_texts(cells)
        for k, cells in enumerate(grid.columns[:30])
        if k < 1
        or any(meanings(as_text(cell)).keys() & {"id", "name"} for cell in cells[:20] if type(cell) is str)
    ]
    keys = {key for cells in columns for key in cells.tolist()} - {"", *body.columns}
    return grid, Table(table, {"id": texts(keys)}), roles_among(body.columns)


def is_headed_by_keys_of(grid: Grid, others: list[Grid]) -> bool:
    """Whether its headings are things that the other files list."""
    across = set(list(glance(grid).columns)[1:])
    keys = {as_text(cell) for other in others for cells in other.columns[:3] for cell in cells[1:20_000]}
    return 2 * len(across & keys) > len(across) and known_headings(across) == 0
