"""An answer at once after installing: the general program solves while another process compiles."""

import os
import subprocess
import time
from dataclasses import replace

from planner.cli.console import say
from planner.domain.plan import Plan
from planner.domain.scenario import Scenario
from planner.engine.cache import cache_problem
from planner.engine.run import Run
from planner.models.compiling import compile_command, compiling_elsewhere, is_compiled, suits_general_program

_GENERAL_SECONDS = 5.0


class FirstSolve:
    """Gets a model ready that is not compiled yet, unless PLANNER_COMPILE_AHEAD is 'no'."""

    def __init__(self, scenario: Scenario, method: str) -> None:
        self._scenario = scenario
        self._child: subprocess.Popen[bytes] | None = None
        wanted = os.environ.get("PLANNER_COMPILE_AHEAD") != "no" and not cache_problem()
        self._early = method == "auto" and wanted and not is_compiled(scenario.model)
        if self._early and not compiling_elsewhere():
            apart = getattr(subprocess, "CREATE_NO_WINDOW", 0) | getattr(
                subprocess, "CREATE_NEW_PROCESS_GROUP", 0
            )
            self._child = subprocess.Popen(
                compile_command(scenario.model, then_all=True),
                start_new_session=True,
                creationflags=apart,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )

    def quick_run(self, wanted: Run) -> Run | None:
        """A short run for the general program, if that is worth a try."""
        if self._early and suits_general_program(self._scenario):
            return Run(min(wanted.time_limit, _GENERAL_SECONDS), wanted.gap, wanted.seed)
        return None

    def wait(self) -> None:
        """Until the other process has compiled this model, or has failed to."""
        if self._child and not is_compiled(model := self._scenario.model):
            say(f"Compiling the {model} solver for this computer. This happens once, and can take a minute.")
            while self._child.poll() is None and not is_compiled(model):
                time.sleep(0.2)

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


def settled(plan: Plan, run: Run) -> Plan | None:
    """The general program's plan, if `auto` could do no better or the user has stopped."""
    good = plan.status == "infeasible" or (plan.gap is not None and plan.gap <= run.gap) or run.cancelled
    return replace(plan, method="auto") if good else None
