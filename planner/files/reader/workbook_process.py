"""Reads a workbook from standard input and writes its sheets to standard output, as MessagePack.

It runs as a process of its own, because calamine aborts on some damaged or very sparse workbooks, and
because a process can be cancelled. It imports only a few light modules, so that it starts at once.
"""

import gc
import io
import struct
import sys
import zipfile
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from types import ModuleType
from typing import Any

import msgspec
from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

if __name__ == "__main__":  # the package without its API, which would slow the start
    sys.modules["planner"] = ModuleType("planner")
    sys.modules["planner"].__path__ = [str(Path(__file__).parents[2])]

from planner.files.reader import sparse_sheets
from planner.files.reader.ods_marks import ods_marks
from planner.files.reader.sheet_marks import Marks
from planner.files.reader.xlsx_marks import xlsx_marks

_MOST_MEMORY = 6 * 2**30


def read_sheets(content: bytes, most_cells: int) -> list[dict[str, Any]] | str:
    """The sheets, or why they cannot be read."""
    original = content
    content, kept = sparse_sheets.without_gaps(content) if content.startswith(b"PK") else (content, {})
    for name, (rows_at, columns_at) in kept.items():
        if columns_at and (rows_at[-1] + 1) * (columns_at[-1] + 1) > most_cells:
            return _too_large(name, rows_at[-1], columns_at[-1])
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets: dict[str, dict[str, Any]] = {}
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(about.name)
        last_row, last_column = sheet.end or (-1, -1)
        found: dict[str, Any] = {"name": about.name, "hidden": about.visible != SheetVisibleEnum.Visible}
        if about.name in kept and sheet.end:
            rows_at, columns_at = kept[about.name]
            found["rows_at"] = rows_at[: last_row + 1]
            found["columns_at"] = (columns_at or list(range(last_column + 1)))[: last_column + 1]
            last_row, last_column = found["rows_at"][-1], found["columns_at"][-1]
        most_cells -= (last_row + 1) * (last_column + 1)
        if most_cells < 0:
            return _too_large(about.name, last_row, last_column)
        rows = sheet.to_python(skip_empty_area=False)
        if "rows_at" not in found and len(rows) * last_column > sparse_sheets.SMALL_SPAN:
            found["rows_at"] = [k for k, row in enumerate(rows) if row.count("") < len(row)] or [0]
            found["columns_at"] = list(range(last_column + 1))
            rows = [rows[k] for k in found["rows_at"]]
        found["columns"] = [list(map(_plain, column)) for column in zip(*rows, strict=True)]
        sheets[about.name] = found
    for name, marks in _marks(original).items():
        if name in sheets:
            sheets[name]["marks"] = marks
    return [_without_empty_columns(sheet) for sheet in sheets.values()]


def _too_large(sheet: str, last_row: int, last_column: int) -> str:
    column = sparse_sheets.column_letters(last_column)
    return f"large: The sheet '{sheet}' reaches to row {last_row + 1} and column {column}."


def _without_empty_columns(sheet: dict[str, Any]) -> dict[str, Any]:
    if "rows_at" in sheet:
        used = [k for k, cells in enumerate(sheet["columns"]) if cells.count("") < len(cells)] or [0]
        for key in ("columns", "columns_at"):
            sheet[key] = [sheet[key][k] for k in used]
    return sheet


def _plain(cell: Any) -> float | str:
    kind = type(cell)
    if kind is float:
        return cell if cell == cell else "NaN"
    if kind is str:
        return cell.strip()
    if kind is int:
        return float(cell)
    return cell.isoformat(" ") if kind is datetime else str(cell).upper()


def _marks(content: bytes) -> dict[str, Marks]:
    if not content.startswith(b"PK"):
        from planner.files.reader.xls_marks import xls_marks

        try:
            return xls_marks(content)
        except (OSError, struct.error, IndexError):  # calamine forgives more, and has read the values
            return {}
    archive = zipfile.ZipFile(io.BytesIO(content))
    members = archive.namelist()
    if "content.xml" in members:
        styles = archive.read("styles.xml") if "styles.xml" in members else b""
        return ods_marks(archive.read("content.xml"), styles)
    return xlsx_marks(archive) if "xl/workbook.xml" in members else {}


def main() -> None:
    gc.disable()  # it would go through the rows again and again
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (_MOST_MEMORY, _MOST_MEMORY))
    try:
        result = read_sheets(sys.stdin.buffer.read(), int(sys.argv[1]))
    except PasswordError:
        result = "password"
    except MemoryError:
        result = "large"
    except CalamineError as fault:  # from 0.11 on it has a limit of its own, where it used to abort
        result = "large" if "limit exceeded" in str(fault) else "damaged"
    sys.stdout.buffer.write(msgspec.msgpack.encode(result))


if __name__ == "__main__":
    main()
