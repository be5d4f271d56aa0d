"""Starts Qt and the window."""

import gc
import signal
import sys
import threading
from importlib import import_module
from pathlib import Path
from types import TracebackType
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication, QMessageBox

from planner.engine.cache import cache_problem
from planner.files.collector import collector_paused
from planner.ui.application import application

if TYPE_CHECKING:
    from planner.ui.window import MainWindow


def share_with_solvers(running: QApplication) -> None:
    """Makes the interpreter a safe and quick home for a window beside busy threads."""
    # Every call into Qt may give up the GIL, and would wait the default 5 ms to get it back.
    sys.setswitchinterval(switch_interval(sys.platform))
    # The collector must not destroy Qt objects on a solver's thread, so only this thread runs it.
    gc.disable()
    gc.freeze()
    timer = QTimer(running, interval=500)
    timer.timeout.connect(_collect)
    timer.start()
    # Loading the charts takes a third of a second, which the window's thread cannot spare.
    threading.Thread(target=import_module, args=("planner.ui.widgets.chart",), name="charts").start()


def switch_interval(system: str) -> float:
    """Windows waits in whole milliseconds, so less than one would be a busy loop there."""
    return 0.001 if system == "win32" else 0.0005


def _collect() -> None:
    young, middle, old = gc.get_count()
    if young > 700:
        gc.collect(2 if old > 3 else 1 if middle > 10 else 0)


@collector_paused()  # a start makes many objects and no garbage
def open_window(path: Path | None) -> "MainWindow":
    from planner.ui.icons import application_icon
    from planner.ui.window import MainWindow

    window = MainWindow()
    window.setWindowIcon(application_icon())
    window.starting.begin(path)
    window.show()
    if problem := cache_problem():
        window.document.asked.emit(problem, {"Close": None})
    window.recovery.offer()
    return window


def report_errors_in(window: "MainWindow") -> None:
    """An unexpected error gives a calm message and a log file, and the project stays open."""
    from planner.ui.state.background import calm

    def report(_kind: type[BaseException], fault: BaseException, _trace: TracebackType | None) -> None:
        window.document.refused.emit(str(calm(fault)))

    sys.excepthook = report


def show_failure(message: str) -> None:
    """For a start that fails where there is no terminal to say so in."""
    application()
    box = QMessageBox(QMessageBox.Icon.Warning, "Logistics Planner", message)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.exec()


def run_window(path: Path | None) -> int:
    running = application()
    window = open_window(path)
    share_with_solvers(running)
    report_errors_in(window)
    signal.signal(signal.SIGINT, lambda *_: window.close())
    return running.exec()
