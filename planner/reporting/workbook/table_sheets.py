"""A sheet for each of the paper's tables, and one for its assumptions."""

import math
from typing import Any

import numpy as np

from planner.reporting.paper import Paper
from planner.reporting.sections import Section
from planner.reporting.workbook.charts import CHART_SIZE, study_chart
from planner.reporting.workbook.page import Page, decimals_of, lines_of, number_format, pieces, text_width

MOST_ROWS = 10_000
_SAMPLED_ROWS = 300
_NARROWEST, _WIDEST, _HEADING_WIDTH = 10, 48, 22
_PADDING, _MANY_COLUMNS = 4, 8
_AS_INDENTED = "_0_0_."
_ROW_PIXELS = 20


def add_table(book: Any, section: Section, subtitle: str, whole_on: str = "") -> None:
    """A very long table is cut short if the sheet named `whole_on` holds all its rows."""
    table, widths = section.table, _widths(section)
    page = Page(book, section.title.removesuffix(" (out of date)"), widths)
    page.title(section.title, subtitle)
    for note in section.notes:
        page.paragraph(note, "warning" if section.outdated else "text")
    if whole_on and len(table) > MOST_ROWS:
        note = f"The first {MOST_ROWS:,} of {len(table):,} rows. The sheet “{whole_on}” has all of them."
        page.paragraph(note, "warning")
        table = table.take(np.arange(MOST_ROWS))
    page.row += 1
    drawn = section.chart if section.chart and any(len(line.xs) for line in section.chart.lines) else None
    chart_row = page.row
    page.row += (math.ceil(CHART_SIZE["height"] / _ROW_PIXELS) + 1) * bool(drawn)
    columns = [table.describe(name) for name in table.columns]
    page.headings(section.headings, [column.numeric for column in columns], indent=2)
    room = [width - _PADDING for width in widths]
    page.make_room(page.row - 1, max(map(lines_of, section.headings, room), default=1))
    if columns and not drawn:
        page.repeat_headings()
        page.sheet.autofilter(page.row - 1, 0, page.row + len(table) - 1, len(columns) - 1)
    for index, column in enumerate(columns):
        cells = table.raw(column.name)
        if column.numeric:
            shape = number_format(decimals_of(column, cells), column.unit == "%")
            look = page.style("cell", num_format=shape + _AS_INDENTED, align="right")
        else:
            look = page.style("cell", text_wrap=widths[index] >= _WIDEST)
        for row, cell in enumerate(cells.tolist(), page.row):
            page.put(row, index, cell, look)
    wrapped = [
        table.raw(c.name)
        for c, width in zip(columns, widths, strict=True)
        if width >= _WIDEST and not c.numeric
    ]
    for row, texts in enumerate(zip(*wrapped, strict=True), page.row):
        if (lines := max(lines_of(text, _WIDEST) for text in texts)) > 1:
            page.make_room(row, lines)
    page.row += len(table) + 1
    if drawn:
        page.sheet.print_area(0, 0, page.row - 1, max(len(columns) - 1, _columns_under_chart(widths)))
        page.put(page.row, 0, "The chart's points", page.style("lead"))
        page.row += 1
        page.sheet.insert_chart(chart_row, 0, study_chart(page, drawn), {"description": section.title})


def add_assumptions(book: Any, paper: Paper, subtitle: str) -> None:
    page = Page(book, "Assumptions", (28, 76))
    page.title("Assumptions", subtitle)
    page.row += 1
    page.headings(["About", "What the plan rests on"], [False, False])
    page.repeat_headings()
    for label, text in paper.assumptions:
        look = page.style("warning" if label == "Warning" else "cell", text_wrap=True, valign="top")
        for index, piece in enumerate(pieces(text)):
            page.put(page.row, 0, "" if index else label, look)
            page.put(page.row, 1, piece, look)
            page.make_room(page.row, max(map(lines_of, (label, piece), page.widths)))
            page.row += 1


def _widths(section: Section) -> list[int]:
    """By the headings and a sample of the rows, which holds the largest number of each column."""
    table = section.table
    numbers = [cells for cells in table.columns.values() if cells.dtype != object and len(cells)]
    largest = [int(np.nan_to_num(np.abs(cells), posinf=0).argmax()) for cells in numbers]
    rows = section.texts([*range(0, len(table), len(table) // _SAMPLED_ROWS + 1), *largest])
    longest_heading = _HEADING_WIDTH // (2 if len(section.headings) > _MANY_COLUMNS else 1)
    needed = [
        max(min(text_width(heading) + 1, longest_heading), *map(text_width, cells), 0) + _PADDING
        for heading, *cells in zip(section.headings, *rows, strict=True)
    ]
    return [min(max(width, _NARROWEST), _WIDEST) for width in needed]


def _columns_under_chart(widths: list[int]) -> int:
    """The index of the last."""
    edges = np.cumsum([*(7 * width + 5 for width in widths), *[64] * 12])
    return int(np.searchsorted(edges, CHART_SIZE["width"]))
