"""XLSX, XLS and ODS workbooks."""

import io
import subprocess
import sys
import tempfile
import zipfile
from itertools import count
from pathlib import Path

import msgspec
import numpy as np

from planner.domain.arrays import Array, texts
from planner.domain.errors import InputError
from planner.files.disk import MOST_BYTES
from planner.files.reader.grid import MOST_CELLS, Grid, Progress, require_within_limits
from planner.files.reader.sheet_marks import NO_VALUE, Marks, padded_text

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")
_BYTES_A_TICK = 300_000  # only for the progress bar
_CAUSES = {
    "damaged": "is damaged, or is no workbook. Open it in a spreadsheet and save it again.",
    "password": "is protected by a password. Save a copy without one.",
    "large": (
        f"spans more than {MOST_CELLS:,} cells, the limit. "
        "Delete stray cells far from the table, or copy the table to a new workbook."
    ),
}


def is_workbook_content(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND))


def workbook_grids(content: bytes, name: str, progress: Progress) -> list[Grid]:
    """A grid for each sheet."""
    packed = content.startswith(_ZIP)
    if packed:
        _require_modest_size(content, name)
    sheets = _read_apart(content, progress)
    if isinstance(sheets, str):
        cause, _, where = sheets.partition(":")
        if _ENCRYPTED in content or (packed and b"encrypted-package" in content):
            cause, where = "password", ""
        raise InputError(f"{name} {_CAUSES[cause]}{where}")
    return [
        _grid(sheet, f"{name}, sheet {sheet['name']}" if len(sheets) > 1 else name, packed)
        for sheet in sheets
    ]


def _grid(sheet: dict, origin: str, packed: bool) -> Grid:
    marks = Marks(**sheet.get("marks", {}))
    return Grid(
        origin,
        sheet["name"],
        _as_shown(_columns(sheet), marks, origin),
        hidden=sheet["hidden"],
        hides_errors=not packed and "marks" not in sheet,
        sheet=sheet["name"],
        merged=tuple((r, c, s, d) for r, c, s, d in marks.merged if 0 <= r <= s and c <= d),
        hidden_lines=tuple((first + 1, last + 1) for first, last in marks.hidden_rows),
        hidden_columns=tuple((first, last) for first, last in marks.hidden_columns),
        uncalculated=any(text == NO_VALUE for _, _, text in marks.faults),
    )


def _as_shown(columns: tuple[Array, ...], marks: Marks, origin: str) -> tuple[Array, ...]:
    """With the errors that calamine leaves blank, even beyond its last cell, and with leading zeros."""
    height = len(columns[0]) if columns else 0
    faults = [fault for fault in marks.faults if fault[0] >= 0]
    rows = max(height, max((row + 1 for row, _, _ in faults), default=0))
    width = max(len(columns), max((column + 1 for _, column, _ in faults), default=0))
    if (rows, width) != (height, len(columns)):
        require_within_limits(origin, rows, width)
        blank = np.full(rows, "", dtype=object)
        longer = (np.concatenate([cells, blank[height:]]) for cells in columns)
        columns = (*longer, *[blank] * (width - len(columns)))
    touched = {column for _, column, _ in faults}  # empty columns may be one array
    columns = tuple(cells.copy() if k in touched else cells for k, cells in enumerate(columns))
    for row, column, text in faults:
        columns[column][row] = text
    for row, column, padding in marks.padded:
        cell = columns[column][row] if 0 <= row < rows and column < width else ""
        if type(cell) is float and cell >= 0 and cell.is_integer():
            columns[column][row] = padded_text(int(cell), padding)
    return columns


def _columns(sheet: dict) -> tuple[Array, ...]:
    """A sparse sheet arrives without its empty rows and columns, and with the numbers of the others."""
    if "rows_at" not in sheet:
        return tuple(map(texts, sheet["columns"]))
    rows, blank = np.array(sheet["rows_at"]), np.full(sheet["rows_at"][-1] + 1, "", dtype=object)
    columns = [blank] * (sheet["columns_at"][-1] + 1)
    for index, cells in zip(sheet["columns_at"], sheet["columns"], strict=True):
        columns[index] = blank.copy()
        columns[index][rows] = texts(cells)
    return tuple(columns)


def _require_modest_size(content: bytes, name: str) -> None:
    try:
        unpacked = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(content)).infolist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        raise InputError(f"{name} {_CAUSES['damaged']}") from None
    if unpacked > MOST_BYTES:
        raise InputError(f"{name} unpacks to {unpacked / 2**30:,.1f} GB; the limit is 1 GB. Save it as CSV.")


def _read_apart(content: bytes, progress: Progress) -> list[dict] | str:
    script = Path(__file__).with_name("workbook_process.py")
    with tempfile.TemporaryFile() as source:
        source.write(content)
        source.seek(0)
        with subprocess.Popen(
            [sys.executable, "-P", str(script), str(MOST_CELLS)],
            stdin=source,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        ) as child:
            try:
                answer, complaint = _await(child, len(content) / _BYTES_A_TICK + 1, progress)
            finally:
                child.kill()
    if child.returncode:
        return "large" if b"memory allocation" in complaint and content.startswith(_ZIP) else "damaged"
    return msgspec.msgpack.decode(answer)


def _await(child: subprocess.Popen[bytes], expected_ticks: float, progress: Progress) -> tuple[bytes, bytes]:
    ticks = count()
    while True:
        progress(1 - 0.3 ** (next(ticks) / expected_ticks))
        try:
            return child.communicate(timeout=0.1)
        except subprocess.TimeoutExpired:
            continue
