"""Keeps a copy of unsaved work, to offer at the next start if the planner did not close in order."""

import shutil
import uuid
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer

from planner.domain.errors import PlannerError
from planner.domain.resources import data_folder, former_data_folder
from planner.files.project_file import write_project
from planner.ui.state.background import Background
from planner.ui.state.document import Document

_DELAY_MS = 5_000


def title_of(copy: Path) -> str:
    try:
        return copy.with_suffix(".title").read_text("utf-8", "replace")
    except OSError:
        return "Untitled"


def discard(copy: Path) -> None:
    for suffix in (".planner", ".title"):
        copy.with_suffix(suffix).unlink(missing_ok=True)


def _lock_for(copy: Path) -> QLockFile:
    lock = QLockFile(str(copy.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # stale only once its process is gone
    return lock


class Autosave(QObject):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.document = document
        self.path = data_folder() / "recovery" / f"{uuid.uuid4().hex}.planner"
        self._lock = _lock_for(self.path)
        self._writer = Background(self, patient=True)
        self._writer.failed.connect(self._failed)
        self._writer.finished.connect(self._tidy)
        self.timer = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self.timer.timeout.connect(self.write)
        document.changed.connect(self._schedule)
        document.study_kept.connect(self._schedule)
        document.history.cleanChanged.connect(self._tidy)

    def left_behind(self) -> list[Path]:
        """Copies whose window no longer runs, newest first."""
        orphans = []
        folders = {self.path.parent, former_data_folder() / "recovery"}
        for copy in (copy for folder in folders for copy in folder.glob("*.planner")):
            lock = _lock_for(copy)
            if copy != self.path and lock.tryLock(0):
                orphans.append(copy)
                lock.unlock()
        return sorted(orphans, key=lambda copy: -copy.stat().st_mtime)

    def write(self) -> None:
        if self._writer.busy or self.document.in_gesture:
            self.timer.start()
        elif self.document.modified:
            try:
                self._hold_folder()
                self.path.with_suffix(".title").write_text(self.document.title, "utf-8", "replace")
            except OSError as fault:
                self._failed(PlannerError(f"{self.path.parent}: {fault.strerror}."))
                return
            project, path = self.document.project, self.path
            self._writer.start(lambda _run, _tell: write_project(path, project))

    def adopt(self, copy: Path) -> None:
        """Takes over a recovered copy, so that the work is never without one."""
        self._hold_folder()
        self.path.unlink(missing_ok=True)
        shutil.move(copy, self.path)  # the former folder may be on another drive
        discard(copy)
        self._schedule()

    def close(self) -> None:
        self.timer.stop()
        self._writer.close()
        if self._lock.isLocked():
            discard(self.path)
            self._lock.unlock()

    def _hold_folder(self) -> None:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        if not self._lock.isLocked():
            self._lock.tryLock(0)

    def _schedule(self) -> None:
        if not self.timer.isActive():
            self.timer.start()

    def _tidy(self) -> None:
        if self._lock.isLocked() and not self.document.modified:
            discard(self.path)

    def _failed(self, fault: PlannerError) -> None:
        self.document.said.emit(f"Autosave failed, so please save by hand. {fault}")
