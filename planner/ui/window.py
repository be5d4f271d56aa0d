"""The main window: it makes the parts and hands each what it needs. None of them knows it."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow

from planner.ui.commands.backgrounds import Backgrounds
from planner.ui.commands.editing import Editing
from planner.ui.commands.exports import Exports
from planner.ui.commands.opening import Opening
from planner.ui.commands.recovery import Recovery
from planner.ui.commands.saving import Saving
from planner.ui.commands.starting import Starting
from planner.ui.menus import Commands, Menus
from planner.ui.right_click.menu import show_menu
from planner.ui.state.autosave import Autosave
from planner.ui.state.background import Background
from planner.ui.state.document import Document
from planner.ui.state.preferences import open_preferences
from planner.ui.state.solver import Solver
from planner.ui.status_bar import StatusBar
from planner.ui.theme import Look
from planner.ui.toolbar import Toolbar
from planner.ui.workspace import Workspace

_TITLE_BAR = 40
_LEAST_SIZE = (920, 480)


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.setAcceptDrops(True)
        self.preferences = preferences = open_preferences(self)
        self.look = Look(self, preferences)
        self.document = document = Document(self)
        self.solver, self.autosave = Solver(document), Autosave(document)

        self.workspace = workspace = Workspace(document, self.solver, self.look)
        self.map, self.tabs, self.plan_panel = workspace.map, workspace.tabs, workspace.plan_panel
        self.model_panel, self.selection_panel = workspace.model_panel, workspace.selection_panel
        canvas = self.map.canvas
        self.toolbar, self.status = Toolbar(canvas, self.solver), StatusBar(canvas, self.solver)

        self.saving = Saving(self, document, preferences, canvas.finish_typing)
        self.opening = Opening(self, document, self.saving)
        self.recovery = Recovery(self.autosave, self.opening, self.map.banner)
        self.starting = Starting(self.opening, self.recovery, workspace.start_panel)
        backgrounds = Backgrounds(self, canvas, preferences)
        editing = Editing(canvas, self.opening)
        commands = Commands(
            self.opening, self.saving, Exports(self, canvas), editing, backgrounds, self.starting
        )
        self.menus = Menus(self, workspace, self.toolbar, commands)
        self._lay_out()
        self._connect()
        backgrounds.restore_tiles()

    def focusNextPrevChild(self, forwards: bool) -> bool:
        self.workspace.order_tab_stops(self.toolbar)
        return super().focusNextPrevChild(forwards)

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
        self.workspace.remember(self.preferences)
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
        self.setCentralWidget(self.workspace)
        self.workspace.export.setMenu(self.menus.export)
        self.setMinimumSize(*_LEAST_SIZE)
        room = self.screen().availableGeometry().size()
        self.resize(min(1500, room.width()), min(940, room.height() - _TITLE_BAR))
        if isinstance(state := self.preferences.value("geometry"), QByteArray):
            self.restoreGeometry(state)
        self.workspace.share_out(self.size(), self.preferences)

    def _connect(self) -> None:
        document, canvas = self.document, self.map.canvas
        for signal in (document.replaced, document.saved, document.history.cleanChanged):
            signal.connect(self._show_title)
        canvas.menu_wanted.connect(partial(show_menu, canvas, self.tabs.whatif, self.menus.actions))
        self.toolbar.hint_changed.connect(self.status.show_hint)
        self.opening.imported.connect(canvas.fit)
        self.opening.imported.connect(self.solver.solve_if_unsolved)
        for page in self.tabs.tables.values():
            page.edits.import_wanted.connect(self.opening.import_text)

    def _show_title(self) -> None:
        self.setWindowTitle(f"{self.document.title.replace('[*]', '[ * ]')}[*] – Logistics Planner")
        self.setWindowModified(self.document.modified)
