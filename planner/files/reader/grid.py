"""The cells of one file or sheet, before anything is made of them."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

from planner.domain.arrays import Array, Ints, Texts, texts
from planner.domain.errors import InputError

MOST_ROWS = 5_000_000
MOST_CELLS = 50_000_000
MOST_COLUMNS = 16_384

Progress: TypeAlias = Callable[[float], object]
"""Hears what share of the work is done, and may raise to cancel it."""


def unwatched(_: float) -> None:
    """The Progress of a caller that does not care."""


def part_of(progress: Progress, step: int, steps: int) -> Progress:
    return lambda share: progress((step + share) / steps)


@dataclass(frozen=True, eq=False)
class Grid:
    origin: str
    """What messages call it: 'clients.csv', or 'study.xlsx, sheet Sites'."""
    title: str
    """The name of the file or sheet, which may say what table it is."""
    columns: tuple[Array, ...]
    """Object arrays of trimmed texts, and of floats where the file itself says that a cell is a number."""
    delimiter: str = ""
    widths: Ints | None = None
    """How many cells each line of a text file has."""
    encoding_guess: str = ""
    """If the file does not tell its encoding: the one taken, and a word as it then reads."""
    hidden: bool = False
    hides_errors: bool = False
    """Whether a cell such as #N/A arrives as a blank."""
    crs: str = ""
    """The coordinate system that the file declares."""
    first_line: int = 1
    path: Path | None = None
    sheet: str = ""
    """The name of the sheet, whatever the title has become."""
    first_column: int = 0
    merged: tuple[tuple[int, int, int, int], ...] = ()
    """The first row and column of each range, and the last, as indices of `columns`."""
    hidden_lines: tuple[tuple[int, int], ...] = ()
    """The first and last line of each run that is hidden or filtered out."""
    hidden_columns: tuple[tuple[int, int], ...] = ()
    """Likewise, counted from 0 at the left of the sheet."""
    uncalculated: bool = False
    """Whether some formula has no value."""
    layout_doubt: str = ""

    def __len__(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def row(self, index: int) -> list[str]:
        return [as_text(column[index]) for column in self.columns]


def as_text(cell: Any) -> str:
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


def as_texts(cells: Array) -> Texts:
    listed = cells.tolist()
    return cells if set(map(type, listed)) <= {str} else texts(map(as_text, listed))


def require_within_limits(origin: str, rows: int, columns: int) -> None:
    for count, most, what in (
        (rows, MOST_ROWS, "rows"),
        (columns, MOST_COLUMNS, "columns"),
        (rows * columns, MOST_CELLS, "cells"),
    ):
        if count > most:
            raise InputError(
                f"{origin} has more than {most:,} {what}, the limit. Drop columns or merge rows."
            )
