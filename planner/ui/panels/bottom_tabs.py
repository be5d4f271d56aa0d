"""The tabs under the map."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QLineEdit, QStackedWidget, QTabWidget, QToolButton, QWidget

from planner.domain.errors import Notice
from planner.domain.scenario import Scenario
from planner.domain.schema import INPUT_TABLES
from planner.ui.map.marks import THINGS
from planner.ui.panels.problems_panel import ProblemsPanel
from planner.ui.panels.results_panel import ResultsPanel
from planner.ui.panels.scenarios_panel import ScenariosPanel
from planner.ui.panels.table_panel import TablePanel
from planner.ui.panels.timeline import TimelinePanel
from planner.ui.panels.whatif_panel import WhatIfPanel
from planner.ui.state.document import Document
from planner.ui.state.edits import has_tours, model_reads, table_of
from planner.ui.state.solver import Solver
from planner.ui.theme import Look
from planner.ui.widgets.parts import having, row

_OPTIONAL = ("junctions", "links", "distances", "rules", "rates")
_OPTIONAL_FOR_TOURS = ("junctions", "sites", "clients")
"""These have a tab once they hold rows. Any other table that the model reads always has one."""
_LEAST_HEIGHT, _ANY_HEIGHT = 90, 2**24 - 1
_ON_THE_MAP = (*THINGS, "links", "jobs")


@dataclass(frozen=True)
class Tab:
    title: str
    page: Callable[[Document, Solver, Look], QWidget]
    roomy: bool = False
    """Whether the tabs grow when it comes to the front."""
    suits: Callable[[Scenario], bool] = lambda _scenario: True


TABS = (
    Tab("Results", lambda document, _solver, _look: ResultsPanel(document)),
    Tab("Timeline", lambda document, _solver, look: TimelinePanel(document, look), suits=has_tours),
    Tab("What if", WhatIfPanel, roomy=True),
    Tab("Scenarios", ScenariosPanel, roomy=True),
    Tab("Problems", ProblemsPanel),
)
"""Those that follow the input tables."""
Page = TypeVar("Page", bound=QWidget)


class BottomTabs(QTabWidget):
    room_wanted = Signal()

    def __init__(self, document: Document, solver: Solver, look: Look) -> None:
        super().__init__()
        self.setAccessibleName("Tables and results")
        self.document = document
        self.tables = {name: TablePanel(document, name) for name in INPUT_TABLES}
        self._others = {tab.page(document, solver, look): tab for tab in TABS}
        self.results, self.whatif = self.page(ResultsPanel), self.page(WhatIfPanel)
        self.scenarios, self.problems = self.page(ScenariosPanel), self.page(ProblemsPanel)
        self.views = (*(page.view for page in self.tables.values()), self.results.view)
        for name, page in self.tables.items():
            self.addTab(page, name)
        for other, tab in self._others.items():
            self.addTab(other, tab.title)
        self.tabBar().setAccessibleName("Tabs")
        self.filter = having(
            QLineEdit(placeholderText="Filter rows", clearButtonEnabled=True), accessibleName="Filter rows"
        )
        self.filter.setFixedWidth(120)
        self.fold_button = having(QToolButton(), checkable=True, objectName="section")
        self.fold_button.setAccessibleName("Fold the tables away")
        self.fold_button.setToolTip("Fold the tables away, or bring them back (Ctrl+T)")
        self._with_empty = False
        corner = QWidget()
        corner.setLayout(row(self.filter, self.fold_button, margins=(6, 2)))
        self.setCornerWidget(corner, Qt.Corner.TopRightCorner)
        self.filter.textChanged.connect(self._filter)
        self.tabBarClicked.connect(self.unfold)
        self.currentChanged.connect(self._turned)
        self.problems.counted.connect(lambda count: self._entitle(self.problems, "Problems", count))
        document.changed.connect(self._count)
        document.replaced.connect(self._start_over)
        self.fit_to_fold()

    def page(self, kind: type[Page]) -> Page:
        return next(page for page in self._others if isinstance(page, kind))

    def unfold(self) -> None:
        self.fold_button.setChecked(False)

    def fit_to_fold(self) -> None:
        """Folded, only the row of tabs is left."""
        folded, bar = self.fold_button.isChecked(), self.tabBar().sizeHint().height() + 2
        self.fold_button.setText("▴ Show" if folded else "▾ Hide")
        self.filter.setVisible(not folded)
        if pages := self.findChild(QStackedWidget, options=Qt.FindChildOption.FindDirectChildrenOnly):
            pages.setVisible(not folded)
        self.setMinimumHeight(bar if folded else _LEAST_HEIGHT)
        self.setMaximumHeight(bar if folded else _ANY_HEIGHT)

    def offer_empty(self, offered: bool) -> None:
        """Gives a tab to every table that the model reads, to paste rows into."""
        self._with_empty = offered
        self._count()

    def show_culprit(self, notice: Notice) -> None:
        if notice.table in self.tables:
            size = len(table_of(self.document.scenario, notice.table))
            self.document.select({notice.table: [row for row in notice.rows if row < size]})
            if not notice.rows or notice.column or notice.table not in _ON_THE_MAP:
                self._offer(self.tables[notice.table], True)
                self.setCurrentWidget(self.tables[notice.table])

    def _entitle(self, page: QWidget, title: str, count: int) -> None:
        if (text := f"{title} ({count:,})" if count else title) != self.tabText(self.indexOf(page)):
            self.setTabText(self.indexOf(page), text)

    def _offer(self, page: QWidget, shown: bool) -> None:
        if self.isTabVisible(self.indexOf(page)) != shown:
            self.setTabVisible(self.indexOf(page), shown)

    def _count(self) -> None:
        scenario, entries = self.document.scenario, len(self.document.project.entries)
        optional = _OPTIONAL_FOR_TOURS if has_tours(scenario) else _OPTIONAL
        for name, page in self.tables.items():
            size = len(table_of(scenario, name))
            self._entitle(page, name.capitalize(), size)
            wanted = (self._with_empty or name not in optional) and model_reads(scenario, name)
            self._offer(page, wanted or size > 0)
        for other, tab in self._others.items():
            self._offer(other, tab.suits(scenario))
        self._entitle(self.scenarios, "Scenarios", entries if entries > 1 else 0)

    def _start_over(self) -> None:
        for view in self.views:
            view.source.filter("")
        scenario = self.document.scenario
        first = "sites" if len(scenario["sites"]) else "clients"
        self.setCurrentWidget(self.tables["jobs" if has_tours(scenario) else first])
        self._turned()

    def _filter(self, text: str) -> None:
        page = self.currentWidget()
        if isinstance(page, TablePanel | ResultsPanel):
            page.view.source.filter(text)

    def _turned(self) -> None:
        page = self.currentWidget()
        filters = isinstance(page, TablePanel | ResultsPanel)
        self.filter.setEnabled(filters)
        self.filter.setText(
            page.view.source.filter_text if isinstance(page, TablePanel | ResultsPanel) else ""
        )
        if page in self._others and self._others[page].roomy:
            self.room_wanted.emit()
