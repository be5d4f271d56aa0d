"""The menu bar."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu

from planner.models.catalog import MODELS
from planner.ui.commands.backgrounds import Backgrounds
from planner.ui.commands.editing import Editing
from planner.ui.commands.exports import Exports
from planner.ui.commands.opening import EXAMPLES, Opening
from planner.ui.commands.saving import Saving
from planner.ui.commands.starting import Starting
from planner.ui.formatting import menu_text
from planner.ui.help import show_about, show_help
from planner.ui.map.map_keys import MapKeys
from planner.ui.panels.whatif_panel import STUDIES, studies_offered
from planner.ui.state.edits import has_tours
from planner.ui.toolbar import Toolbar
from planner.ui.workspace import Workspace

_Key = QKeySequence.StandardKey


class Commands(NamedTuple):
    opening: Opening
    saving: Saving
    exports: Exports
    editing: Editing
    backgrounds: Backgrounds
    starting: Starting


class Menus(QObject):
    def __init__(
        self, window: QMainWindow, workspace: Workspace, toolbar: Toolbar, commands: Commands
    ) -> None:
        super().__init__(window)
        self.window, self.workspace, self.toolbar, self.commands = window, workspace, toolbar, commands
        self.document = workspace.document
        self.actions: dict[str, QAction] = {}
        """By title, without & and …"""
        self._map_keys = MapKeys(window, workspace.map.canvas)
        self.export = QMenu("&Export", window)
        for title, fill in (
            ("&File", self._file),
            ("&Edit", self._edit),
            ("&View", self._view),
            ("&Plan", self._plan),
            ("&Help", self._help),
        ):
            fill(window.menuBar().addMenu(title))
        self.document.changed.connect(self._enable)

    def _add(
        self, menu: QMenu, title: str, command: Callable[[], object], *keys: str | QKeySequence.StandardKey
    ) -> QAction:
        action = QAction(title, self.window)
        action.triggered.connect(lambda: command())
        bindings = [
            QKeySequence.keyBindings(key) if isinstance(key, _Key) else [QKeySequence(key)] for key in keys
        ]
        action.setShortcuts(list(dict.fromkeys(key for some in bindings for key in some)))
        menu.addAction(action)
        self.actions[title.replace("&", "").removesuffix("…")] = action
        return action

    def _file(self, menu: QMenu) -> None:
        opening, saving, exports = self.commands.opening, self.commands.saving, self.commands.exports
        add = self._add
        add(menu, "S&tart", self.commands.starting.offer_choice)
        add(menu, "&New map", opening.new_map, _Key.New)
        floor_plans, examples = menu.addMenu("New &floor plan"), menu.addMenu("E&xamples")
        for model in MODELS.values():
            for title, layout in model.floor_plans.items():
                add(floor_plans, title, partial(opening.new_floor_plan, model, layout))
        for name, title in EXAMPLES.items():
            add(examples, title, partial(opening.example, name))
        menu.addSeparator()
        add(menu, "&Open…", opening.ask_to_open, _Key.Open)
        add(menu, "Open a fol&der of CSV files…", opening.ask_to_open_folder)
        self.recent = menu.addMenu("Open &recent")
        menu.aboutToShow.connect(self._list_recent)
        add(menu, "&Import tables…", opening.ask_to_import, "Ctrl+I")
        add(menu, "I&mport roads…", partial(opening.ask_to_import, roads=True))
        menu.addSeparator()
        add(menu, "&Save", saving.save, _Key.Save)
        add(menu, "Save &as…", saving.save_as, "Ctrl+Shift+S")
        menu.addMenu(self.export)
        add(self.export, "Plan as an Excel &workbook…", exports.plan_as_workbook, "Ctrl+Shift+E")
        add(self.export, "Plan as &CSV files…", exports.plan_as_csv)
        add(self.export, "Plan as &GeoJSON…", exports.plan_as_geojson)
        add(self.export, "&Map as a picture…", exports.picture)
        add(self.export, "&Report as PDF…", exports.report)
        add(self.export, "Report as a w&eb page…", exports.web_page)
        self.export.addSeparator()
        add(self.export, "Input &tables as a workbook…", exports.tables)
        add(self.export, "&Input tables as CSV files…", partial(exports.tables, as_csv=True))
        add(self.export, "&Blank template…", exports.template)
        add(menu, "&Print the report…", exports.print_report, _Key.Print)
        menu.addSeparator()
        add(menu, "&Quit", self.window.close, "Ctrl+Q").setMenuRole(QAction.MenuRole.QuitRole)

    def _edit(self, menu: QMenu) -> None:
        editing = self.commands.editing
        self.actions |= self.toolbar.steps
        self.actions["Undo"].setShortcuts(_Key.Undo)
        self.actions["Redo"].setShortcuts(
            list(dict.fromkeys([*QKeySequence.keyBindings(_Key.Redo), QKeySequence("Ctrl+Y")]))
        )
        menu.addActions([self.actions["Undo"], self.actions["Redo"]])
        menu.addSeparator()
        self._map_keys.add(
            self._add(menu, "Cu&t", editing.cut, _Key.Cut),
            self._add(menu, "&Copy", editing.copy, _Key.Copy),
            self._add(menu, "&Paste", editing.paste, _Key.Paste),
            self._add(menu, "&Delete", editing.delete, "Del", "Backspace"),
            self._add(menu, "Select &all", editing.select_all, _Key.SelectAll),
        )
        menu.addSeparator()
        menu.addAction(self.toolbar.draw_roads)
        self._add(menu, "Change all de&mand by %…", self.workspace.scale_demand)
        self._add(menu, "&Find…", self.toolbar.search.setFocus, _Key.Find)

    def _view(self, menu: QMenu) -> None:
        canvas, backgrounds, add = self.workspace.map.canvas, self.commands.backgrounds, self._add
        add(menu, "&Fit", canvas.fit, "F")
        add(menu, "Zoom &in", partial(canvas.zoom, 1.5), _Key.ZoomIn)
        add(menu, "Zoom &out", partial(canvas.zoom, 1 / 1.5), _Key.ZoomOut)
        add(menu, "&Next area", self.workspace.focus_next_area, "F6")
        add(menu, "Show or hide the &tables", self.workspace.tabs.fold_button.click, "Ctrl+T")
        empty: QAction = add(
            menu, "Show &empty tables", lambda: self.workspace.tabs.offer_empty(empty.isChecked())
        )
        empty.setCheckable(True)
        menu.addSeparator()
        add(menu, "&Street map…", backgrounds.ask_for_tiles)
        add(menu, "Floor &picture…", backgrounds.ask_for_picture)
        add(menu, "&Remove the floor picture", partial(backgrounds.set_picture, None))
        menu.addSeparator()
        looks, group = menu.addMenu("&Look"), QActionGroup(self)
        for choice, title in (("system", "As the &system"), ("light", "&Light"), ("dark", "&Dark")):
            action = group.addAction(add(looks, title, partial(canvas.look.choose, choice)))
            action.setCheckable(True)
            action.setChecked(choice == canvas.look.choice)

    def _plan(self, menu: QMenu) -> None:
        workspace, solver = self.workspace, self.toolbar.solver
        self._add(menu, "&Solve or stop", self.toolbar.solve_or_stop, "F5", "Ctrl+Return")
        live = self._add(menu, "&Live", lambda: solver.set_live(not solver.live), "Ctrl+L")
        live.setCheckable(True)
        self.toolbar.live.toggled.connect(live.setChecked)
        play = self._add(menu, "&Play or pause the tour", workspace.map.player.button.click, "Space")
        self._map_keys.add(play)
        menu.addSeparator()
        self._studies = {
            study: self._add(menu, study.title, partial(workspace.ask, study)) for study in STUDIES
        }
        menu.addSeparator()
        self._add(menu, "&Duplicate the scenario", workspace.duplicate_scenario, "Ctrl+Shift+D")

    def _help(self, menu: QMenu) -> None:
        self._add(menu, "&How it works", partial(show_help, self.window), _Key.HelpContents)
        self._add(menu, "&About", partial(show_about, self.window)).setMenuRole(QAction.MenuRole.AboutRole)

    def _list_recent(self) -> None:
        self.recent.clear()
        for path in self.commands.saving.recent:
            self.recent.addAction(menu_text(str(path)), partial(self.commands.opening.open, [path]))
        self.recent.setEnabled(not self.recent.isEmpty())

    def _enable(self) -> None:
        scenario = self.document.scenario
        for study, action in self._studies.items():
            action.setVisible(study in studies_offered(scenario))
        self.actions["Floor picture"].setEnabled(not scenario.geographic)
        self.actions["Remove the floor picture"].setVisible(self.document.project.backdrop is not None)
        self.actions["Play or pause the tour"].setVisible(has_tours(scenario))
        self.actions["Change all demand by %"].setEnabled(len(scenario.clients) > 0)
        self.actions["Change all demand by %"].setVisible(not has_tours(scenario))
