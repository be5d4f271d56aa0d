"""The map with the panels around it: their layout, and the ways from one to another."""

from itertools import pairwise

import numpy as np
from PySide6.QtCore import QByteArray, QSettings, QSize, Qt, QTimer
from PySide6.QtWidgets import QApplication, QFrame, QSplitter, QWidget

from planner.domain.errors import Notice
from planner.ui.map.map_area import MapArea
from planner.ui.panels.bottom_tabs import BottomTabs
from planner.ui.panels.model_panel import ModelPanel
from planner.ui.panels.plan_panel import PlanPanel
from planner.ui.panels.selection_panel import SelectionPanel
from planner.ui.panels.start_panel import StartPanel
from planner.ui.panels.studies.study import Study
from planner.ui.panels.timeline import TimelinePanel
from planner.ui.state.document import Document
from planner.ui.state.edits import by_product
from planner.ui.state.solver import Solver
from planner.ui.theme import Look
from planner.ui.widgets.parts import button, column, having, panel, scrolling

_LEFT, _RIGHT, _BOTTOM = 300, 262, 0.24
_ROOMY_BOTTOM = 0.38
_SELECTION_IN_VIEW = 240  # pixels: its title and first fields


class Workspace(QWidget):
    def __init__(self, document: Document, solver: Solver, look: Look) -> None:
        super().__init__()
        self.document = document
        self.map = MapArea(document, look)
        self.model_panel, self.selection_panel = ModelPanel(document, solver), SelectionPanel(document)
        self.start_panel = StartPanel()
        self.plan_panel = PlanPanel(document, solver, look)
        self.tabs = BottomTabs(document, solver, look)
        self.export = button("Export")
        self._lay_out()
        self._connect()

    def share_out(self, size: QSize, preferences: QSettings) -> None:
        """Gives each part the share that it had last time, or its usual one in a window of this size."""
        self._beside.setSizes([_LEFT, size.width() - _LEFT])
        self._across.setSizes([size.width() - _LEFT - _RIGHT, _RIGHT])
        self.down.setSizes([round(size.height() * share) for share in (1 - _BOTTOM, _BOTTOM)])
        for name, splitter in self._splitters.items():
            if isinstance(state := preferences.value(name), QByteArray):
                splitter.restoreState(state)

    def remember(self, preferences: QSettings) -> None:
        self.tabs.unfold()  # or their height would be lost
        for name, splitter in self._splitters.items():
            preferences.setValue(name, splitter.saveState())

    def ask(self, study: type[Study]) -> None:
        self.tabs.setCurrentWidget(self.tabs.whatif)
        self._make_room()
        self.tabs.whatif.ask(study)

    def duplicate_scenario(self) -> None:
        self.tabs.setCurrentWidget(self.tabs.scenarios)
        self._make_room()
        self.tabs.scenarios.duplicate()

    def scale_demand(self) -> None:
        scenario = self.document.scenario
        name, key = ("demands", "amount") if by_product(scenario) else ("clients", "demand")
        self.tabs.tables[name].edits.scale(scenario[name].describe(key), np.arange(len(scenario[name])))

    def focus_next_area(self) -> None:
        field = (
            next(iter(self.selection_panel.form.editors.values()), None) if self.document.selection else None
        )
        areas: list[tuple[QWidget, QWidget | None]] = [
            (self.map, self.map.canvas),
            (self.selection_panel, field),
            (self.model_panel, self.model_panel.chooser),
            (self.tabs, self.tabs.tabBar()),
            (self._right, self.export),
        ]
        stops = [(area, entry) for area, entry in areas if entry is not None]
        focused = QApplication.focusWidget()
        here = next((k for k, (area, _) in enumerate(stops) if focused and area.isAncestorOf(focused)), -1)
        stops[(here + 1) % len(stops)][1].setFocus(Qt.FocusReason.TabFocusReason)

    def order_tab_stops(self, toolbar: QWidget) -> None:
        """Tab goes in reading order, though fields come and go with the selection and the model."""
        areas = (
            toolbar,
            self.start_panel,
            self.model_panel,
            self.selection_panel,
            self.map,
            self._right,
            self.tabs,
        )
        stops = [
            widget
            for area in areas
            for widget in sorted(area.findChildren(QWidget), key=_reading_place)
            if widget.isVisible()
            and widget.focusPolicy() & Qt.FocusPolicy.TabFocus
            and not widget.focusProxy()
        ]
        for one, following in pairwise(stops):
            QWidget.setTabOrder(one, following)

    def _lay_out(self) -> None:
        # One column of the window's whole height, so that settings and selection never squeeze each other.
        line = having(QFrame(), frameShape=QFrame.Shape.HLine, enabled=False, maximumHeight=1)
        self._selected = panel(column(line, self.selection_panel, spacing=0))
        self._left = scrolling(
            panel(column(self.start_panel, self.model_panel, self._selected, None, spacing=0))
        )
        foot = column(self.plan_panel.progress, self.export, margins=(12, 6))
        self._right = panel(column((scrolling(self.plan_panel), 1), foot, spacing=0))
        self._left.setMinimumWidth(_LEFT - 10)
        self._right.setMinimumWidth(_RIGHT - 10)
        self._across = _splitter(Qt.Orientation.Horizontal, self.map, self._right)
        self.down = _splitter(Qt.Orientation.Vertical, self._across, self.tabs)
        self._beside = _splitter(Qt.Orientation.Horizontal, self._left, self.down)
        self._splitters = {"left": self._beside, "right": self._across, "down": self.down}
        self._across.setStretchFactor(0, 1)
        self._beside.setStretchFactor(1, 1)
        self._unfolded = self.down.saveState()
        self.setLayout(column(self._beside))

    def _connect(self) -> None:
        document, tabs, player = self.document, self.tabs, self.map.player
        document.replaced.connect(self.map.banner.hide)
        document.replaced.connect(self.start_panel.hide)
        document.replaced.connect(lambda: self._left.ensureVisible(0, 0))
        self.start_panel.offered.connect(lambda: self._left.ensureVisible(0, 0))
        tabs.fold_button.toggled.connect(self._fold)
        document.selection_changed.connect(self._show_selection)
        document.study_wanted.connect(self.ask)
        document.culprit_wanted.connect(self._show_culprit)
        self.plan_panel.by_cost.toggled.connect(self.map.canvas.presenter.colour_by_cost)
        self.plan_panel.problems_wanted.connect(self._show_problems)
        player.move_changed.connect(tabs.results.show_move)
        player.button.clicked.connect(self._follow_player)
        player.time_changed.connect(tabs.page(TimelinePanel).timeline.show_time)
        tabs.page(TimelinePanel).timeline.moment_picked.connect(player.show_moment)
        tabs.results.move_picked.connect(player.show_move)
        tabs.room_wanted.connect(self._make_room)
        for view in tabs.views:
            view.rows_picked.connect(self._reveal_selection)

    def _follow_player(self) -> None:
        tabs, timeline = self.tabs, self.tabs.page(TimelinePanel)
        if tabs.currentWidget() not in (tabs.results, timeline):
            tabs.setCurrentWidget(timeline if len(self.map.player.schedule.trucks) > 1 else tabs.results)

    def _show_problems(self) -> None:
        self.tabs.unfold()
        self.tabs.setCurrentWidget(self.tabs.problems)

    def _fold(self, folded: bool) -> None:
        if folded:
            self._unfolded = self.down.saveState()
        self.tabs.fit_to_fold()
        if folded:
            self.down.setSizes([self.down.height(), self.tabs.maximumHeight()])
        else:
            self.down.restoreState(self._unfolded)

    def _show_selection(self) -> None:
        selected = bool(self.document.selection)
        if selected == self._selected.isHidden():
            self._selected.setVisible(selected)
            if selected:
                self.start_panel.hide()
                QTimer.singleShot(20, self, self._scroll_to_selection)  # once the column is laid out

    def _scroll_to_selection(self) -> None:
        if self._selected.isVisible():
            wanted = min(self._selected.height(), _SELECTION_IN_VIEW)
            self._left.ensureVisible(0, self._selected.y() + wanted, 0, 0)

    def _reveal_selection(self) -> None:
        points = self.map.canvas.scene.points
        for name, rows in self.document.selection.items():
            if name in points and len(rows) == 1 and rows[0] < len(points[name]):
                self.map.canvas.reveal(points[name][rows[0]])

    def _show_culprit(self, notice: Notice) -> None:
        if notice.table == "settings":
            self.model_panel.show_setting(notice.column)
        else:
            self.tabs.unfold()
            self.tabs.show_culprit(notice)
            self._reveal_selection()

    def _make_room(self) -> None:
        self.tabs.unfold()
        top, bottom = self.down.sizes()
        wanted = min(round((top + bottom) * _ROOMY_BOTTOM), 300)
        if bottom < wanted:
            self.down.setSizes([top + bottom - wanted, wanted])


def _reading_place(widget: QWidget) -> tuple[int, int]:
    corner = widget.mapToGlobal(widget.rect().topLeft())
    return (corner.y() + min(widget.height(), 28) // 2) // 12, corner.x()


def _splitter(direction: Qt.Orientation, *parts: QWidget) -> QSplitter:
    splitter = QSplitter(direction, handleWidth=1, childrenCollapsible=False)
    for part in parts:
        splitter.addWidget(part)
    return splitter
