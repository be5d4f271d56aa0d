"""Reads files in the background. If that takes a while, a dialog shows progress and offers Cancel."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QProgressDialog, QWidget

from planner.engine.run import Run
from planner.ui.state.background import Background, Tell
from planner.ui.state.document import Document
from planner.ui.widgets.parts import label


class Reader(Background):
    def __init__(self, window: QWidget, document: Document) -> None:
        super().__init__(window)
        self._window = window
        self.finished.connect(lambda then: then())
        self.failed.connect(lambda fault: document.refused.emit(str(fault)))

    def read(self, title: str, job: Callable[[Run, Tell], Any], then: Callable[[Any], object]) -> None:
        """`job` tells the share that it has done. `then` gets its result on the window's thread."""

        def work(run: Run, tell: Tell) -> Callable[[], object]:
            result = job(run, tell)
            return lambda: then(result)

        self.start(work)
        _Progress(self._window, title, self)


class _Progress(QProgressDialog):
    def __init__(self, window: QWidget, title: str, reader: Background) -> None:
        super().__init__("", "Cancel", 0, 0, window, minimumDuration=400, autoReset=False)
        self.setLabel(label(title))
        self.setWindowTitle("Planner")
        self.setWindowModality(Qt.WindowModality.WindowModal)
        self.setValue(0)
        self.canceled.connect(reader.cancel)
        reader.news.connect(self._advance)
        reader.busy_changed.connect(self.deleteLater)

    def _advance(self, fraction: float) -> None:
        self.setMaximum(100)
        self.setValue(round(99 * fraction))
