"""The fields of what is selected. One entry sets a field on all of it."""

from PySide6.QtWidgets import QFrame

from planner.domain.candidates import with_statuses
from planner.domain.column import Cell
from planner.domain.schema import POSITION_COLUMNS
from planner.domain.wording import counted, listing
from planner.ui.map.card import plan_lines
from planner.ui.state.document import Document
from planner.ui.state.edits import NOUNS, common_cell, shown_columns, table_of, title_of, with_cells
from planner.ui.widgets.form import Form
from planner.ui.widgets.parts import ElidedLabel, column, label, say

_LAST = ("name", "id", *POSITION_COLUMNS)


class SelectionPanel(QFrame):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.setObjectName("panel")
        self.document = document
        self.title, self.facts = ElidedLabel("heading"), label(style="muted")
        self.form = Form(self._set)
        self._table = ""
        self.setLayout(column(self.title, self.facts, self.form, None, margins=(10, 8)))
        document.selection_changed.connect(self._refresh)
        document.plan_changed.connect(self._show_facts)

    def _refresh(self) -> None:
        document, scenario = self.document, self.document.scenario
        if document.in_gesture or not document.selection:
            return
        self._table, rows = next(iter(document.selection.items()))
        table = with_statuses(table_of(scenario, self._table))
        counts = listing(counted(len(some), NOUNS[name]) for name, some in document.selection.items())
        single = len(rows) == len(document.selection) == 1
        self.title.setText(
            f"{NOUNS[self._table].upper()} · {title_of(scenario, self._table, rows[0])}"
            if single
            else f"SELECTED · {counts}"
        )
        names, unused = shown_columns(scenario, self._table)
        names = [
            name for name in names if name not in unused and name != "shape" and (single or name not in _LAST)
        ]
        # What a planner came to change goes first.
        names.sort(key=lambda name: _LAST.index(name) if name in _LAST else -1 - (name == "status"))
        cells = {name: common_cell(table, rows, name) for name in names}
        self.form.show_cells([table.describe(name) for name in names], cells, scenario)
        self._show_facts()

    def _show_facts(self) -> None:
        document, rows = self.document, self.document.selected(self._table)
        if document.in_gesture:
            return
        lines = []
        if len(document.selection) > 1:
            lines = [f"These fields are set on the {self._table}."]
        elif len(rows) == 1:
            plan = document.last.plan if document.following else document.plan
            lines = plan_lines(document.scenario, plan, self._table, int(rows[0]), document.site_notes)
        say(self.facts, "\n".join(lines))

    def _set(self, key: str, cell: Cell) -> None:
        document, rows = self.document, self.document.selected(self._table)
        if len(rows):
            what = table_of(document.scenario, self._table).describe(key).label.lower()
            document.edit(f"Set {what}", with_cells(document.scenario, self._table, rows, {key: cell}))
