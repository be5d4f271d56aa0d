"""Tables that share a sheet, side by side or one below the other, as grids of their own."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from planner.files.numbers import readings_as_number
from planner.files.reader.glances import is_for_people
from planner.files.reader.grid import Grid
from planner.files.reader.headings import HINT, known_headings, meanings, table_hinted, table_named
from planner.files.reader.sparse_sheets import column_letters

_POSITIONS = {"lat", "x", "town"}
_MOST_STACKED_CELLS = 500_000
_WIDEST = 200


def separate_tables(grid: Grid) -> list[Grid]:
    if not grid.first_line or len(grid.columns) > _WIDEST or grid.title == "summary" or is_for_people(grid):
        return [grid]
    parts = [part for strip in _side_by_side(grid) for part in _stacked(strip)]
    if len(parts) == 1:
        return [grid]
    titles = [_title(part) for part in parts]
    if table_named(titles[0]) in ("", table_named(grid.title) or "clients"):
        titles[0] = grid.title
    kinds = [table_named(title) for title in titles]
    kinds[0] = kinds[0] or "clients" * ("clients" not in kinds)
    doubt = ""
    if not all(kinds) or len(set(kinds)) < len(kinds):
        doubt = (
            f"there are {len(parts)} tables here, and not all say what they are, so some may be left out. "
            "Join those that are one list, and write Customers or Depots above each."
        )
    return [
        replace(part, title=title or f"{grid.title} {number}", layout_doubt=doubt)
        for number, (part, title) in enumerate(zip(parts, titles, strict=True), 1)
    ]


def _are_headings(cells: list[str]) -> bool:
    known = known_headings(cells)
    return bool(known and known_headings(cells, HINT + 99) > 1 and not any(map(readings_as_number, cells)))


def _heading_row(grid: Grid) -> int | None:
    top = next((row for row in range(min(len(grid), 40)) if _are_headings(grid.row(row))), None)
    if top is None or top + 1 == len(grid) or not _are_headings(below := grid.row(top + 1)):
        return top
    return top + (known_headings(below) > known_headings(grid.row(top)))  # under captions or groups


def _roles(headings: list[str]) -> set[str]:
    return {role for heading in headings for role, rank in meanings(heading).items() if rank < HINT}


def _table_listing(heading: str) -> str:
    """'Depots', for a heading such as 'Depot name'."""
    word = heading.partition(" ")[0]
    return next(filter(table_named, (word, f"{word}s")), "")


def _title(part: Grid) -> str:
    """The caption above it, or else its first heading, if that names a table."""
    top = _heading_row(part) or 0
    for row in range(top - 1, -1, -1):
        caption = [text for text in part.row(row) if text]
        if len(caption) == 1 and (hinted := table_hinted(caption[0])):
            return caption[0] if table_named(caption[0]) else hinted
    headings = [text for text in part.row(top) if text]
    roles = _roles(headings)
    if {"key", "value"} <= roles:
        return "settings"
    if not roles & _POSITIONS and {"site", "client", "distance"} <= roles:
        return "distances"
    if named := next(filter(None, map(_table_listing, headings[:2])), ""):
        return named
    return "sites" if roles & {"opening_cost", "capacity"} and "demand" not in roles else ""


def _side_by_side(grid: Grid) -> list[Grid]:
    if (top := _heading_row(grid)) is None:
        return [grid]
    headings, width = grid.row(top), len(grid.columns)
    gaps = [
        not heading and not any(cells[top:]) for heading, cells in zip(headings, grid.columns, strict=True)
    ]
    starts = [k for k in range(2, width - 1) if not gaps[k] and (gaps[k - 1] or _table_listing(headings[k]))]
    cuts = [0]
    for start in starts:
        end = next((k for k in range(start, width) if gaps[k]), width)
        left, right = (replace(grid, columns=grid.columns[a:b]) for a, b in ((cuts[-1], start), (start, end)))
        if _are_apart(left, right, gaps[start - 1]):
            cuts.append(start)
    if len(cuts) == 1:
        return [grid]
    return [
        replace(
            grid,
            origin=f"{grid.origin}, columns {column_letters(a)} to {column_letters(b - 1 - gaps[b - 1])}",
            columns=grid.columns[a:b],
            widths=None,
            first_column=a,
            merged=tuple((r, c - a, s, min(d, b - 1) - a) for r, c, s, d in grid.merged if a <= c < b),
        )
        for a, b in pairwise([*cuts, width])
    ]


def _are_apart(left: Grid, right: Grid, gap: bool) -> bool:
    """An empty column alone may only be spacing within one table."""
    left_top, right_top = _heading_row(left), _heading_row(right)
    if left_top is None or right_top is None:
        return False
    on_left, on_right = _positions(left, left_top), _positions(right, right_top)
    if gap and on_left & on_right:
        return True
    keyed = _roles(right.row(right_top)[:1]) & {"id", "name", "key", "site"}
    if not (on_left & on_right or (gap and keyed and _title(right))):
        return False
    left_rows, right_rows = _filled_rows(left), _filled_rows(right)
    unbroken = (np.diff(right_rows[right_rows > right_top]) == 1).all()
    return bool((gap and on_left and on_right) or (unbroken and left_rows[-1] != right_rows[-1]))


def _positions(grid: Grid, top: int) -> set[str]:
    """The headings may take two rows."""
    below = grid.row(min(top + 1, len(grid) - 1))
    return _roles(grid.row(top) + below * _are_headings(below)) & _POSITIONS


def _filled_rows(grid: Grid) -> np.ndarray:
    return np.flatnonzero(np.any([cells != "" for cells in grid.columns], axis=0))


def _stacked(grid: Grid) -> list[Grid]:
    if len(grid) * len(grid.columns) > _MOST_STACKED_CELLS or (top := _heading_row(grid)) is None:
        return [grid]
    rows, cuts, headings = _filled_rows(grid), [0], grid.row(top)
    for k in np.flatnonzero((np.diff(rows[:-1]) > 1) & (rows[:-2] > top)) + 1:
        first = [text for text in grid.row(rows[k]) if text]
        captioned = len(first) == 1
        cells = grid.row(rows[k + captioned])
        repeated = [text for text in cells if text] == [text for text in headings if text]
        if _are_headings(cells) and (not repeated or (captioned and table_named(first[0]))):
            cuts.append(int(rows[k]))
            headings = cells
    if len(cuts) == 1:
        return [grid]
    return [
        replace(
            grid,
            columns=tuple(cells[a:b] for cells in grid.columns),
            origin=f"{grid.origin}, from row {a + grid.first_line}" if a else grid.origin,
            widths=None if grid.widths is None else grid.widths[a:b],
            first_line=grid.first_line + a,
            merged=tuple((r - a, c, s - a, d) for r, c, s, d in grid.merged if a <= r < b),
        )
        for a, b in pairwise([*cuts, len(grid)])
    ]
