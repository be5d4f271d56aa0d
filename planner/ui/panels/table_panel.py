"""One of the scenario's tables, editable in place."""

from functools import partial

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QShowEvent
from PySide6.QtWidgets import QFrame

from planner.domain.column import Column
from planner.ui.panels.table_edits import TableEdits
from planner.ui.panels.table_menus import show_cell_menu, show_heading_menu
from planner.ui.state.document import Document
from planner.ui.state.edits import shown_columns, table_of
from planner.ui.widgets.cell_editors import CellEditors
from planner.ui.widgets.parts import column, label, say
from planner.ui.widgets.table_view import TableView

_EMPTY = {
    "sites": "No sites yet. Place some with the Site tool, or paste rows from a spreadsheet.",
    "clients": "No clients yet. Place some with the Client tool, or paste rows from a spreadsheet.",
    "junctions": "No junctions. They are crossings or stations that are neither site nor client.",
    "trucks": "No trucks. For lanes, add a kind in the model panel. For tours, use the Truck tool.",
    "links": "No links, so all moves are straight lines. Draw roads from the Edit menu, or import them.",
    "jobs": "No jobs. A robot tour needs them: drag from pickup to drop-off with the Job tool.",
}
_OTHER_SITES = {
    "implied": "No sites are listed, so every client's place is a candidate. Edit any of them here.",
    "clients": "Besides the sites listed here, a new one may open at any client's place.",
    "anywhere": "Besides the sites listed here, a new one may open anywhere.",
}


class TablePanel(QFrame):
    def __init__(self, document: Document, name: str) -> None:
        super().__init__()
        self.setObjectName("panel")
        self.document, self.name = document, name
        self.view = TableView(name.capitalize(), self._typed)
        self.edits, editors = TableEdits(document, name, self.view), CellEditors(self.view.source)
        self.view.setItemDelegate(editors)
        editors.typed_for_all.connect(self.edits.set_selected)
        self.view.empty_text = _EMPTY.get(name, f"No {name} yet. Paste rows from a spreadsheet.")
        for part, show in ((self.view, show_cell_menu), (self.view.horizontalHeader(), show_heading_menu)):
            part.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
            part.customContextMenuRequested.connect(partial(show, self.edits))
        self.view.rows_picked.connect(lambda rows: document.select({name: rows}))
        self.view.key_handler = self._key
        self._note = label(style="muted")
        self._note.setContentsMargins(10, 4, 10, 4)
        self.setLayout(column(self._note, self.view, spacing=0))
        document.selection_changed.connect(self._refresh)

    def showEvent(self, _event: QShowEvent) -> None:
        self._refresh()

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
        return self.edits.set(np.array([row]), [edited], text)

    def _key(self, event: QKeyEvent) -> bool:
        if event.matches(QKeySequence.StandardKey.Paste):
            self.edits.paste()
        elif event.key() == Qt.Key.Key_D and event.modifiers() == Qt.KeyboardModifier.ControlModifier:
            self.edits.fill_down()
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace) and (areas := self.view.areas()):
            whole_rows = all(len(columns) == len(self.view.source.columns) for _, columns in areas)
            self.edits.delete() if whole_rows else self.edits.set_selected("")
        else:
            return False
        return True
