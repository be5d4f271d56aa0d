"""CSV and its relatives (RFC 4180, with any usual delimiter and line ending), and pasted cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice, repeat, zip_longest
from typing import TypeAlias

import numpy as np

from planner.domain.arrays import texts
from planner.domain.errors import InputError
from planner.files.formula_escaping import unguarded
from planner.files.reader.grid import Grid, Progress, require_within_limits, unwatched
from planner.files.reader.headings import known_headings

_DELIMITERS = "\t;|,"
_DECLARED = re.compile(r'"?sep=([^\w\r\n"])"?[,;\t]*(?:\r\n|\r|\n)', re.IGNORECASE)
_EXCEL_TEXT = re.compile(r'="([^"]*)"')
_WEB_PAGE = re.compile(
    r"\s*(?:<(?:!--|!doctype|\?xml|(?:html|head|meta|body|style|script|title|link|div|table|h\d|p|br|b|font|span"
    r"|center|form)[\s/>])|MIME-Version:)|[^\n]{0,200}\s*<table[\s>]",
    re.IGNORECASE,
)
_ROWS_AT_ONCE = 500  # few enough to be gone before the garbage collector takes an interest in them
_LETTERS_AT_ONCE = 2**13  # few enough for their cells to stay in the cache of the processor
_LINE_END = re.compile(r"\r\n?|\n")
_LONGEST_CELL = 2**24
_FAIR_SAMPLE, _MOST_DISTINCT = 3000, 40_000

Block: TypeAlias = tuple[list[int], Iterable[Sequence[str]]]
"""Some rows: how many cells each has, and the cells by column."""


def text_grid(text: str, origin: str, title: str, progress: Progress = unwatched) -> Grid:
    if _WEB_PAGE.match(text[:2000]) and re.search(
        r"<t[rd][\s>]|</html|</body", text[:500_000], re.IGNORECASE
    ):
        raise InputError(f"{origin} is a web page. Open it in a spreadsheet and save it as XLSX or CSV.")
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))
    declared, delimiter = _DECLARED.match(text), delimiter_of(text)
    text = text[declared.end() :] if declared else text
    require_within_limits(origin, max(text.count("\n"), text.count("\r")) - 1, 1)
    if '"' not in text:
        blocks = _unquoted_blocks(text, delimiter, progress)
    else:
        blocks = _blocks(text, delimiter, origin, progress, strict=True)
    try:
        columns, widths = _columns(blocks, origin)
    except csv.Error:  # a name such as "Joe's" Diner
        columns, widths = _columns(_blocks(text, delimiter, origin, progress, strict=False), origin)
    arrays, may_be_wrapped = [], "'" in text or ("=" in text and '"' in text)
    while columns:
        cells = columns.pop(0)
        joined = "\n" + "\n".join(cells) if may_be_wrapped else ""
        if "\n'" in joined or '\n="' in joined:
            cells = list(map(_unwrapped, cells))
        arrays.append(texts(cells))
    return Grid(origin, title, tuple(arrays), delimiter, np.array(widths), first_line=2 if declared else 1)


def delimiter_of(text: str) -> str:
    declared = _DECLARED.match(text)
    return declared[1] if declared else _likeliest_delimiter(text[:200_000])


def _unwrapped(cell: str) -> str:
    """Without the wrapping that keeps a spreadsheet from taking it for a formula or, as ="007", a number."""
    wrapped = _EXCEL_TEXT.fullmatch(cell)
    return wrapped[1] if wrapped else unguarded(cell)


def _likeliest_delimiter(sample: str) -> str:
    """The one that brings out headings we know, and then the most rows of one length."""

    def merit(delimiter: str) -> tuple[int, int]:
        rows: list[list[str]] = []
        with suppress(csv.Error):
            reader = csv.reader(io.StringIO(sample, newline=""), delimiter=delimiter, skipinitialspace=True)
            rows.extend(islice(reader, 200))
        split = [row for row in rows if len(row) > 1]
        lengths = Counter(map(len, split))
        known = max(map(known_headings, split[:30]), default=0)
        return known if known > 1 else 0, max(lengths.values(), default=0) if 2 * len(split) > 1 else 0

    merits = {delimiter: merit(delimiter) for delimiter in _DELIMITERS if delimiter in sample}
    best = max(merits, key=lambda delimiter: merits[delimiter], default=",")
    # One name with a semicolon in it does not make a list of one column a table of two.
    lines = sum(1 for line in sample.splitlines()[:200] if line.strip())
    return best if best in merits and (merits[best][0] or 2 * merits[best][1] > lines) else ","


def _columns(blocks: Iterator[Block], origin: str) -> tuple[list[list[str]], list[int]]:
    """Equal cells of a column become one object, which saves memory and speeds up every later pass."""
    columns: list[list[str]] = []
    distinct: list[dict[str, str] | None] = []
    widths: list[int] = []
    for block_widths, block in blocks:
        done = len(widths)
        widths += block_widths
        width = max(len(columns), *block_widths)
        require_within_limits(origin, len(widths) - 1, width)
        distinct += ({} for _ in range(width - len(columns)))
        columns += ([""] * done for _ in range(width - len(columns)))
        for index, cells in zip_longest(range(width), block):
            trimmed = list(map(str.strip, cells or [""] * len(block_widths)))
            seen = distinct[index]
            columns[index] += trimmed if seen is None else map(seen.setdefault, trimmed, trimmed)
            if seen and len(seen) > min(_MOST_DISTINCT, max(_FAIR_SAMPLE, 0.98 * len(widths))):
                distinct[index] = None
    return columns, widths


def _blocks(text: str, delimiter: str, origin: str, progress: Progress, strict: bool) -> Iterator[Block]:
    stream = io.StringIO(text, newline="")
    reader: Iterator[list[str]]
    if strict:
        reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True, strict=True)
    else:
        reader = _lenient_rows(stream, delimiter, origin)
    while rows := list(islice(reader, _ROWS_AT_ONCE)):
        yield _transposed(rows)
        progress(stream.tell() / len(text))


def _unquoted_blocks(text: str, delimiter: str, progress: Progress) -> Iterator[Block]:
    """Without quotation marks, plain splitting does it, in half the time."""
    start = 0
    while start < len(text):
        found = _LINE_END.search(text, start + _LETTERS_AT_ONCE)
        end = found.end() if found else len(text)
        lines = text[start:end].replace("\r\n", "\n").replace("\r", "\n").removesuffix("\n").split("\n")
        gaps = set(map(str.count, lines, repeat(delimiter)))
        if len(gaps) == 1 and (width := gaps.pop() + 1) > 1 and delimiter != " ":
            cells = delimiter.join(lines).split(delimiter)
            yield [width] * len(lines), _dealt(cells, width)
        else:
            yield _transposed(list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True)))
        progress(end / len(text))
        start = end


def _dealt(cells: list[str], width: int) -> Iterator[list[str]]:
    """Lazily, since the width has yet to be checked."""
    return (cells[index::width] for index in range(width))


def _transposed(rows: list[list[str]]) -> Block:
    return list(map(len, rows)), zip_longest(*rows, fillvalue="")


def _lenient_rows(stream: io.StringIO, delimiter: str, origin: str) -> Iterator[list[str]]:
    """Forgives text after a closing quotation mark, but not an open one that swallows the rows below."""
    lines: list[str] = []

    def remembered() -> Iterator[str]:
        for line in stream:
            lines.append(line)
            yield line

    number = 1
    try:
        for row in csv.reader(remembered(), delimiter=delimiter, skipinitialspace=True):
            record = "".join(lines)
            if record.count('"') % 2 or len(lines) > 1:
                tidy = re.sub(rf'" +(?={re.escape(delimiter)}|\r|\n|$)', '"', record)
                list(csv.reader([tidy], delimiter=delimiter, skipinitialspace=True, strict=True))
            yield row
            lines.clear()
            number += 1
    except csv.Error:
        raise InputError(
            f'{origin}, row {number}: a quotation mark (") is not closed. Close it, or remove it.'
        ) from None
