"""Columns of cells to arrays: numbers with the decimal mark that the file shows, choices and texts."""

import math
import re
from collections.abc import Callable, Mapping
from contextlib import suppress

import numpy as np

from planner.domain.arrays import Array, Floats, Texts, texts
from planner.domain.column import Column
from planner.files.numbers import MARK_NAMES, is_dash, parse_quantity
from planner.files.reader.cell_units import in_one_unit, note_unit
from planner.files.reader.grid import as_text, as_texts
from planner.files.reader.options import Reading
from planner.files.reader.sheet_marks import NO_VALUE
from planner.files.reader.uniform_numbers import dressed_numbers, plain_numbers

UNCALCULATED = (
    f"is {NO_VALUE}. Open the file in a spreadsheet, "
    "recalculate it (Ctrl+Shift+F9 in LibreOffice) and save it."
)
# Elsewhere, as under Capacity, a dash may as well mean that there is no limit.
_DASH_IS_ZERO = re.compile(r"demand|supply|count|amount|.*cost.*")
_ONLY_DIGITS = {mark: re.compile(rf"[-+0-9eE\n{mark}]*") for mark in ".,"}
_OTHER_MARK = {".": ",", ",": "."}
_OTHER_WORDS = {
    "must open": "required",
    "cannot open": "excluded",
    "may open": "candidate",
    **dict.fromkeys(("ja", "oui", "si", "sí", "sim", "wahr", "vrai"), "yes"),
    **dict.fromkeys(("nein", "non", "não", "nee", "falsch", "faux"), "no"),
}


def _proof_of(mark: str) -> re.Pattern[str]:
    """What can only be read with this decimal mark. For a point: 1.5, 1.2345, 0.123, 1234.567, 1,234,567."""
    own, other = re.escape(mark), re.escape(_OTHER_MARK[mark])
    not_three_digits = rf"(?<![A-Za-z]{own})(?:\d\d?(?![\d.,])|\d{{4}}|\d+[eE][-+]?\d)"
    no_thousands_before = (r"\d{4}", r"[\n+-]", r"[^\d.,]0", rf"\d[{other} '’\u00a0\u202f]\d{{3}}")
    after_the_mark = "|".join([not_three_digits, *(rf"(?<={text}{own})\d" for text in no_thousands_before)])
    return re.compile(rf"{own}(?:{after_the_mark})|{other}\d{{2,3}}{other}\d{{3}}")


_PROOFS = {mark: _proof_of(mark) for mark in ".,"}
_IN_DOUBT = re.compile(r"\d[.,]\d{3}")


def written_cells(cells: Array) -> str:
    """The cells that are text, a line each."""
    listed = cells.tolist()
    try:
        return "\n" + "\n".join(listed)
    except TypeError:
        return "\n" + "\n".join(cell for cell in listed if type(cell) is str)


def _shown_mark(written: str) -> str:
    """The decimal mark that the cells prove, or of two the more frequent."""
    if "," not in written:
        return "." if _PROOFS["."].search(written) else "," if _PROOFS[","].search(written) else ""
    proven = [mark for mark in ".," if _PROOFS[mark].search(written)]
    if len(proven) == 2:
        return max(proven, key=lambda mark: len(_PROOFS[mark].findall(written)))
    return "".join(proven)


def read_numbers(reading: Reading, columns: Mapping[str, tuple[Column, Array]]) -> dict[str, Floats]:
    """Reads a table's numeric columns together, since one may show the decimal mark of another."""
    written = {role: written_cells(cells) for role, (_, cells) in columns.items()}
    shown = {role: _shown_mark(text) for role, text in written.items()}
    degrees = (reading.roles[role] for role in ("lat", "lon") if role in reading.roles)
    samples = ("\n" + "\n".join(reading.body.sample(heading)) for heading in degrees)
    elsewhere = {*shown.values(), *(map(_shown_mark, samples) if reading.body.grid.delimiter else ())} - {""}
    found, told = {}, False
    for role, (column, cells) in columns.items():
        mark = shown[role]
        if not mark and _IN_DOUBT.search(written[role]):
            mark = _settled_mark(reading, role, cells, written[role], elsewhere, quietly=told)
            told = told or bool(reading.errors)
        found[role] = _numbers(reading, role, column, cells, written[role], mark or ".")
    return found


