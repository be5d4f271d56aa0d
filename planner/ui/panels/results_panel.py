"""The plan's tables. Selecting a row selects what it is about on the map."""

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QAbstractItemView, QFrame

from planner.domain.arrays import Ints
from planner.domain.references import targets
from planner.domain.table import Table
from planner.files.overview import site_totals
from planner.reporting.result_tables import result_titles, visible_columns
from planner.ui.map.marks import THINGS
from planner.ui.state.background import Background
from planner.ui.state.document import Document
from planner.ui.state.edits import table_of
from planner.ui.widgets.page_list import PageList
from planner.ui.widgets.parts import column, label, row, say
from planner.ui.widgets.table_view import TableView

MOST_TOTALLED_AT_ONCE = 100_000


class ResultsPanel(QFrame):
    move_picked = Signal(int)

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.setObjectName("panel")
        self.document = document
        self.pages = PageList("Result tables")
        self.view = TableView("Results")
        self.view.empty_text = "No plan yet. Press Solve."
        self.view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self._stale = label(style="warning")
        self._stale.setContentsMargins(10, 4, 10, 4)
        self._picking = False
        self._showing: Table | None = None
        self._totaller = Background(self, in_turn=True)
        self._totaller.finished.connect(self._show)
        self.setLayout(row(self.pages, (column(self._stale, self.view, spacing=0), 1), spacing=0))
        self.pages.chosen.connect(self._refresh)
        self.view.rows_picked.connect(self._picked)
        document.plan_changed.connect(self._refresh)
        document.selection_changed.connect(self._follow_selection)

    def showEvent(self, _event: QShowEvent) -> None:
        self._refresh()

    def show_move(self, move: int) -> None:
        if self.isVisible() and self.view.source.table.name == "tours":
            self.view.show_rows(np.array([move]))

    def _refresh(self) -> None:
        document = self.document
        if not self.isVisible() or document.in_gesture:
            return
        plan = document.shown.plan
        titles = result_titles(plan) if plan else {}
        tables = {name: plan[name] for name in titles} if plan else {}
        self.pages.offer({name: f"{titles[name]} ({len(table):,})" for name, table in tables.items()})
        table = tables.get(self.pages.current, Table(""))
        if table is not self._showing:
            self._showing = table
            self._totaller.cancel()
            if plan is None or table.name != "facilities":
                self._show(table)
            elif len(plan["assignments"]) <= MOST_TOTALLED_AT_ONCE:
                self._show(site_totals(plan))
            else:
                self._totaller.start(lambda _run, _tell: site_totals(plan))
        say(
            self._stale,
            "These results are from before your last edit." * (document.stale and not document.following),
        )

    def _show(self, table: Table) -> None:
        self.view.show_table(table, self.document.shown.scenario, visible_columns(table))
        self._follow_selection()

    def _subject(self) -> tuple[str, str]:
        """The input table that the rows are about, and the column that holds its ids."""
        table = self.view.source.table
        named = {
            targets(table.describe(key)): key for key in table.columns if table.name not in ("tours", "lanes")
        }
        subjects = (name for name in ("clients", "sites", *THINGS) if (name,) in named)
        return next(((name, named[name,]) for name in subjects), ("", ""))

    def _picked(self, rows: Ints) -> None:
        name, key = self._subject()
        if name:
            found = table_of(self.document.scenario, name).rows_of(self.view.source.table.raw(key)[rows])
            self._picking = True
            self.document.select({name: found[found >= 0]})
            self._picking = False
        elif self.view.source.table.name == "tours" and len(rows) == 1:
            self.move_picked.emit(int(rows[0]))

    def _follow_selection(self) -> None:
        name, key = self._subject()
        if name and self.isVisible() and not self._picking and not self.document.in_gesture:
            table, cells = table_of(self.document.scenario, name), self.view.source.table.raw(key)
            self.view.show_rows(table.mentions(self.document.selected(name), cells))
