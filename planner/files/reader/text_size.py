"""Refuses a text file that is past the limits, without holding or parsing it."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO

import numpy as np

from planner.files.disk import MOST_BYTES
from planner.files.reader.decoding import evident_encoding
from planner.files.reader.delimited import delimiter_of
from planner.files.reader.grid import require_within_limits
from planner.files.reader.headings import known_headings, table_named
from planner.files.reader.workbook import is_workbook_content

_CHUNK = 2**20
_SMALL = 2**14
_UNITS = {"utf-16": "<u2", "utf-16-le": "<u2", "utf-16-be": ">u2", "utf-32": "<u4"}
_QUOTE, _RETURN, _NEWLINE = b'"\r\n'


def require_modest_text(path: Path, name: str) -> None:
    """It only refuses. Whatever it cannot judge is left to the parser, which holds the same limits."""
    with suppress(OSError):
        if not path.is_file() or not _SMALL < path.stat().st_size <= MOST_BYTES:
            return
        with path.open("rb") as file:
            start = file.read(200_000)
            if is_workbook_content(start):
                return
            encoding = evident_encoding(start)
            sample = start.decode(encoding or "utf-8", errors="replace").lstrip("\ufeff")
            file.seek(0)
            if sample.lstrip().startswith(("{", "[")):
                mark = b'"Feature"' if '"Feature' in sample else b"{" if _is_flat(sample) else b""
                _count_records(file, mark, name)
            elif not sample.lstrip().startswith("<") and (delimiter := delimiter_of(sample)).isascii():
                unit = ">u2" if start.startswith(b"\xfe\xff") else _UNITS.get(encoding, "u1")
                headings = sample.partition("\n")[0].split(delimiter)
                is_matrix = table_named(path.stem) == "distances" and known_headings(headings[1:]) == 0
                for rows, columns in _extents(file, np.dtype(unit), ord(delimiter)):
                    require_within_limits(name, rows - 1 - sample.startswith("sep="), columns)
                    if is_matrix and columns > 100:  # less a margin for titles and names
                        pairs = max(rows - 10, 0) * (columns - 10)
                        require_within_limits(f"{name}, as a list of pairs,", pairs, 1)


def _is_flat(sample: str) -> bool:
    """Whether it is a list of records with no object inside them."""
    return sample.lstrip().startswith("[") and ":{" not in "".join(sample.split())


def _count_records(file: IO[bytes], mark: bytes, name: str) -> None:
    count = 0
    while mark and (chunk := file.read(_CHUNK)):
        count += chunk.count(mark)
        require_within_limits(name, count, 1)


def _extents(file: IO[bytes], unit: np.dtype, delimiter: int) -> Iterator[tuple[int, int]]:
    """The rows and the most cells in a row so far. It ends at a quotation mark within a plain cell."""
    rows = widest = pending = 0
    quoted, previous = False, _NEWLINE
    while chunk := file.read(_CHUNK):
        signs = np.frombuffer(chunk, unit, len(chunk) // unit.itemsize)
        if not len(signs):
            return
        ends, cuts = (
            signs == (_NEWLINE if b"\n" in chunk or b"\r" not in chunk[:-4] else _RETURN),
            signs == delimiter,
        )
        if quoted or b'"' in chunk:
            quotes = signs == _QUOTE
            opening = np.flatnonzero(quotes)[int(quoted) :: 2]
            before = np.where(opening > 0, signs[opening - 1], previous)
            stray = ~np.isin(before, (delimiter, _QUOTE, _RETURN, _NEWLINE, ord(" ")))
            if stray[opening > 3 if file.tell() <= _CHUNK else ...].any():  # a byte-order mark may lead
                return
            outside = np.logical_xor.accumulate(quotes) == quoted
            ends, cuts, quoted = ends & outside, cuts & outside, not outside[-1]
        previous, cut_at = int(signs[-1]), np.flatnonzero(cuts)
        counts = np.diff(np.searchsorted(cut_at, np.flatnonzero(ends)), prepend=-pending, append=len(cut_at))
        rows, widest, pending = rows + len(counts) - 1, max(widest, int(counts.max()) + 1), int(counts[-1])
        yield rows, widest
