"""Finds the table in a grid: its headings, and its rows without titles, gaps, totals and footnotes."""

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from statistics import median_high

import numpy as np

from planner.domain.arrays import Array, Bools, Ints
from planner.domain.wording import listing
from planner.files.numbers import is_unit, parse_number
from planner.files.reader.grid import Grid, as_text
from planner.files.reader.headings import HINT, known_headings, meanings

_TOTAL = re.compile(
    r"(grand |sub-? ?)?(totals?|sum|summe|gesamt|gesamtsumme|gesamtergebnis|totaal|totale|suma|soma)"
    r"( general| général| geral)?( ?\(.*\))? ?:?",
    re.IGNORECASE,
)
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

    def __len__(self) -> int:
        return len(self.lines)

    def sample(self, heading: str) -> list[str]:
        """Some of the column's filled cells, from all over it."""
        cells = self.columns[heading]
        spread = cells[:: max(1, len(cells) // _SAMPLE)]
        filled = spread[spread != ""]
        return [as_text(cell) for cell in (filled if len(filled) else cells[cells != ""][:_SAMPLE])]


def readings_as_number(text: str) -> list[float]:
    """Its values with either decimal mark: none if it is not a number."""
    values = []
    for mark in ".,":
        with suppress(ValueError):
            values.append(parse_number(text, mark))
    return values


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
    headings = grid.row(top) if headed else [""] * len(grid.columns)
    titles, rows = rows[rows < top], rows[rows >= top + headed]
    extras = sorted(set(_extra_rows(grid, rows, filled, counts, headings)))
    rows = np.setdiff1d(rows, extras, assume_unique=True) if extras else rows

    overlong, short = np.zeros(len(rows), dtype=bool), rows[:0]
    width = len(grid.columns)
    if grid.widths is not None and headed:
        width = int(grid.widths[top])
        for mask in filled[width:]:
            overlong |= mask[rows]
        short = rows[grid.widths[rows] <= max((k for k, text in enumerate(headings) if text), default=0)]
    columns: dict[str, Array] = {}
    for index, heading in enumerate(headings[:width]):
        if heading or filled[index][rows].any():
            columns[unused_name(heading or f"column {index + 1}", columns)] = grid.columns[index][rows]

    def lines(of: Ints | list[int]) -> str:
        return f"row{'s' * (len(of) > 1)} {listing(np.asarray(of) + grid.first_line)}"

    remarks = (
        f"passed over {lines(titles)}, above the {'headings' if headed else 'table'}." * bool(len(titles)),
        f"passed over {lines(extras)}: totals, units, notes or repeated headings." * bool(extras),
        f"found fewer cells than headings in {lines(short)}; the rest count as blank." * bool(len(short)),
        "found no headings, so the first row is read as data." * (not headed and heading_line is None),
    )
    line = (top + grid.first_line) * headed
    return Body(grid, columns, rows + grid.first_line, line, overlong, tuple(filter(None, remarks)))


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


def _extra_rows(
    grid: Grid, rows: Ints, filled: list[Bools], counts: Ints, headings: list[str]
) -> Iterator[int]:
    if len(rows) < 2 or grid.first_line == 0:
        return
    if sum(map(bool, headings)) > 1:
        first = next(k for k, heading in enumerate(headings) if heading)
        yield from (
            row for row in rows[grid.columns[first][rows] == headings[first]] if grid.row(row) == headings
        )
    if _is_row_of_units(grid.row(rows[0]), grid.row(rows[1])):
        yield rows[0]
    usual = median_high(counts[rows].tolist())
    end = len(rows)
    while usual > 1 and end > max(1, len(rows) - 10) and counts[rows[end - 1]] == 1:
        end -= 1
    ends_in_total = _is_total(grid, headings, rows[end - 1], rows[: end - 1], counts[rows[end - 1]] < usual)
    if ends_in_total:
        yield rows[end - 1]
    for k in range(end, len(rows)):
        text = "".join(grid.row(rows[k]))
        set_apart = ends_in_total or rows[end] > rows[end - 1] + 1
        is_note = (set_apart and " " in text) or text.startswith(("# ", "```", "---"))
        if is_note or _is_total(grid, headings, rows[k], rows[:end], gappy=True):
            yield rows[k]
    gappy = rows[: end - 1][counts[rows[: end - 1]] < usual]
    for cells, mask in list(zip(grid.columns, filled, strict=True))[:3]:
        for row in gappy[mask[gappy]]:
            if _TOTAL.fullmatch(as_text(cells[row])) and _is_total(grid, headings, row, rows[:0], gappy=True):
                yield row


def _is_row_of_units(cells: list[str], below: list[str]) -> bool:
    """Units or dashes under the headings. A row that starts with a bare word is data: an id may be 't'."""
    bare = [text.strip("()[]-=–").lower() for text in cells]
    first = next(k for k, text in enumerate(below) if text)
    if bare[first] and bare[first] == cells[first].lower():
        return False
    known = (not text or is_unit(text) or text in ("°", "deg", "degrees") for text in bare)
    return all(known) and any(map(readings_as_number, below[:100]))


def _is_total(grid: Grid, headings: list[str], row: int, above: Ints, gappy: bool) -> bool:
    """A customer may be called Total, so the word alone is not enough. `gappy`: it has unusual blanks."""
    cells = [(index, text) for index, text in enumerate(grid.row(row)) if text]
    labelled = bool(_TOTAL.fullmatch(cells[0][1]))
    numbers = {index: readings_as_number(text) for index, text in cells[labelled:]}
    if not all(numbers.values()):
        return False
    placed = any(meanings(headings[index]).keys() & {"lat", "x"} for index in numbers)
    if labelled and gappy and not placed:
        return True
    if len(above) < 2 or not (labelled or (gappy and any(grid.row(above[0])[: cells[0][0]]))):
        return False
    sums = [_adds_up(grid.columns[index][above], values) for index, values in numbers.items()]
    return any(sums) if labelled and not placed else all(sums)


def _adds_up(cells: Array, totals: list[float]) -> bool:
    try:
        sums = [float(cells[cells != ""].astype(float).sum())]
    except ValueError:
        values = [readings_as_number(as_text(cell)) or [0.0] for cell in cells]
        sums = [sum(value[k] for value in values) for k in (0, -1)]
    return any(total and math.isclose(total, found, rel_tol=1e-4) for total in totals for found in sums)
