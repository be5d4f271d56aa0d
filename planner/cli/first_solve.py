"""An answer at once after installing: a small input is solved while another process compiles."""

import os
import subprocess
import threading
import time
from collections.abc import Callable
from dataclasses import replace

from planner.cli.console import say, say_compiling
from planner.domain.errors import warning
from planner.domain.plan import Plan
from planner.domain.scenario import Scenario
from planner.engine.cache import cache_problem
from planner.engine.run import Run
from planner.models.compiling import compile_command, compiling_elsewhere, is_compiled, kernels_for
from planner.models.meanwhile import is_small, solve_meanwhile

_POLL_SECONDS = 0.1
_TRIES = 3
"""So many time limits are spent before an unproven plan has to do."""
_HASTY = (
    "The solver was still compiling for this computer, so it searched far less than it usually does in this "
    "time. Solve again in a minute for a better plan or a closer bound."
)


class FirstSolve:
    """Gets kernels ready that are not compiled yet, unless PLANNER_COMPILE_AHEAD is 'no'."""

    def __init__(self, scenario: Scenario, method: str) -> None:
        self._scenario, self.kernels = scenario, kernels_for(scenario, method)
        wanted = os.environ.get("PLANNER_COMPILE_AHEAD") != "no" and not cache_problem()
        self._child = _start_compiling(self.kernels) if wanted and not is_compiled(self.kernels) else None
        self._auto = method == "auto"

    def solve_early(self, run: Run) -> Plan | None:
        """Gives up as soon as the compiled solver can take over."""
        ended = threading.Event()

        def watch() -> None:
            while not ended.wait(_POLL_SECONDS):
                if is_compiled(self.kernels):
                    run.stop()

        watcher = threading.Thread(target=watch, name="compiled?", daemon=True)
        watcher.start()
        try:
            return solve_meanwhile(run, self._scenario)
        finally:
            ended.set()
            watcher.join()

    def answer(self, control: Run, solve: Callable[[Run], Plan | None]) -> Plan | None:
        """An early plan, if none could be better, the user has stopped, or compiling takes too long.

        Otherwise `control` gets the best as its start. Each try takes up the kernels compiled so far.
        """
        if not (self._auto and self._child and is_small(self._scenario)):
            return None
        tries = _TRIES
        while True:
            run = Run(control.time_limit, control.gap, control.seed, control.start)
            if (plan := solve(run)) is None:
                return None
            if plan.status == "infeasible" or run.cancelled or (plan.gap is not None and plan.gap <= run.gap):
                return plan
            control.start, tries = plan, tries - 1
            if not self._compiling():
                return None
            if not tries:
                return replace(plan, notices=(*plan.notices, warning(_HASTY)))

    def wait(self) -> None:
        """Until the other process has compiled the kernels, or has failed to."""
        if self._compiling():
            say_compiling(self.kernels)
        while self._compiling():
            time.sleep(_POLL_SECONDS)

    def _compiling(self) -> bool:
        return self._child is not None and self._child.poll() is None and not is_compiled(self.kernels)

    def __enter__(self) -> "FirstSolve":
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        if self._child and self._child.poll() is None:
            if failure is KeyboardInterrupt:
                self._child.kill()
                return
            say(
                f"Note: The solvers go on compiling for a few minutes, as process {self._child.pid}, so that "
                "later runs are quick. It ends by itself."
            )


def _start_compiling(kernels: str) -> "subprocess.Popen[bytes]":
    """These kernels, and then all others unless another process is at that."""
    return subprocess.Popen(
        compile_command(kernels, then_all=not compiling_elsewhere()),
        start_new_session=True,
        creationflags=sum(getattr(subprocess, f"CREATE_{f}", 0) for f in ("NO_WINDOW", "NEW_PROCESS_GROUP")),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
