"""The main window: it lays out the parts and connects them."""

from itertools import pairwise
from pathlib import Path

import numpy as np
from PySide6.QtCore import QByteArray, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QLineEdit, QMainWindow, QSplitter, QWidget

from planner.domain.errors import Notice
from planner.ui.commands.backgrounds import Backgrounds
from planner.ui.commands.editing import Editing
from planner.ui.commands.exports import Exports
from planner.ui.commands.opening import Opening
from planner.ui.commands.saving import Saving
from planner.ui.map.map_area import MapArea
from planner.ui.map.tools.select import SelectTool
from planner.ui.menus import Menus
from planner.ui.panels.bottom_tabs import BottomTabs
from planner.ui.panels.model_panel import ModelPanel
from planner.ui.panels.plan_panel import PlanPanel
from planner.ui.panels.questions_panel import QuestionsPanel
from planner.ui.panels.selection_panel import SelectionPanel
from planner.ui.panels.studies.study import Study
from planner.ui.state.autosave import Autosave
from planner.ui.state.background import Background
from planner.ui.state.document import Document
from planner.ui.state.preferences import open_preferences
from planner.ui.state.solver import Solver
from planner.ui.status_bar import StatusBar
from planner.ui.theme import Look
from planner.ui.toolbar import Toolbar
from planner.ui.widgets.parts import button, column, panel, scrolling

