"""One sheet for people, filled from the top down: its look, its number formats and its print set-up."""

import math
import re
import textwrap
import unicodedata
from collections.abc import Sequence
from typing import Any

from planner.domain.arrays import Array
from planner.domain.column import Cell, Column
from planner.domain.result_schema import RESULT_TABLES
from planner.files.stamp import FOR_PEOPLE
from planner.files.writing import CELL_LETTERS, write_text
from planner.reporting.cells import shared_decimals

ACCENT, MUTED, LINE = "#2161c4", "#616d7a", "#dbe0e6"
_RULED = {"bottom": 1, "bottom_color": LINE, "valign": "top"}
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 16},
    "muted": {"font_color": MUTED},
    "lead": {"bold": True, "font_size": 12},
    "text": {},
    "warning": {"font_color": "#9a5b00", "bg_color": "#fdf3dc"},
    "heading": {"bold": True, "bg_color": "#e6eefb", "bottom": 1, "bottom_color": ACCENT, "text_wrap": True},
    "cell": _RULED,
    "total": _RULED | {"bold": True},
}
_RESERVED = ("overview", "summary", "history", *RESULT_TABLES)
_NAME_LETTERS = 31
_PARAGRAPH_WIDTH, _PARAGRAPH_LETTERS = 80, 1200
_LINE_POINTS, _TALLEST_ROW = 15, 409
_COLUMN_WIDTH = 9
_A4, _PORTRAIT_WIDTH = 9, 125


class Page:
    """`widths` are those of its columns, in letters."""

    def __init__(self, book: Any, name: str, widths: Sequence[float]) -> None:
        self.book, self.widths, self.row = book, widths, 0
        self.sheet = sheet = book.add_worksheet(_free_name(book, name))
        self._formats: dict[tuple[Any, ...], Any] = {}
        for index, width in enumerate(widths):
            sheet.set_column(index, index, width)
        sheet.hide_gridlines(2)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        sheet.set_tab_color(ACCENT)
        sheet.set_paper(_A4)
        sheet.set_margins(0.5, 0.5, 0.6, 0.7)
        sheet.fit_to_pages(1, 0)
        sheet.set_footer("&L&A&RPage &P of &N")
        if sum(widths) > _PORTRAIT_WIDTH:
            sheet.set_landscape()

    def style(self, name: str, **more: Any) -> Any:
        if (key := (name, *more.items())) not in self._formats:
            self._formats[key] = self.book.add_format(_STYLES[name] | more)
        return self._formats[key]

    def title(self, title: str, subtitle: str) -> None:
        self.put(0, 0, title, self.style("title"))
        self.put(1, 0, f"{FOR_PEOPLE} · {subtitle}", self.style("muted"))
        self.sheet.set_row(0, 24)
        self.row = 2

    def paragraph(self, text: str, style: str = "text") -> None:
        spare = max(0, math.ceil((_PARAGRAPH_WIDTH - sum(self.widths)) / _COLUMN_WIDTH))
        size = _STYLES[style].get("font_size", 11) / 11
        letters = (sum(self.widths) + spare * _COLUMN_WIDTH) / size
        look = self.style(style, text_wrap=True, valign="vcenter")
        for piece in pieces(text):
            self.sheet.merge_range(self.row, 0, self.row, len(self.widths) + spare - 1, "", look)
            self.put(self.row, 0, piece, look)
            self.make_room(self.row, lines_of(piece, letters) * size)
            self.row += 1

    def make_room(self, row: int, lines: float) -> None:
        """Not every spreadsheet fits a row to its text on opening, and none does for merged cells."""
        self.sheet.set_row(row, min(lines * _LINE_POINTS + 4, _TALLEST_ROW))

    def headings(self, headings: Sequence[str], numeric: Sequence[bool], indent: int = 0) -> None:
        """`indent` keeps those of numbers clear of the filter's button."""
        for index, (heading, right) in enumerate(zip(headings, numeric, strict=True)):
            look = self.style("heading", align="right" if right else "left", indent=indent * right)
            self.put(self.row, index, heading, look)
        self.row += 1

    def repeat_headings(self) -> None:
        """Keeps the last row in sight, and prints it on every page."""
        self.sheet.freeze_panes(self.row, 0)
        self.sheet.repeat_rows(self.row - 1)

    def put(self, row: int, column: int, cell: Cell, look: Any) -> None:
        if not isinstance(cell, str) and math.isfinite(cell):
            self.sheet.write_number(row, column, cell, look)
        elif text := cell if isinstance(cell, str) else "unlimited" * math.isinf(cell):
            shown = text if len(text) <= CELL_LETTERS else text[: CELL_LETTERS - 1] + "…"
            write_text(self.sheet, row, column, shown, look)
        else:
            self.sheet.write_blank(row, column, None, look)


def decimals_of(column: Column, values: Array) -> int:
    """As in the window, but money never has one alone."""
    decimals = shared_decimals(column, values) or 0
    return 2 if decimals == 1 and column.unit == "{money}" else decimals


def number_format(decimals: int, share: bool = False, signed: bool = False) -> str:
    plain = "0.0%" if share else "#,##0" + "." * bool(decimals) + "0" * decimals
    plain += '" points"' * (share and signed)
    return f"+{plain};-{plain};{plain}" if signed else plain


def text_width(text: str) -> int:
    """In letters, of which East Asian scripts take two."""
    return len(text) + sum(unicodedata.east_asian_width(letter) in "WF" for letter in text)


def lines_of(text: str, letters: float) -> int:
    """An estimate, for a cell that is `letters` wide."""
    return sum(max(1, math.ceil(text_width(line) / letters)) for line in text.split("\n"))


def pieces(text: str) -> list[str]:
    """Each short enough for the greatest height of a row."""
    return textwrap.wrap(text, _PARAGRAPH_LETTERS)


def _free_name(book: Any, title: str) -> str:
    """Sheets' names are short, lack some signs and ignore letter case."""
    name = " ".join(re.sub(r"[^\w ,.()'%-]", " ", title).split()).strip("'") or "Study"
    if name.lower() in _RESERVED:
        name += " in the plan"
    name = textwrap.shorten(name, _NAME_LETTERS, placeholder="…").strip("'")
    taken, free, count = {sheet.name.lower() for sheet in book.worksheets()}, name, 1
    while free.lower() in taken:
        count += 1
        free = f"{name[: _NAME_LETTERS - 4]} {count}"
    return free
