"""What a user can do to the cells of an input table. Each is one undo step, or is refused whole."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QGuiApplication

from planner.domain.arrays import Ints
from planner.domain.column import Cell, Column
from planner.domain.deletion import without
from planner.domain.errors import InputError
from planner.domain.schema import INPUT_TABLES
from planner.domain.wording import counted
from planner.files.clipboard import text_to_cells
from planner.ui.formatting import parse_typed
from planner.ui.state.document import Document
from planner.ui.state.edits import NOUNS, with_cells
from planner.ui.state.pasting import pasted
from planner.ui.widgets.number_dialog import ask_number
from planner.ui.widgets.table_view import TableView
from planner.whatif.scaling import scaled


class TableEdits(QObject):
    import_wanted = Signal(str, str)
    """Pasted text that has headings of its own, and the table that it was pasted on."""

    def __init__(self, document: Document, name: str, view: TableView) -> None:
        super().__init__(view)
        self.document, self.name, self.view = document, name, view

    def paste(self) -> None:
        text = QGuiApplication.clipboard().text()
        cells, (rows, numbers), source = text_to_cells(text), self.view.block(), self.view.source
        if not cells:
            return
        headings = {word.casefold() for c in INPUT_TABLES[self.name].values() for word in (c.name, c.label)}
        if not len(rows) or (len(cells) > 1 and headings & {cell.strip().casefold() for cell in cells[0]}):
            self.import_wanted.emit(text, self.name)
            return
        if len(cells) == len(cells[0]) == 1:  # one value fills the whole selection
            self.set_selected(cells[0][0])
            return
        try:
            scenario = pasted(
                self.document.scenario,
                self.name,
                source.order[rows[0] :],
                source.columns[numbers[0] :],
                cells,
            )
        except InputError as fault:
            self.document.refused.emit(f"Nothing was pasted. {fault}")
        else:
            self.document.edit("Paste", scenario)

    def scale(self, scaled_column: Column, rows: Ints) -> None:
        title = f"{scaled_column.label} of {counted(len(rows), NOUNS[self.name])}: change by (%)"
        asked = Column("change", "Change", "number", title, 20.0, minimum=-100, maximum=1e6)
        if (change := ask_number(self.view, "Change by a percentage", asked)) is not None:
            try:
                scenario = scaled(
                    self.document.scenario, self.name, scaled_column.name, 1 + change / 100, rows
                )
            except InputError as fault:
                self.document.refused.emit(str(fault))
            else:
                self.document.edit(f"{scaled_column.label} {change:+g}%", scenario)

    def set(self, rows: Ints, columns: Sequence[Column], text: str) -> bool:
        return self._type_into([(rows, columns)], text)

    def set_selected(self, text: str) -> None:
        order = self.view.source.order
        if areas := [(order[rows], columns) for rows, columns in self.view.areas()]:
            self._type_into(areas, text)

    def fill_down(self) -> None:
        """Copies the top row of each selected area into the rest of it. A single row takes the one above."""
        source, changes = self.view.source, []
        for rows, columns in self.view.areas():
            top, below = (rows[0], rows[1:]) if len(rows) > 1 else (rows[0] - 1, rows)
            if top >= 0:
                cells = {one.name: source.table.raw(one.name)[source.order[top]] for one in columns}
                changes.append((source.order[below], cells))
        if any("id" in cells for _, cells in changes):
            self.document.refused.emit("Each row needs an id of its own. Select only the columns to fill.")
        elif changes:
            self._apply("Fill down", changes)

    def delete(self) -> None:
        rows = self.view.picked_rows()
        what = f"Delete {counted(len(rows), NOUNS[self.name])}"
        self.document.edit(what, without(self.document.scenario, {self.name: rows}))

    def _type_into(self, areas: Sequence[tuple[Ints, Sequence[Column]]], text: str) -> bool:
        first_rows, first_columns = areas[0]
        try:
            changes = [(rows, {one.name: parse_typed(one, text) for one in some}) for rows, some in areas]
        except ValueError as fault:
            self.document.refused.emit(f"{self.name.capitalize()}, row {first_rows[0] + 1}: {fault}")
            return False
        return self._apply(f"Set {first_columns[0].label.lower()}", changes)

    def _apply(self, what: str, changes: Sequence[tuple[Ints, Mapping[str, Cell]]]) -> bool:
        scenario = self.document.scenario
        try:
            for rows, cells in changes:
                scenario = with_cells(scenario, self.name, rows, cells)
        except InputError as fault:
            self.document.refused.emit(str(fault))
            return False
        self.document.edit(what, scenario)
        return True
