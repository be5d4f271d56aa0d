"""Tables as the bytes of a CSV file or a workbook."""

import csv
import io
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from planner.domain.column import Cell, Column
from planner.domain.errors import PlannerError
from planner.domain.table import Table
from planner.files.disk import explained, write_files
from planner.files.formula_escaping import guarded

_SHEET_ROWS = 1_048_576
_SHEET_COLUMNS = 16_384
CELL_LETTERS = 32_767
_PLAIN = Column("", "", "number")


@dataclass(frozen=True)
class Sheet:
    """Unlike a Table's, a column here may mix numbers and texts."""

    name: str
    columns: Mapping[str, Sequence[Cell]]
    described: Mapping[str, Column] = field(default_factory=dict)

    @classmethod
    def of(cls, table: Table, names: Iterable[str]) -> "Sheet":
        described = {name: table.describe(name) for name in names}
        return cls(table.name, {name: table.raw(name).tolist() for name in described}, described)

    @classmethod
    def of_pairs(cls, name: str, pairs: Mapping[str, Cell]) -> "Sheet":
        return cls(name, {"key": list(pairs), "value": list(pairs.values())})


def is_workbook(path: Path) -> bool:
    return path.suffix.lower() == ".xlsx"


def require_folder(path: Path, choices: str) -> None:
    """Refuses a name that asks for a kind of file, such as plan.xls, rather than make a folder of it."""
    if path.suffix[1:].isalpha() and not path.is_dir():
        raise PlannerError(f"{path.name} cannot be written. Name {choices}.")


def write_folder(sheets: Iterable[Sheet], folder: Path, remove: Sequence[Path] = ()) -> None:
    """A CSV file for each sheet."""
    write_files({folder / f"{sheet.name}.csv": csv_bytes(sheet) for sheet in sheets}, remove)


def csv_bytes(sheet: Sheet) -> bytes:
    """RFC 4180, with the byte-order mark by which Excel knows UTF-8."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(guarded, sheet.columns))
    writer.writerows(zip(*(map(_csv_cell, cells) for cells in sheet.columns.values()), strict=True))
    return text.getvalue().encode("utf-8-sig", errors="replace")


def _csv_cell(cell: Cell) -> str:
    return guarded(cell) if isinstance(cell, str) else _PLAIN.text(cell)


def write_workbook(sheets: Iterable[Sheet], path: Path, for_typing: bool = False) -> None:
    """`for_typing` adds each column's help and its list of choices."""
    with new_workbook(path) as book:
        for sheet in sheets:
            add_sheet(book, sheet, for_typing)


@contextmanager
def new_workbook(path: Path) -> Iterator[Any]:
    """XlsxWriter's workbook, which takes the place of `path` only once it is whole."""
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    content = io.BytesIO()
    book = Workbook(content, {"in_memory": True, "use_zip64": True})
    with explained(path):
        yield book
        try:
            book.close()
        except FileCreateError as fault:
            raise fault.args[0] from None
    write_files({path: content.getvalue()})


class _Exact(float):
    """XlsxWriter prints 16 digits, and a float may need 17 to read back the same."""

    def __format__(self, _: str) -> str:
        return repr(float(self)).removesuffix(".0")


def add_sheet(book: Any, sheet: Sheet, for_typing: bool = False) -> None:
    rows = max(map(len, sheet.columns.values()), default=0)
    if rows >= _SHEET_ROWS or len(sheet.columns) > _SHEET_COLUMNS:
        raise PlannerError(f"{sheet.name} ({rows:,} rows) is larger than a sheet can be. Export it as CSV.")
    title = "".join(letter if letter.isalnum() or letter in "-_" else " " for letter in sheet.name)
    page = book.add_worksheet(title[:31].strip() or None)
    heading = book.add_format({"bold": True, "bottom": 1})
    for index, (name, cells) in enumerate(sheet.columns.items()):
        column = sheet.described.get(name)
        longest = max((len(cell) for cell in cells[:200] if isinstance(cell, str)), default=0)
        style = book.add_format({"num_format": _number_format(column)})
        page.set_column(index, index, min(60, max(12, len(name) + 4, longest + 2)), style)
        write_text(page, 0, index, name, heading)
        for row, cell in enumerate(cells, 1):
            if isinstance(cell, str) or not math.isfinite(cell):
                write_text(page, row, index, _PLAIN.text(cell))
            else:
                page.write_number(row, index, _Exact(cell))
        if for_typing and column:
            rule = (
                {"validate": "list", "source": [*column.choices]} if column.choices else {"validate": "any"}
            )
            hint = {"input_title": column.label, "input_message": column.help}
            page.data_validation(1, index, _SHEET_ROWS - 1, index, rule | hint)
    page.freeze_panes(1, 0)
    if rows and sheet.described:
        page.autofilter(0, 0, rows, len(sheet.columns) - 1)


def _number_format(column: Column | None) -> str:
    if column and not column.numeric:
        return "@"  # so that an id typed as 007 keeps its zeros
    return {"%": "0.0%", "{money}": "#,##0.00"}.get(column.unit if column else "", "General")


def write_text(page: Any, row: int, index: int, text: str, style: Any = None) -> None:
    text = text.encode(errors="replace").decode()
    if len(text) > CELL_LETTERS:
        raise PlannerError(
            f"{page.name}, row {row + 1}: a text is too long for a workbook. Export it as CSV."
        )
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take this for its own markup
        page.write_rich_string(row, index, text[:1], text[1:2], text[2:], *([style] if style else []))
    elif text:
        page.write_string(row, index, text, style)