_LEFT, _RIGHT, _BOTTOM = 300, 262, 0.24
_TITLE_BAR = 40
_ROOMY_BOTTOM = 0.38


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.setAcceptDrops(True)
        self.preferences = open_preferences(self)
        self.look = look = Look(self, str(self.preferences.value("look", "system")))
        self.document = document = Document(self)
        self.solver = solver = Solver(document)
        self.autosave = Autosave(document)
        self.map = MapArea(document, look)
        self.model_panel, self.selection_panel = ModelPanel(document, solver), SelectionPanel(document)
        self.plan_panel = PlanPanel(document, solver, look)
        self.tabs = BottomTabs(document, solver, look)
        self.status = StatusBar(self.map.canvas, solver)
        self.saving, self.opening, self.exports = Saving(self), Opening(self), Exports(self)
        self.editing, self.backgrounds = Editing(self), Backgrounds(self)
        self.menus = Menus(self)
        self.toolbar = Toolbar(self)
        self.questions = QuestionsPanel(document, self.ask)
        self._lay_out()
        self._connect()
        self.backgrounds.restore_tiles()

    def show_title(self) -> None:
        self.setWindowTitle(f"{self.document.title.replace('[*]', '[ * ]')}[*] – Logistics Planner")
        self.setWindowModified(self.document.modified)

    def finish_typing(self) -> None:
        """Takes what is typed but not yet entered, before a command acts without it."""
        if isinstance(QApplication.focusWidget(), QLineEdit):
            self.map.canvas.setFocus()

    def solve_or_stop(self) -> None:
        stops = self.toolbar.solve.text() == "Stop"
        self.finish_typing()
        self.solver.stop() if stops else self.solver.solve()

    def ask(self, study: type[Study]) -> None:
        self.tabs.setCurrentWidget(self.tabs.whatif)
        self._make_room()
        self.tabs.whatif.ask(study)

    def duplicate_scenario(self) -> None:
        self.tabs.setCurrentWidget(self.tabs.scenarios)
        self.tabs.scenarios.duplicate()

    def scale_demand(self) -> None:
        clients = self.document.scenario.clients
        self.tabs.tables["clients"].scale(clients.describe("demand"), np.arange(len(clients)))

    def choose_look(self, choice: str) -> None:
        self.preferences.setValue("look", choice)
        self.look.choose(choice)

    def focus_search(self) -> None:
        self.toolbar.search.setFocus()

    def focus_next_area(self) -> None:
        chosen = next((c.button for c in self.model_panel.choices.values() if c.button.isChecked()), None)
        field = (
            next(iter(self.selection_panel.form.editors.values()), None) if self.document.selection else None
        )
        areas: list[tuple[QWidget, QWidget | None]] = [
            (self.map, self.map.canvas),
            (self.selection_panel, field),
            (self.model_panel, chosen),
            (self.tabs, self.tabs.tabBar()),
            (self._right, self.export),
        ]
        stops = [(area, entry) for area, entry in areas if entry is not None]
        focused = QApplication.focusWidget()
        here = next((k for k, (area, _) in enumerate(stops) if focused and area.isAncestorOf(focused)), -1)
        stops[(here + 1) % len(stops)][1].setFocus(Qt.FocusReason.TabFocusReason)

    def focusNextPrevChild(self, forwards: bool) -> bool:
        """Tab goes in reading order, though fields come and go with the selection and the model."""
        areas = (
            self.toolbar,
            self.model_panel,
            self.selection_panel,
            self.map,
            self._right,
            self.tabs,
        )
        stops = [
            widget
            for area in areas
            for widget in sorted(area.findChildren(QWidget), key=self._reading_place)
            if widget.isVisible()
            and widget.focusPolicy() & Qt.FocusPolicy.TabFocus
            and not widget.focusProxy()
        ]
        for one, following in pairwise(stops):
            QWidget.setTabOrder(one, following)
        return super().focusNextPrevChild(forwards)

    def _reading_place(self, widget: QWidget) -> tuple[int, int]:
        corner = widget.mapToGlobal(widget.rect().topLeft())
        return (corner.y() + min(widget.height(), 28) // 2) // 12, corner.x()

    def toggle_tables(self) -> None:
        self.tabs.setVisible(self.tabs.isHidden())

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        # Later, so that the program that was dragged from is not held up by a dialog.
        QTimer.singleShot(0, self, lambda: self.opening.drop(paths))
        event.acceptProposedAction()

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.saving.may_discard():
            event.ignore()
            return
        self.preferences.setValue("geometry", self.saveGeometry())
        for name, splitter in (("across", self._across), ("down", self._down)):
            self.preferences.setValue(name, splitter.saveState())
        self.preferences.sync()
        self.hide()
        self.solver.close()
        self.map.canvas.shut_down()
        for timer in self.findChildren(QTimer):
            timer.stop()
        for worker in self.findChildren(Background):
            worker.close()
        self.autosave.close()

    def _lay_out(self) -> None:
        self.addToolBar(self.toolbar)
        self.setStatusBar(self.status)
        self._selection_area = scrolling(self.selection_panel)
        self._left = _splitter(Qt.Orientation.Vertical, scrolling(self.model_panel), self._selection_area)
        self.plan_panel.offer(self.questions)
        self.export = button("Export")
        self.export.setMenu(self.menus.export)
        right = self._right = panel(
            column((scrolling(self.plan_panel), 1), column(self.export, margins=(12, 6)), spacing=0)
        )
        self._left.setMinimumWidth(_LEFT - 10)
        right.setMinimumWidth(_RIGHT - 10)
        self._across = _splitter(Qt.Orientation.Horizontal, self._left, self.map, right)
        self._down = _splitter(Qt.Orientation.Vertical, self._across, self.tabs)
        self._across.setStretchFactor(1, 1)
        self._down.setStretchFactor(0, 1)
        self.tabs.setMinimumHeight(90)
        self.setCentralWidget(self._down)
        room = self.screen().availableGeometry().size()
        self.resize(min(1500, room.width()), min(940, room.height() - _TITLE_BAR))
        self._across.setSizes([_LEFT, self.width() - _LEFT - _RIGHT, _RIGHT])
        self._down.setSizes([round(self.height() * share) for share in (1 - _BOTTOM, _BOTTOM)])
        for name, restore in (
            ("geometry", self.restoreGeometry),
            ("across", self._across.restoreState),
            ("down", self._down.restoreState),
        ):
            if isinstance(state := self.preferences.value(name), QByteArray):
                restore(state)

    def _connect(self) -> None:
        document, tabs, canvas = self.document, self.tabs, self.map.canvas
        document.replaced.connect(self.show_title)
        document.replaced.connect(self.map.banner.hide)
        document.history.cleanChanged.connect(self.show_title)
        document.selection_changed.connect(self._show_selection)
        canvas.menu_wanted.connect(self.editing.show_menu)
        canvas.escaped.connect(self._escape)
        self.plan_panel.by_cost.toggled.connect(canvas.presenter.colour_by_cost)
        self.plan_panel.problems_wanted.connect(lambda: tabs.setCurrentWidget(tabs.problems))
        self.map.player.move_changed.connect(tabs.results.show_move)
        self.map.player.button.clicked.connect(lambda: tabs.setCurrentWidget(tabs.results))
        tabs.results.move_picked.connect(self.map.player.show_move)
        tabs.problems.culprit_picked.connect(self._show_culprit)
        tabs.room_wanted.connect(self._make_room)
        for page in tabs.tables.values():
            page.import_wanted.connect(self.opening.import_text)
        for view in tabs.views:
            view.rows_picked.connect(self._reveal_selection)

    def _show_selection(self) -> None:
        if bool(self.document.selection) == self._selection_area.isHidden():
            self._selection_area.setVisible(bool(self.document.selection))
            height = self._left.height()
            share = max(0.42, min(0.62, 1 - self.model_panel.sizeHint().height() / max(height, 1)))
            self._left.setSizes([round(height * (1 - share)), round(height * share)])

    def _reveal_selection(self) -> None:
        points = self.map.canvas.scene.points
        for name, rows in self.document.selection.items():
            if name in points and len(rows) == 1 and rows[0] < len(points[name]):
                self.map.canvas.reveal(points[name][rows[0]])

    def _show_culprit(self, notice: Notice) -> None:
        if notice.table == "settings":
            self.model_panel.show_setting(notice.column)
        else:
            self.tabs.show_culprit(notice)
            self._reveal_selection()

    def _make_room(self) -> None:
        self.tabs.show()
        top, bottom = self._down.sizes()
        wanted = min(round((top + bottom) * _ROOMY_BOTTOM), 300)
        if bottom < wanted:
            self._down.setSizes([top + bottom - wanted, wanted])

    def _escape(self) -> None:
        if self.document.preview:
            self.document.show_preview(None)
        elif not isinstance(self.map.canvas.tool, SelectTool):
            self.toolbar.choose(SelectTool)
        else:
            self.document.select({})


def _splitter(direction: Qt.Orientation, *parts: QWidget) -> QSplitter:
    splitter = QSplitter(direction, handleWidth=1, childrenCollapsible=False)
    for part in parts:
        splitter.addWidget(part)
    return splitter
