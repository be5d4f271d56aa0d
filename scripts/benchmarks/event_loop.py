"""Opens the window, and waits for it while its event loop runs."""

import os
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np


@contextmanager
def real_window() -> Iterator[Any]:
    """At 1600 × 1000, with the default example solved."""
    from planner.cli.main import has_screen
    from planner.ui.app import application, open_window, share_with_solvers

    with tempfile.TemporaryDirectory() as home:
        os.environ["PLANNER_DATA_DIR"] = home
        running, window = application(on_screen=has_screen()), open_window(None)
        share_with_solvers(running)
        window.resize(1600, 1000)
        wait_until(lambda: window.document.plan and not window.solver.busy)
        yield window
        window.document.history.setClean()
        window.close()


def timed(action: Callable[..., object], *arguments: Any) -> float:
    began = time.perf_counter()
    action(*arguments)
    return time.perf_counter() - began


def wait_until(condition: Callable[[], object]) -> list[float]:
    """Runs the event loop meanwhile. Returns the pauses between the ticks of a 2 ms timer."""
    from PySide6.QtCore import QEventLoop, QTimer

    loop, timer, ticks = QEventLoop(), QTimer(interval=2), [time.perf_counter()]

    def tick() -> None:
        ticks.append(time.perf_counter())
        if condition():
            loop.quit()

    timer.timeout.connect(tick)
    timer.start()
    loop.exec()
    timer.stop()
    return list(np.diff(ticks))


def pause(seconds: float) -> list[float]:
    end = time.perf_counter() + seconds
    return wait_until(lambda: time.perf_counter() > end)
