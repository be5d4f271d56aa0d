"""Compiles kernels in a child process, since compiling would freeze the window."""

from collections.abc import Callable

from PySide6.QtCore import QObject, QProcess, Qt, Signal

from planner.models.catalog import MODELS
from planner.models.compiling import compile_command, is_compiled


class Compiler(QObject):
    busy_changed = Signal(bool)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._process = QProcess(self)
        self._process.setStandardOutputFile(QProcess.nullDevice())
        self._process.setStandardErrorFile(QProcess.nullDevice())
        # Queued, since Qt loses track of a process that is started while it still tidies up after the last.
        self._process.stateChanged.connect(self._state_changed, Qt.ConnectionType.QueuedConnection)
        self._model = ""
        self._began_the_rest = False
        self._tried: set[str] = set()
        self._waiting: dict[Callable[[], None], str] = {}

    @property
    def busy(self) -> bool:
        return bool(self._model)

    def ready(self, model: str, then: Callable[[], None]) -> bool:
        """Whether the model can solve now. If not, compiles it and calls `then` afterwards."""
        # After a failed try the solver compiles for itself, and reports what is wrong.
        if model in self._tried or is_compiled(model):
            self._compile_the_rest()
            return True
        self._waiting[then] = model
        if model != self._model:
            self._end()
            self._model = model
            self._start(compile_command(model))
            self.busy_changed.emit(self.busy)
        return False

    def forget(self, then: Callable[[], None]) -> None:
        self._waiting.pop(then, None)

    def close(self) -> None:
        self._waiting.clear()
        self._end()

    def _compile_the_rest(self) -> None:
        """Unasked and unseen, so that the next model that is chosen is ready."""
        if not self.busy and not self._began_the_rest and not all(map(is_compiled, MODELS)):
            self._began_the_rest = True
            self._start(compile_command(then_all=True))

    def _start(self, command: list[str]) -> None:
        self._process.start(command[0], command[1:])

    def _end(self) -> None:
        """Kernels that are already compiled stay in the cache."""
        self._model, self._began_the_rest = "", False
        if self._process.state() != QProcess.ProcessState.NotRunning:
            self._process.kill()
            self._process.waitForFinished(1000)

    def _state_changed(self) -> None:
        if self._process.state() == QProcess.ProcessState.NotRunning and self._model:
            self._tried.add(self._model)
            self._model, waiting, self._waiting = "", self._waiting, {}
            self.busy_changed.emit(False)
            for then in waiting:
                then()
