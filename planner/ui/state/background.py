"""Runs one job at a time off the window's thread, and drops late answers."""

import threading
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, nullcontext, suppress
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from planner.domain.errors import PlannerError
from planner.engine.error_log import log_error
from planner.engine.run import Run

Tell = Callable[[Any], None]
_PAINTING_MS = 30


def calm(fault: BaseException) -> PlannerError:
    """Any failure as one that is fit to show."""
    if isinstance(fault, PlannerError):
        return fault
    if isinstance(fault, MemoryError):
        return PlannerError("This needs more memory than the computer has free. Your project is unchanged.")
    log = log_error(fault)
    details = f" The details are in {log}." if log else ""
    return PlannerError(f"Something went wrong inside the planner. Your project is unchanged.{details}")


class Background(QObject):
    """A job gets immutable snapshots only. Its news, result or failure arrive as signals."""

    news = Signal(object)
    finished = Signal(object)
    failed = Signal(object)
    busy_changed = Signal(bool)
    _posted = Signal(int, str, object)

    def __init__(self, parent: QObject, patient: bool = False, in_turn: bool = False) -> None:
        """Closing waits for a `patient` job however long it takes, as it must for a file.

        Jobs that follow an edit and cannot be stopped go `in_turn`: each lets the window paint, waits for the
        one before, and never starts if it is abandoned meanwhile. Otherwise a burst of edits would pile up
        threads and their memory.
        """
        super().__init__(parent)
        self._patient, self._in_turn = patient, in_turn
        self._turn: AbstractContextManager[object] = threading.Lock() if in_turn else nullcontext()
        self.run: Run | None = None
        self._job_id = 0
        self._threads: list[threading.Thread] = []
        self._posted.connect(self._receive)

    @property
    def busy(self) -> bool:
        return self.run is not None

    def start(self, job: Callable[[Run, Tell], object], run: Run | None = None) -> None:
        """Abandons the job before, if it still runs."""
        self._abandon()
        self.run = run = run or Run(time_limit=float("inf"))
        job_id = self._job_id

        def post(kind: str, value: object) -> None:
            with suppress(RuntimeError):  # the window has closed
                self._posted.emit(job_id, kind, value)

        def work() -> None:
            try:
                with self._turn:
                    if job_id == self._job_id or not self._in_turn:
                        post("finished", job(run, lambda value: post("news", value)))
            except Exception as fault:
                post("failed", calm(fault))

        def launch() -> None:
            if job_id == self._job_id:
                self._threads = [thread for thread in self._threads if thread.is_alive()]
                self._threads.append(threading.Thread(target=work, name="background", daemon=True))
                self._threads[-1].start()

        QTimer.singleShot(_PAINTING_MS, self, launch) if self._in_turn else launch()
        self.busy_changed.emit(True)

    def stream(self, results: Callable[[Run], Iterable[object]], run: Run | None = None) -> None:
        """Starts a job whose every result is news."""

        def job(run: Run, tell: Tell) -> None:
            for result in results(run):
                tell(result)

        self.start(job, run)

    def stop(self) -> None:
        """Asks the job to end, and still takes its result."""
        if self.run:
            self.run.cancel()

    def cancel(self) -> None:
        if self.busy:
            self._abandon()
            self.busy_changed.emit(False)

    def close(self) -> None:
        self._abandon()
        for thread in self._threads:
            thread.join(None if self._patient else 3.0)

    def _abandon(self) -> None:
        self.stop()
        self.run = None
        self._job_id += 1

    def _receive(self, job_id: int, kind: str, value: object) -> None:
        if job_id != self._job_id:
            return
        if kind != "news":
            self.run = None
        getattr(self, kind).emit(value)
        if kind != "news" and not self.busy:
            self.busy_changed.emit(False)
