"""Works the window with mouse and keyboard."""

from contextlib import contextmanager

import numpy as np
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QContextMenuEvent, QDragEnterEvent, QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QAbstractItemView, QApplication, QLineEdit, QMenu

from planner import Scenario
from planner.domain.project import Project
from planner.ui.app import open_window

LEFT = Qt.MouseButton.LeftButton
PLAIN, SHIFT, CTRL = (
    Qt.KeyboardModifier.NoModifier,
    Qt.KeyboardModifier.ShiftModifier,
    Qt.KeyboardModifier.ControlModifier,
)
PATIENCE = 30_000


def plain(title):
    return title.replace("&", "").removesuffix("…")


class User:
    def __init__(self, qtbot, path):
        self.qtbot, self.window = qtbot, open_window(path)
        self.window.resize(1280, 720)
        self.document, self.canvas, self.tabs = self.window.document, self.window.map.canvas, self.window.tabs
        self.window.solver.options.time_limit = 1.0
        self.activate()

    @property
    def scenario(self):
        return self.document.scenario

    @property
    def message(self):
        banner = self.window.map.banner
        return banner.message.text() if banner.isVisible() else ""

    def activate(self):
        self.window.activateWindow()
        self.until(self.window.isActiveWindow)

    def until(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE)

    def load(self, settings=None, **tables):
        self.document.open(Project.of(Scenario.from_tables(settings, **tables)))

    def plan(self):
        solver = self.window.solver
        self.until(
            lambda: not solver.busy and not self.document.following and (self.document.plan or solver.errors)
        )
        self.qtbot.wait(5)
        self.canvas.repaint()
        assert not solver.errors
        return self.document.plan

    def press(self, title, within=None):
        """A button, or a model's card."""
        chooser = self.window.model_panel.chooser
        if (card := chooser.findText(title)) >= 0:
            QTest.mouseClick(chooser, LEFT)
            cards = chooser.view()
            centre = cards.visualRect(chooser.model().index(card, 0)).center()
            for step in (QPoint(30, 0), QPoint()):  # Qt ignores a click until the pointer has moved
                QTest.mouseMove(cards.viewport(), centre + step)
            QTest.mouseClick(cards.viewport(), LEFT, pos=centre)
            assert chooser.currentText() == title
            self.activate()
            return
        buttons = (within or self.window).findChildren(QAbstractButton)
        (button,) = [one for one in buttons if one.isVisible() and plain(one.text()) == title]
        QTest.mouseClick(button, LEFT, pos=QPoint(8, button.height() // 2))

    def choose(self, menu, *titles):
        for title in titles:
            (action,) = [one for one in menu.actions() if plain(one.text()) == title]
            assert action.isEnabled()
            QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(action).center())
            if action.menu():
                menu = action.menu()
                self.until(menu.isVisible)
        self.activate()

    def menu(self, *titles):
        self.choose(self.window.menuBar(), *titles)

    def tab(self, page):
        bar = self.tabs.tabBar()
        QTest.mouseClick(bar, LEFT, pos=bar.tabRect(self.tabs.indexOf(page)).center())

    def key(self, key, modifiers=PLAIN):
        QTest.keyClick(QApplication.focusWidget(), key, modifiers)

    def type(self, field, text):
        field.setFocus()
        field.selectAll()
        QTest.keyClicks(field, text) if text else QTest.keyClick(field, Qt.Key.Key_Delete)
        QTest.keyClick(field, Qt.Key.Key_Return)

    def set(self, name, text):
        """Types into a field of the selection form."""
        self.type(self.window.selection_panel.form.editors[name], text)

    def setting(self, name, text):
        self.type(self.window.model_panel.settings.editors[name], text)

    def at(self, *where):
        """The pixel of (x, y), or of (table, id)."""
        if isinstance(where[0], str):
            return self.canvas.pixel_of(where[0], self.canvas.scene[where[0]].row_of[where[1]]).toPoint()
        point = self.canvas.scene.projection.forward(np.array(where, dtype=float))
        return QPointF(*self.canvas.view.to_screen(point)).toPoint()

    def click(self, *where, modifiers=PLAIN):
        QTest.mouseClick(self.canvas, LEFT, modifiers, self.at(*where))

    def drag(self, start, end, modifiers=PLAIN, release=True):
        QTest.mousePress(self.canvas, LEFT, modifiers, start)
        for share in (0.3, 0.6, 1.0):
            QTest.mouseMove(self.canvas, start + (end - start) * share)
            self.canvas.repaint()
        if release:
            QTest.mouseRelease(self.canvas, LEFT, modifiers, end)

    def right_click(self, where, *titles):
        pixel = self.at(*where)
        event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, pixel, self.canvas.mapToGlobal(pixel))
        QApplication.sendEvent(self.canvas, event)
        self.until(lambda: isinstance(QApplication.activePopupWidget(), QMenu))
        self.choose(QApplication.activePopupWidget(), *titles)

    def cell(self, view, row, name, modifiers=PLAIN):
        index = view.source.index(row, [column.name for column in view.source.columns].index(name))
        view.scrollTo(index)
        view.setFocus()
        QTest.mouseClick(view.viewport(), LEFT, modifiers, view.visualRect(index).center())

    def type_in_cell(self, view, row, name, text):
        self.cell(view, row, name)
        self.key(Qt.Key.Key_F2)
        self.type(QApplication.focusWidget(), text)
        self.qtbot.wait(5)

    def drop(self, path):
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(str(path))])
        details = (Qt.DropAction.CopyAction, data, LEFT, PLAIN)
        QApplication.sendEvent(self.window, QDragEnterEvent(QPointF(500, 300), *details))
        QApplication.sendEvent(self.window, QDropEvent(QPointF(500, 300), *details))

    def study(self, kind):
        """The study, once it has run."""
        study = self.tabs.whatif.study(kind)
        self.until(
            lambda: not study.worker.busy and (len(study.table) or study.summary.objectName() == "danger")
        )
        assert len(study.table), study.summary.text()
        return study

    @contextmanager
    def answering(self, *answers):
        """Answers each dialog that opens: with a button's title, a path, or a function of the dialog."""
        waiting, faults, timer = list(answers), [], QTimer(interval=15)

        def answer():
            dialog = QApplication.activeModalWidget()
            if dialog and waiting and not dialog.inherits("QProgressDialog"):
                try:
                    self._answer(dialog, waiting.pop(0))
                except Exception as fault:
                    faults.append(fault)
                    dialog.reject()

        timer.timeout.connect(answer)
        timer.start()
        yield
        self.until(lambda: not waiting)
        timer.stop()
        assert not faults
        if self.window.isVisible():
            self.activate()

    def _answer(self, dialog, answer):
        if callable(answer):
            answer(dialog)
        elif isinstance(answer, str):
            self.press(answer, dialog)
        else:
            for files in dialog.findChildren(QAbstractItemView):
                files.clearSelection()
            dialog.findChild(QLineEdit, "fileNameEdit").setText(str(answer))
            dialog.accept()
