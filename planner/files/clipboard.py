"""Blocks of cells as the tab-separated text that spreadsheets copy and paste."""

import csv
import io

from planner.files.formula_escaping import guarded, unguarded


def cells_to_text(rows: list[list[str]]) -> str:
    return "".join("\t".join(_quoted(guarded(cell)) for cell in row) + "\n" for row in rows)


def text_to_cells(text: str) -> list[list[str]]:
    """The rows, all of one length."""
    try:
        rows = list(csv.reader(io.StringIO(text, newline=""), delimiter="\t", strict=True))
    except csv.Error:  # some programs copy quotation marks as they stand
        rows = [line.split("\t") for line in text.splitlines()]
    width = max([1, *map(len, rows)])
    return [[*map(unguarded, row), *[""] * (width - len(row))] for row in rows]


def _quoted(cell: str) -> str:
    if cell.startswith('"') or any(mark in cell for mark in "\t\r\n"):
        return '"' + cell.replace('"', '""') + '"'
    return cell
