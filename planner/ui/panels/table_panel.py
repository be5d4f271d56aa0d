"""One of the scenario's tables, editable in place."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence, QShowEvent
from PySide6.QtWidgets import QFrame, QMenu

from planner.domain.arrays import Ints
from planner.domain.column import Column
from planner.domain.deletion import without
from planner.domain.errors import InputError
from planner.domain.schema import INPUT_TABLES, POSITION_COLUMNS
from planner.domain.wording import counted
from planner.files.clipboard import text_to_cells
from planner.ui.formatting import parse_typed
from planner.ui.state.document import Document
from planner.ui.state.edits import NOUNS, shown_columns, table_of, with_cells
from planner.ui.state.pasting import pasted
from planner.ui.widgets.choice_cells import ChoiceCells
from planner.ui.widgets.number_dialog import ask_number
from planner.ui.widgets.parts import column, label, say
from planner.ui.widgets.table_view import TableView
from planner.whatif.scaling import scaled

_EMPTY = {
    "sites": "No sites yet. Place some with the Site tool, or paste rows from a spreadsheet.",
    "clients": "No clients yet. Place some with the Client tool, or paste rows from a spreadsheet.",
    "junctions": "No junctions. They are crossings or stations that are neither site nor client.",
    "trucks": "No trucks. For lanes, add a kind in the model panel. For tours, use the Truck tool.",
    "links": "No links, so all moves are straight lines. Draw links with the Link tool, or import roads.",
    "jobs": "No jobs. A robot tour needs them: drag from pickup to drop-off with the Job tool.",
}
_OTHER_SITES = {
    "implied": "No sites are listed, so every client's place is a candidate. Edit any of them here.",
    "clients": "Besides the sites listed here, a new one may open at any client's place.",
    "anywhere": "Besides the sites listed here, a new one may open anywhere.",
}


class TablePanel(QFrame):
    import_wanted = Signal(str, str)
    """Pasted text that has headings of its own, and the table that it was pasted on."""

    def __init__(self, document: Document, name: str) -> None:
        super().__init__()
        self.setObjectName("panel")
        self.document, self.name = document, name
        self.view = TableView(name.capitalize(), self._typed)
        self.view.setItemDelegate(ChoiceCells(self.view.source))
        self.view.empty_text = _EMPTY.get(name, f"No {name} yet. Paste rows from a spreadsheet.")
        self.view.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.view.customContextMenuRequested.connect(self._show_menu)
        self.view.rows_picked.connect(lambda rows: document.select({name: rows}))
        self.view.key_handler = self._key
        self._note = label(style="muted")
        self._note.setContentsMargins(10, 4, 10, 4)
        self.setLayout(column(self._note, self.view, spacing=0))
        document.selection_changed.connect(self._refresh)

    def showEvent(self, _event: QShowEvent) -> None:
        self._refresh()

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
            self._set(source.order[rows], [source.columns[number] for number in numbers], cells[0][0])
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
        if (change := ask_number(self, "Change by a percentage", asked)) is not None:
            try:
                scenario = scaled(
                    self.document.scenario, self.name, scaled_column.name, 1 + change / 100, rows
                )
            except InputError as fault:
                self.document.refused.emit(str(fault))
            else:
                self.document.edit(f"{scaled_column.label} {change:+g}%", scenario)

    def _refresh(self) -> None:
        scenario = self.document.scenario
        if not self.isVisible() or self.document.in_gesture:
            return
        names, unused = shown_columns(scenario, self.name)
        if scenario is not self.view.source.scenario:
            self.view.show_table(table_of(scenario, self.name), scenario, names, unused)
        self.view.show_rows(self.document.selected(self.name))
        where = "implied" if scenario.sites_implied else scenario.settings.text("candidates")
        say(self._note, _OTHER_SITES.get(where, "") if self.name == "sites" else "")

    def _typed(self, row: int, edited: Column, text: str) -> bool:
        return self._set(np.array([row]), [edited], text)

    def _set(self, rows: Ints, columns: Sequence[Column], text: str) -> bool:
        try:
            cells = {one.name: parse_typed(one, text) for one in columns}
            scenario = with_cells(self.document.scenario, self.name, rows, cells)
        except ValueError as fault:
            self.document.refused.emit(f"{self.name.capitalize()}, row {rows[0] + 1}: {fault}")
        except InputError as fault:
            self.document.refused.emit(str(fault))
        else:
            self.document.edit(f"Set {columns[0].label.lower()}", scenario)
            return True
        return False

    def _key(self, event: QKeyEvent) -> bool:
        (rows, numbers), source = self.view.block(), self.view.source
        if event.matches(QKeySequence.StandardKey.Paste):
            self.paste()
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace) and len(rows):
            if len(numbers) == len(source.columns):
                self._delete()
            else:
                self._set(source.order[rows], [source.columns[number] for number in numbers], "")
        else:
            return False
        return True

    def _delete(self) -> None:
        rows = self.view.picked_rows()
        what = f"Delete {counted(len(rows), NOUNS[self.name])}"
        self.document.edit(what, without(self.document.scenario, {self.name: rows}))

    def _show_menu(self, point: QPoint) -> None:
        menu, rows, index = QMenu(self), self.view.picked_rows(), self.view.indexAt(point)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction("Copy", self.view.copy).setEnabled(len(rows) > 0)
        menu.addAction("Paste", self.paste)
        clicked = self.view.source.columns[index.column()] if index.isValid() else None
        if clicked and clicked.kind == "number" and clicked.name not in POSITION_COLUMNS:
            everything = np.arange(len(self.view.source.table))
            menu.addSeparator()
            menu.addAction(
                f"Change {clicked.label.lower()} of selected rows by %…", lambda: self.scale(clicked, rows)
            )
            menu.addAction(
                f"Change {clicked.label.lower()} of all rows by %…", lambda: self.scale(clicked, everything)
            )
        if len(rows):
            menu.addSeparator()
            menu.addAction(f"Delete {counted(len(rows), NOUNS[self.name])}", self._delete)
        menu.popup(self.view.viewport().mapToGlobal(point))
