"""Reads a workbook from standard input and writes its sheets to standard output, as MessagePack.

It runs as a process of its own, because calamine aborts on some damaged or very sparse workbooks, and
because a process can be cancelled. It imports nothing of the planner, so that it starts at once.
"""

import io
import re
import sys
import zipfile
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from runpy import run_path
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any
from xml.etree import ElementTree

import msgspec
from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

if TYPE_CHECKING:
    from planner.files.reader import sparse_sheets
else:  # by its path, since importing the planner would slow the start
    sparse_sheets = SimpleNamespace(**run_path(str(Path(__file__).with_name("sparse_sheets.py"))))

_MOST_MEMORY = 6 * 2**30
_NO_VALUE = "a formula without a value"
_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_ODS_KIND = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_XLSX_SUSPECT = re.compile(rb"""t=["']e["']|</f>(?!<v>[^<])|<f[^>]*/>(?!<v>[^<])|:f>""")

Fault = tuple[str, int, int, str]
"""The sheet, row, column and text of a cell that calamine would pass on as a blank."""


def read_sheets(content: bytes, most_cells: int) -> list[dict[str, Any]] | str:
    """The sheets, or why they cannot be read."""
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
        found["columns"] = [[_plain(cell) for cell in column] for column in zip(*rows, strict=True)]
        sheets[about.name] = found
    for name, row, column, text in _faults(content):
        with suppress(LookupError):
            _mark(sheets[name], row, column, text, renumbered=name in kept)
    return [_without_empty_columns(sheet) for sheet in sheets.values()]


def _too_large(sheet: str, last_row: int, last_column: int) -> str:
    column = sparse_sheets.column_letters(last_column)
    return f"large: The sheet '{sheet}' reaches to row {last_row + 1} and column {column}."


def _mark(sheet: dict[str, Any], row: int, column: int, text: str, renumbered: bool) -> None:
    if "rows_at" in sheet and not renumbered:
        at = bisect_left(sheet["rows_at"], row)
        if sheet["rows_at"][at : at + 1] != [row]:
            sheet["rows_at"].insert(at, row)
            for cells in sheet["columns"]:
                cells.insert(at, "")
        row = at
    sheet["columns"][column][row] = text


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


def _faults(content: bytes) -> Iterator[Fault]:
    if content.startswith(b"PK"):
        archive = zipfile.ZipFile(io.BytesIO(content))
        if "content.xml" in archive.namelist():
            yield from _ods_faults(archive.read("content.xml"))
        elif "xl/workbook.xml" in archive.namelist():
            yield from _xlsx_faults(archive)


def _xlsx_faults(archive: zipfile.ZipFile) -> Iterator[Fault]:
    for name, part in sparse_sheets.sheet_parts(archive).items():
        xml = archive.read(part)
        if not _XLSX_SUSPECT.search(xml):
            continue
        for _, element in ElementTree.iterparse(io.BytesIO(xml)):
            if element.tag.endswith("}row"):
                for cell in element:
                    value, place = cell.findtext("{*}v"), re.fullmatch(r"([A-Z]+)(\d+)", cell.get("r", ""))
                    uncomputed = not value and cell.get("t") != "str" and cell.find("{*}f") is not None
                    if place and (uncomputed or cell.get("t") == "e"):
                        yield (
                            name,
                            int(place[2]) - 1,
                            sparse_sheets.column_index(place[1]),
                            value or _NO_VALUE,
                        )
                element.clear()


def _ods_faults(xml: bytes) -> Iterator[Fault]:
    if b'value-type="error"' not in xml:
        return
    name, row = "", 0
    for event, element in ElementTree.iterparse(io.BytesIO(xml), ("start", "end")):
        if event == "start" and element.tag == f"{_ODS}table":
            name, row = element.get(f"{_ODS}name", ""), 0
        elif event == "end" and element.tag == f"{_ODS}table-row":
            column = 0
            for cell in element:
                if cell.get(_ODS_KIND) == "error":
                    yield name, row, column, "".join(cell.itertext()).strip()
                column += int(cell.get(f"{_ODS}number-columns-repeated", 1))
            row += int(element.get(f"{_ODS}number-rows-repeated", 1))
            element.clear()


def main() -> None:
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
