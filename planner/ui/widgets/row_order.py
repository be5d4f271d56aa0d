"""Sorts and filters a table's rows by what its cells show. It needs no Qt, so any thread may run it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from planner.domain.arrays import Ints
from planner.domain.column import Column
from planner.domain.pieces import listed_pieces, pieces
from planner.domain.references import targets
from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.geo.place_names import NAMED_BY_TOWN
from planner.reporting.cells import named

_KEY_BYTES = 2**27
"""For all rows together, so that one very long cell cannot make every key as long."""


@dataclass(frozen=True)
class RowOrder:
    table: Table
    scenario: Scenario
    columns: Sequence[Column]
    by_names: bool
    """Whether an id that names a thing shows as that thing's name."""
    sorted_by: tuple[str, bool] | None
    """A column, and whether its order is descending."""
    filter_text: str

    @property
    def sorts(self) -> bool:
        return self.sorted_by is not None and self.sorted_by[0] in self.table.columns

    def rows(self) -> Ints:
        order = self._sorted(*self.sorted_by) if self.sorted_by and self.sorts else np.arange(len(self.table))
        if not self.filter_text:
            return order
        matches = np.zeros(len(self.table), dtype=bool)
        for column in self.columns:
            if not column.numeric and column.name in self.table.columns:
                found = ([self.filter_text in text for text in texts] for texts in self._shown_texts(column))
                matches |= np.concatenate([np.array(some, dtype=bool) for some in found])
        return order[matches[order]]

    def _sorted(self, name: str, descending: bool) -> Ints:
        column = self.table.describe(name)
        if column.numeric:
            return np.argsort(self.table[name] * (-1 if descending else 1), kind="stable")
        numbered = column.kind == "id" and len(self.table) and self.table.raw(name)[0][-1:].isdigit()
        width, longest = 24 if numbered else 0, _KEY_BYTES // max(len(self.table), 1)  # C2 before C10
        # As bytes, since numpy sorts those without the GIL.
        parts = [
            np.array([text.rjust(width).encode(errors="replace")[:longest] for text in texts], dtype="S")
            for texts in self._shown_texts(column)
        ]
        keys = np.empty(len(self.table), dtype=np.result_type(*{part.dtype for part in parts}))
        for piece, part in zip(pieces(len(keys)), parts, strict=True):
            keys[piece] = part
        if descending:  # and equal rows still in their own order
            return len(keys) - 1 - np.argsort(keys[::-1], kind="stable")[::-1]
        return np.argsort(keys, kind="stable")

    def _shown_texts(self, column: Column) -> Iterator[list[str]]:
        renamed = self.by_names and any(
            name in NAMED_BY_TOWN or "name" in self.scenario[name].columns for name in targets(column)
        )
        for cells in listed_pieces(self.table.raw(column.name)):
            if renamed:
                names = {key: named(self.scenario, column, key) for key in set(cells)}
                cells = [names[key] for key in cells]
            yield [cell.casefold() for cell in cells]
