"""Saves the project without ever losing anyone's work."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, QSettings, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QMessageBox, QWidget

from planner.domain.errors import PlannerError
from planner.files.project_file import write_project
from planner.ui.exporting import ask_target
from planner.ui.state.document import Document

_MOST_RECENT = 8
_Button = QMessageBox.StandardButton


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


class Saving(QObject):
    def __init__(
        self, window: QWidget, document: Document, preferences: QSettings, finish_typing: Callable[[], None]
    ) -> None:
        super().__init__(window)
        self.window, self.document, self.preferences = window, document, preferences
        self._finish_typing = finish_typing
        self._stamp: tuple[int, int] | None = None

    @property
    def recent(self) -> list[Path]:
        names = self.preferences.value("recent", [], list)
        return [Path(name) for name in names] if isinstance(names, list) else []

    def note_file(self, path: Path) -> None:
        """Remembers the file as it is now, to notice if someone else changes it."""
        self._stamp, path = _stamp(path), path.resolve()
        recent = [path, *(other for other in self.recent if other != path)][:_MOST_RECENT]
        self.preferences.setValue("recent", list(map(str, recent)))

    def save(self) -> bool:
        path = self.document.path
        if path is None:
            return self.save_as()
        if _stamp(path) in (None, self._stamp):
            return self._write(path)
        box = self._question(f"{path.name} was changed by someone else after you opened it.", _Button.Cancel)
        copy = box.addButton("Save a copy…", QMessageBox.ButtonRole.AcceptRole)
        overwrite = box.addButton("Overwrite their changes", QMessageBox.ButtonRole.DestructiveRole)
        box.setDefaultButton(copy)
        box.exec()
        return (
            self.save_as()
            if box.clickedButton() is copy
            else box.clickedButton() is overwrite and self._write(path)
        )

    def save_as(self) -> bool:
        path = ask_target(
            self.window,
            self.document,
            "Save the project",
            self.document.title,
            {".planner": "Planner project"},
        )
        return path is not None and self._write(path)

    def may_discard(self) -> bool:
        """Asks about unsaved changes, if there are any."""
        self._finish_typing()
        if not self.document.modified:
            return True
        box = self._question(
            f"Save the changes to {self.document.title}?", _Button.Save | _Button.Discard | _Button.Cancel
        )
        box.setDefaultButton(_Button.Save)
        answer = box.exec()
        return answer == _Button.Discard or (answer == _Button.Save and self.save())

    def _question(self, text: str, buttons: QMessageBox.StandardButton) -> QMessageBox:
        box = QMessageBox(QMessageBox.Icon.Question, "Planner", "", buttons, self.window)
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setText(text)
        return box

    def _write(self, path: Path) -> bool:
        self._finish_typing()
        QGuiApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
        try:
            write_project(path, self.document.project)
        except PlannerError as fault:
            self.document.refused.emit(str(fault))
            return False
        finally:
            QGuiApplication.restoreOverrideCursor()
        self.note_file(path)
        self.document.mark_saved(path)
        self.document.said.emit(f"Saved {path}")
        return True