def _settled_mark(
    reading: Reading, role: str, cells: Array, written: str, elsewhere: set[str], quietly: bool
) -> str:
    """For a column in which every number with a mark looks like 1,234 or 1.234."""
    if reading.choices.decimal:
        reading.doubts.add("decimal")
        return reading.choices.decimal
    plain_csv = reading.body.grid.delimiter == "," and elsewhere != {","}
    if plain_csv and "," not in written:
        return "."
    row = next(k for k, cell in enumerate(cells) if isinstance(cell, str) and _IN_DOUBT.search(cell))
    values = {}
    for mark in ".,":
        with suppress(ValueError):
            values[mark] = parse_quantity(cells[row], mark)[0]
    where = f"{reading.roles.get(role, role)} '{cells[row]}' in row {reading.body.lines[row]}"
    if len(values) < 2:
        return next(iter(values), ".")
    if len(elsewhere) == 1 or plain_csv:
        [mark] = {"."} if plain_csv else elsewhere
        reason = "comma-separated files" if len(elsewhere) != 1 else "other columns"
        if cells[row].count(mark) == 0:
            reading.doubts.add("decimal")
            reading.remark(
                f"{where} is read as {as_text(values[mark])}, "
                f"since {reason} have a decimal {MARK_NAMES[mark]}.",
                [row],
                role,
            )
        return mark
    if not quietly:
        either = " or ".join(as_text(value) for value in sorted(values.values()))
        reading.refuse(f"{where} may mean {either}. {reading.way_out('decimal')}", role)
    return "."


def _numbers(reading: Reading, role: str, column: Column, cells: Array, written: str, mark: str) -> Floats:
    may_be_dressed = _is_text_file(reading) and not _ONLY_DIGITS[mark].fullmatch(written)
    if may_be_dressed and (dressed := dressed_numbers(written, len(cells), mark)):
        note_unit(reading, role, dressed[1])
        return within_range(reading, role, column, dressed[0])
    units: dict[str, str] = {}  # by cell

    def parse(text: str) -> float:
        try:
            value, unit = parse_quantity(text, mark)
        except ValueError as fault:
            if column.allows_unlimited and text.lower() in ("unlimited", "no limit", "∞", "inf", "infinity"):
                return math.inf
            way_out = "a number or 'unlimited'" if column.allows_unlimited else "a number"
            if is_dash(text) and _DASH_IS_ZERO.fullmatch(column.name):
                return 0.0
            if is_dash(text):
                raise ValueError(
                    f"{column.name} '{text}' may mean 0 or none. Enter 0, or leave it blank."
                ) from None
            raise ValueError(f"{column.name} {fault} Enter {way_out}, or leave it blank.") from None
        if unit:
            units[text] = unit
        return value

    values = parsed_floats(reading, role, cells, written, mark, parse)
    values = in_one_unit(reading, role, cells, values, units)
    return within_range(reading, role, column, values)


def _is_text_file(reading: Reading) -> bool:
    """Then no cell is a number yet, so `written_cells` has them all."""
    return bool(reading.body.grid.delimiter)


def parsed_floats(
    reading: Reading, role: str, cells: Array, written: str, mark: str, parse: Callable[[str], float]
) -> Floats:
    """Plain numbers at once; otherwise `parse` is asked about each text. A bad cell becomes NaN."""
    if _ONLY_DIGITS[mark].fullmatch(written):
        if _is_text_file(reading) and (plain := plain_numbers(written, len(cells), mark)) is not None:
            return plain
        with suppress(ValueError):
            listed = cells.tolist()
            if mark == ",":
                listed = [cell.replace(",", ".") if type(cell) is str else cell for cell in listed]
            values = np.array([math.nan if cell == "" else float(cell) for cell in listed], dtype=float)
            if not np.isinf(values).any():
                return values
    parsed = each_distinct(
        reading, role, cells, lambda cell: parse(cell) if type(cell) is str else cell, math.nan
    )
    return np.array(parsed, dtype=float)


def each_distinct(reading: Reading, role: str, cells: Array, parse: Callable, blank: object) -> list:
    """Parses each distinct cell once, and rejects the rows where `parse` raises ValueError."""
    listed, known, faults = cells.tolist(), {"": blank}, {}
    distinct = dict.fromkeys(listed)
    distinct.pop("", None)
    for cell in distinct:
        try:
            if cell == NO_VALUE:
                raise ValueError(f"this {UNCALCULATED}")
            known[cell] = parse(cell)
        except ValueError as fault:
            known[cell], faults[cell] = blank, _shortened(str(fault), as_text(cell))
    if faults:
        rows = np.flatnonzero([cell in faults for cell in listed])
        reading.reject(rows, role, lambda row: faults[listed[row]])
    return list(map(known.__getitem__, listed))


def _shortened(message: str, cell: str) -> str:
    return message.replace(cell, f"{cell[:60]}…") if len(cell) > 80 else message


def within_range(reading: Reading, role: str, column: Column, values: Floats) -> Floats:
    wrong = column.out_of_range(values)
    reading.reject(np.flatnonzero(wrong), role, lambda row: column.range_fault(values[row]))
    return np.where(wrong, np.nan, values + 0.0)


def read_words(reading: Reading, role: str, column: Column, cells: Array) -> Texts:
    if column.kind != "choice":
        if reading.body.grid.uncalculated:
            reading.reject(np.flatnonzero(cells == NO_VALUE), role, f"this {UNCALCULATED}")
        return as_texts(cells)
    return texts(each_distinct(reading, role, cells, lambda cell: parse_choice(column, as_text(cell)), ""))


def parse_choice(column: Column, text: str) -> str:
    word = _OTHER_WORDS.get(text.lower(), "")
    return word if word in column.choices else str(column.parse(text))
