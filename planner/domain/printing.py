"""Brief summaries for a console or a notebook, each as text and as HTML."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from textwrap import fill

from planner.domain.column import Cell
from planner.domain.errors import Notice
from planner.domain.wording import number

MOST_ROWS, MOST_COLUMNS = 10, 12
_MOST_NOTICES = 3
_WIDEST_CELL, _WIDEST_LINE = 40, 99


@dataclass(frozen=True)
class Printout:
    title: str
    rows: Sequence[Sequence[str]] = ()
    headings: Sequence[str] = ()
    right_aligned: Sequence[bool] = ()
    notes: Sequence[str] = ()

    def text(self) -> str:
        grid = [self.headings, *self.rows] if self.headings else self.rows
        widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
        lines = [
            "  ".join(f"{cell:{'>' if self._right(k) else '<'}{widths[k]}}" for k, cell in enumerate(row))
            for row in grid
        ]
        notes = (fill(note, _WIDEST_LINE, subsequent_indent="  ") for note in self.notes)
        return "\n".join([self.title, *(f"  {line}".rstrip() for line in lines), *notes])

    def html(self) -> str:
        head = f"<thead>{self._html_row(self.headings, 'th')}</thead>" if self.headings else ""
        body = "".join(self._html_row(row, "td") for row in self.rows)
        grid = f"<table>{head}<tbody>{body}</tbody></table>" if head or body else ""
        notes = "".join(f"<p>{escape(note)}</p>" for note in self.notes)
        # The classes keep Jupyter from setting what stands between two $ as a formula.
        title = f"<p><b>{escape(self.title)}</b></p>"
        return f'<div class="tex2jax_ignore mathjax_ignore">{title}{grid}{notes}</div>'

    def _html_row(self, cells: Sequence[str], tag: str) -> str:
        parts = (
            f'<{tag} style="text-align:{"right" if self._right(k) else "left"}">{escape(cell)}</{tag}>'
            for k, cell in enumerate(cells)
        )
        return f"<tr>{''.join(parts)}</tr>"

    def _right(self, column: int) -> bool:
        return bool(self.right_aligned) and self.right_aligned[column]


class Printable:
    """Prints as text and as HTML. A dataclass that inherits this needs `repr=False`."""

    def _printout(self) -> Printout:
        raise NotImplementedError

    def __repr__(self) -> str:
        return self._printout().text()

    def _repr_html_(self) -> str:
        return self._printout().html()


def brief(cell: Cell) -> str:
    if not isinstance(cell, str):
        return "" if math.isnan(cell) else "unlimited" if cell == math.inf else number(cell)
    line = "".join(letter if letter.isprintable() else " " for letter in cell[: _WIDEST_CELL + 1])
    return line if len(line) <= _WIDEST_CELL else f"{line[: _WIDEST_CELL - 1]}…"


def notes_of(notices: Sequence[Notice]) -> list[str]:
    """Every warning, and the first few of the rest."""
    rest = [notice for notice in notices if notice.severity != "warning"]
    notes = [f"Warning: {notice.message}" for notice in notices if notice.severity == "warning"]
    notes += [f"Note: {notice.message}" for notice in rest[:_MOST_NOTICES]]
    more = len(rest) - _MOST_NOTICES
    return [*notes, f"… and {more:,} more in .notices"] if more > 0 else notes
