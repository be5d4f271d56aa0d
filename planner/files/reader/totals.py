"""Tells totals and subtotals from the rows that they add up."""

import math
import re
from collections.abc import Iterator

import numpy as np

from planner.domain.arrays import Array, Ints
from planner.files.numbers import is_dash, readings_as_number
from planner.files.reader.grid import Grid, as_text
from planner.files.reader.headings import meanings
from planner.files.reader.sheet_marks import NO_VALUE

_WORD = (
    r"(?:grand |sub-? ?|sous-|zwischen|teil)?"
    r"(?:totals?|sum|summe|gesamt|gesamtsumme|gesamtergebnis|ergebnis|totaal|totale|suma|soma|somme)"
)
_TOTAL = re.compile(rf"{_WORD}( general| général| geral)?( ?\(.*\))? ?:?", re.IGNORECASE)
_GROUP_TOTAL = re.compile(
    rf"{_WORD}(?: for| of)?[ :-]+(.+?):?|(.+?)[ :-]+(?:{_WORD}|result|average|count):?", re.IGNORECASE
)
_STEMS = ("tota", "sum", "som", "gesamt", "ergebnis", "result", "average", "count")
"""Every label has one of these."""
_FEW_ROWS = 20_000


def subtotals(grid: Grid, headings: list[str], rows: Ints, counts: Ints, usual: int) -> Iterator[int]:
    """Rows such as 'South Total', or a bare sum, above or below their group."""
    gappy = counts[rows] < usual
    suspects = np.arange(len(rows)) if len(rows) <= _FEW_ROWS else np.flatnonzero(gappy)
    labelled: dict[int, int] = {}
    first = next((k for k, heading in enumerate(headings) if heading), 0)
    for index, column in list(enumerate(grid.columns))[: first + 4]:
        cells = column[rows[suspects]].tolist()
        if labels := _labels_among(cells):
            labelled |= {int(k): index for k, cell in zip(suspects, cells, strict=True) if cell in labels}
    if 0 < len(labelled) < len(rows):  # with small groups, totals are the usual row
        usual = max(usual, int(np.median(np.delete(counts[rows], list(labelled)))))
        gappy = counts[rows] < usual
    bare = (
        set(np.flatnonzero(gappy & (2 * counts[rows] <= usual))[:2000].tolist()) if any(headings) else set()
    )
    marks, start, kept = sorted(labelled.keys() | bare), 0, np.ones(len(rows), dtype=bool)
    for k, end in zip(marks, [*marks[1:], len(rows)], strict=False):
        cells, label = grid.row(rows[k]), labelled.get(k, -1)
        numbers = _numbers(cells, label + 1)
        if not all(numbers.values()) or _is_placed(headings, numbers) or not (numbers or label >= 0):
            continue
        above, below = rows[start:k], rows[k + 1 : end]
        if label < 0:
            found = len(above) > 1 and not cells[first] and _all_add_up(grid, above, numbers)
        else:
            group = _GROUP_TOTAL.fullmatch(cells[label])
            beside = {text for row in (*above[:1], *above[-1:], *below[:1]) for text in grid.row(row)}
            runs = (above, below, rows[:k][kept[:k]]) if end == len(rows) else (above, below)
            if not beside.issuperset(filter(None, cells[:label])):
                continue
            plain = not any(cells[:label]) or counts[rows[k]] < usual - 1
            found = bool(gappy[k] and ((group[1] or group[2]) in beside if group else plain)) or any(
                len(run) > (not gappy[k]) and _all_add_up(grid, run, numbers) for run in runs
            )
        if found:
            start, kept[k] = k + 1, False
            yield rows[k]


def _labels_among(cells: list[object]) -> set[str]:
    short = {cell for cell in cells if type(cell) is str and len(cell) < 100}
    together = " ".join(short).casefold()
    if not any(stem in together for stem in _STEMS):  # which spares most columns the patterns
        return set()
    return {text for text in short if _TOTAL.fullmatch(text) or _GROUP_TOTAL.fullmatch(text)}


def _numbers(cells: list[str], start: int) -> dict[int, list[float]]:
    return {
        index: [0.0] if text == NO_VALUE else readings_as_number(text)
        for index, text in enumerate(cells)
        if index >= start and text and not is_dash(text)
    }


def _is_placed(headings: list[str], numbers: dict[int, list[float]]) -> bool:
    return any(meanings(headings[index]).keys() & {"lat", "x"} for index in numbers)


def _all_add_up(grid: Grid, rows: Ints, numbers: dict[int, list[float]]) -> bool:
    sums = (_adds_up(grid.columns[index][rows], values) for index, values in numbers.items())
    return bool(numbers) and all(sums)


def is_total(grid: Grid, headings: list[str], row: int, above: Ints, gappy: bool) -> bool:
    """A customer may be called Total, so the word alone is not enough. `gappy`: it has unusual blanks."""
    cells = [(index, text) for index, text in enumerate(grid.row(row)) if text]
    labelled = bool(_TOTAL.fullmatch(cells[0][1]))
    numbers = _numbers(grid.row(row), cells[0][0] + labelled)
    if not all(numbers.values()):
        return False
    placed = _is_placed(headings, numbers)
    if labelled and gappy and not placed:
        return True
    if len(above) < 2 or not (labelled or (gappy and any(grid.row(above[0])[: cells[0][0]]))):
        return False
    sums = [_adds_up(grid.columns[index][above], values) for index, values in numbers.items()]
    return any(sums) if labelled and not placed else bool(sums) and all(sums)


def _adds_up(cells: Array, totals: list[float]) -> bool:
    try:
        sums = [float(cells[cells != ""].astype(float).sum())]
    except ValueError:
        values = [readings_as_number(as_text(cell)) or [0.0] for cell in cells]
        sums = [sum(value[k] for value in values) for k in (0, -1)]
    return any(total and math.isclose(total, found, rel_tol=1e-4) for total in totals for found in sums)
