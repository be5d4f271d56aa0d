"""Finds the table in a grid: its headings, and its rows without titles, gaps, totals and footnotes."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from statistics import median_high

import numpy as np

from planner.domain.arrays import Array, Bools, Ints
from planner.domain.wording import listing
from planner.files.numbers import is_dash, is_unit, readings_as_number
from planner.files.reader.grid import Grid, as_text
from planner.files.reader.headings import HINT, known_headings
from planner.files.reader.sparse_sheets import column_letters
from planner.files.reader.stacked_headings import joined_headings
from planner.files.reader.totals import is_total, subtotals

_ERROR_CELL = re.compile(r"#[A-Z/0]+[!?]|#N/A")
_SAMPLE = 200


@dataclass(frozen=True, eq=False)
class Body:
    grid: Grid
    columns: Mapping[str, Array]
    """By heading. Each has its own: 'column 3' stands for a missing one."""
    lines: Ints
    heading_line: int
    """0 if there are no headings."""
    overlong: Bools
    """The lines of a text file that have cells beyond the headings."""
    remarks: tuple[str, ...]
    merged: Mapping[str, list[str]] = field(default_factory=dict)
    """By heading, the ranges such as D2:D4 whose value was given to each of their cells."""
    hidden: tuple[str, ...] = ()
    """The headings of the columns that the sheet hides."""
    units: Mapping[str, str] = field(default_factory=dict)
    """By heading, what a row of units beneath it says."""

    def __len__(self) -> int:
        return len(self.lines)

    def with_unit(self, heading: str) -> str:
        """'Demand (kg)', where kg stands beneath Demand."""
        return f"{heading} ({self.units[heading]})" if heading in self.units else heading

    def sample(self, heading: str) -> list[str]:
        """Some of the column's filled cells, from all over it. Dashes and errors say nothing of its kind."""
        cells = self.columns[heading]
        spread = cells[:: max(1, len(cells) // _SAMPLE)]
        filled = spread[spread != ""]
        found = [as_text(cell) for cell in (filled if len(filled) else cells[cells != ""][:_SAMPLE])]
        return [text for text in found if not is_dash(text) and not _ERROR_CELL.fullmatch(text)] or found


def find_body(grid: Grid, heading_line: int | None = None, numbers_as_headings: bool = False) -> Body:
    """`heading_line` overrules the search for the headings. A matrix may have `numbers_as_headings`."""
    masks = {key: cells != "" for key, cells in {id(cells): cells for cells in grid.columns}.items()}
    filled = [masks[id(cells)] for cells in grid.columns]  # a sparse sheet's empty columns are one array
    counts = sum(filled, np.zeros(len(grid), dtype=np.int64))
    rows = np.flatnonzero(counts)
    if not len(rows):
        return Body(grid, {}, rows, 0, np.zeros(0, dtype=bool), ())
    if heading_line is None:
        top, headed = _top_row(grid, rows, counts, numbers_as_headings)
    else:
        top = min(max(heading_line - grid.first_line, 0), len(grid) - 1) if heading_line else int(rows[0])
        headed = heading_line > 0
    first, headings = top, [""] * len(grid.columns)
    if headed:
        first, last, headings = joined_headings(grid, top, numbers_as_headings)
        if heading_line is not None and last > top:  # the row below the chosen one is data
            first, last, headings = top, top, grid.row(top)
        top = last
    titles, rows = rows[rows < first], rows[rows >= top + headed]
    has_units = headed and len(rows) > 1 and _is_row_of_units(grid.row(rows[0]), grid.row(rows[1]))
    beneath = [text.strip("()[]") for text in grid.row(rows[0])] if has_units else [""] * len(headings)
    extras = sorted(set(_extra_rows(grid, rows, counts, headings)))
    rows = rows[~np.isin(rows, extras)]

    overlong, short = np.zeros(len(rows), dtype=bool), rows[:0]
    width = len(grid.columns)
    if grid.widths is not None and headed:
        width = int(grid.widths[first : top + 1].max())
        for mask in filled[width:]:
            overlong |= mask[rows]
        short = rows[grid.widths[rows] <= max((k for k, text in enumerate(headings) if text), default=0)]
    columns: dict[str, Array] = {}
    merged: dict[str, list[str]] = {}
    units: dict[str, str] = {}
    hidden: list[str] = []
    for index, heading in enumerate(headings[:width]):
        if heading or filled[index][rows].any():
            name = unused_name(heading or f"column {index + 1}", columns)
            columns[name] = grid.columns[index][rows]
            if ranges := _fill_merged(grid, index, rows, columns[name]):
                merged[name] = ranges
            if any(a <= index + grid.first_column <= b for a, b in grid.hidden_columns):
                hidden.append(name)
            if is_unit(beneath[index]):
                units[name] = beneath[index]

    def lines(of: Ints | list[int]) -> str:
        return f"row{'s' * (len(of) > 1)} {listing(np.asarray(of) + grid.first_line)}"

    remarks = (
        f"passed over {lines(titles)}, above the {'headings' if headed else 'table'}." * bool(len(titles)),
        f"passed over {lines(extras)}: totals, units, notes or repeated headings." * bool(extras),
        f"found fewer cells than headings in {lines(short)}; the rest count as blank." * bool(len(short)),
        "found no headings, so the first row is read as data." * (not headed and heading_line is None),
    )
    line = (top + grid.first_line) * headed
    said = tuple(filter(None, remarks))
    return Body(grid, columns, rows + grid.first_line, line, overlong, said, merged, tuple(hidden), units)


def _fill_merged(grid: Grid, index: int, rows: Ints, cells: Array) -> list[str]:
    """A merged value holds for each of its rows, and a number for each of its columns too."""
    ranges = []
    for top, left, bottom, right in grid.merged:
        if not (left <= index <= right and len(rows) and rows[0] <= top <= rows[-1]):
            continue
        value = grid.columns[left][top]
        start, end = np.searchsorted(rows, (top, bottom + 1))
        if value != "" and (end - start > 1 if index == left else end > start and type(value) is float):
            cells[start:end] = value
            corners = ((left, top), (right, bottom))
            ranges.append(
                ":".join(f"{column_letters(c + grid.first_column)}{r + grid.first_line}" for c, r in corners)
            )
    return ranges


def unused_name(name: str, taken: Mapping[str, object] | set[str], number: int = 2) -> str:
    """`name`, or if that is taken, 'name (2)'."""
    free = name
    while free in taken:
        free, number = f"{name} ({number})", number + 1
    return free


def _top_row(grid: Grid, rows: Ints, counts: Ints, numbers_as_headings: bool) -> tuple[int, bool]:
    """The first row of the table, and whether it holds headings."""
    if grid.first_line == 0:
        return 0, True
    usual = median_high(counts[rows[:_SAMPLE]].tolist())
    leading = {int(row): grid.row(row) for row in rows[:40]}
    known = {row: known_headings(cells) for row, cells in leading.items()}

    def numbers(row: int) -> list[str]:
        return [cell for cell in leading[row][:100] if cell and readings_as_number(cell)]

    def is_wide(row: int) -> bool:
        lacks_corner = counts[row] == usual - 1 and not leading[row][0] and numbers_as_headings
        return bool(counts[row] >= max(0.6 * usual, min(2, usual)) or lacks_corner)

    top = next(filter(is_wide, leading), int(rows[0]))
    if usual == 1:
        top = next((row for row in leading if known[row]), top)
    surest = next((row for row in leading if known[row] >= 2 and not numbers(row)), None)
    if surest is not None and (surest < top or (known[top] < 2 and counts[surest] >= counts[top])):
        return surest, True
    below = [row for row in leading if row > top][:2]
    if (
        len(below) == 2
        and counts[below[0]] > counts[top]
        and not numbers(below[0])
        and numbers(below[1])
        and not known[top]
    ):
        return below[0], True  # the first row only groups the headings beneath it
    if numbers_as_headings or known[top]:
        return top, True
    years = all(re.fullmatch(r"(19|20)\d\d", cell) for cell in numbers(top))
    return top, years and (not numbers(top) or known_headings(leading[top], HINT + 99) > 0)


def _extra_rows(grid: Grid, rows: Ints, counts: Ints, headings: list[str]) -> Iterator[int]:
    if len(rows) < 2 or grid.first_line == 0:
        return
    if sum(map(bool, headings)) > 1:
        first = next(k for k, heading in enumerate(headings) if heading)
        yield from (
            row for row in rows[grid.columns[first][rows] == headings[first]] if grid.row(row) == headings
        )
    if _is_row_of_units(grid.row(rows[0]), grid.row(rows[1])):
        yield rows[0]
    usual = int(np.partition(counts[rows], len(rows) // 2)[len(rows) // 2])
    banners = [top for top, left, _, right in grid.merged if 2 * (right - left) >= usual > 2]
    within = [
        *subtotals(grid, headings, rows, counts, usual),
        *rows[np.isin(rows, banners) & (counts[rows] == 1)],
    ]
    if 0 < len(set(within)) < len(rows):
        yield from within
        rows = rows[~np.isin(rows, within)]
    end = len(rows)
    while usual > 1 and end > max(1, len(rows) - 10) and counts[rows[end - 1]] == 1:
        end -= 1
    ends_in_total = is_total(grid, headings, rows[end - 1], rows[: end - 1], counts[rows[end - 1]] < usual)
    if ends_in_total:
        yield rows[end - 1]
    for k in range(end, len(rows)):
        text = "".join(grid.row(rows[k]))
        set_apart = ends_in_total or rows[end] > rows[end - 1] + 1
        is_note = (set_apart and " " in text) or text.startswith(("# ", "```", "---"))
        if is_note or is_total(grid, headings, rows[k], rows[:end], gappy=True):
            yield rows[k]


def _is_row_of_units(cells: list[str], below: list[str]) -> bool:
    """Units or dashes under the headings. A row that starts with a bare word is data: an id may be 't'."""
    bare = [text.strip("()[]-=–").lower() for text in cells]
    first = next(k for k, text in enumerate(below) if text)
    if bare[first] and bare[first] == cells[first].lower():
        return False
    known = (not text or is_unit(text) or text in ("°", "deg", "degrees") for text in bare)
    return all(known) and any(map(readings_as_number, below[:100]))
