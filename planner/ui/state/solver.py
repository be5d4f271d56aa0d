"""Solves the scenario in front in the background: on request, and after each edit when Live is on."""

import os
from dataclasses import dataclass

from PySide6.QtCore import QObject, QTimer, Signal

from planner.domain.errors import Notice, PlannerError
from planner.domain.plan import OPTIMAL_GAP, Plan
from planner.domain.project import Entry
from planner.domain.scenario import Scenario
from planner.engine.run import Run
from planner.models.catalog import MODELS
from planner.models.compiling import is_compiled, kernels_for
from planner.models.meanwhile import is_small, solve_meanwhile
from planner.models.solving import DEFAULT_TIME_LIMIT, solve_under
from planner.ui.state.background import Background
from planner.ui.state.compiler import Compiler
from planner.ui.state.document import Document

_THREADS = 2 if (os.cpu_count() or 1) > 2 else 1  # a core stays free for the window
_QUICK_ROWS = 5_000
_LIVE_SECONDS = 5.0
_MEANWHILE_SECONDS = 15.0
_DRAG_SECONDS = 0.15
_DRAG_GAP = 1e-3


@dataclass
class Options:
    method: str = "auto"
    time_limit: float = DEFAULT_TIME_LIMIT
    gap: float = OPTIMAL_GAP
    seed: int = 0


class Solver(QObject):
    state_changed = Signal()
    settled = Signal()
    """A solve has ended with a plan for the scenario in front."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.document = document
        self.options = Options()
        self.compiler = Compiler(self)
        self.errors: tuple[Notice, ...] = ()
        self.progress: list[tuple[float, float, float]] = []
        """Seconds, value and bound of each plan of the latest run."""
        self.earlier: Entry | None = None
        """The plan before the latest edit, to say what that changed."""
        self._live_choice: bool | None = None
        self._worker = Background(self)
        self._target: Scenario | None = None
        self._seen = document.scenario
        self._waiting = self._asked = self._dragging = False
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self._start)
        self._worker.news.connect(self._take)
        self._worker.finished.connect(self._finish)
        self._worker.failed.connect(self._fail)
        self.compiler.busy_changed.connect(self.state_changed)
        document.changed.connect(self._edited)
        document.replaced.connect(self._opened)
        self.state_changed.connect(self._tell_document)

    @property
    def busy(self) -> bool:
        return self._waiting or self._soon.isActive() or (self._worker.busy and not self._stopping)

    @property
    def live(self) -> bool:
        if self._live_choice is not None:
            return self._live_choice
        scenario = self.document.scenario
        return self.options.method != "mip" and len(scenario.clients) + len(scenario["jobs"]) <= _QUICK_ROWS

    @property
    def time_used(self) -> float:
        """The share of the time limit that has passed."""
        run = self._worker.run
        return min(1.0, run.elapsed / run.time_limit) if run else 0.0

    def set_live(self, live: bool) -> None:
        self._live_choice = live
        if live and self.document.plan is None and not self.busy:
            self._request(asked=False)
        self.state_changed.emit()

    def solve(self) -> None:
        self.earlier = self.earlier if self.document.plan is None else None
        self._request(asked=True)

    def solve_if_unsolved(self) -> None:
        if self.document.plan is None:
            self._request(asked=False)
        self.state_changed.emit()

    def stop(self) -> None:
        """The best plan so far is already shown; a better one may still follow."""
        self._halt()
        self.state_changed.emit()

    def close(self) -> None:
        self._halt()
        self.compiler.close()

    def _halt(self) -> None:
        self._soon.stop()
        self._waiting = False
        self.compiler.forget(self._start)
        self._worker.stop()

    @property
    def _stopping(self) -> bool:
        return bool(self._worker.run and self._worker.run.flag[0] and self.document.plan)

    def _tell_document(self) -> None:
        working = self._soon.isActive() or self._worker.busy or self._dragging
        self.document.follow(self.live and working and not self._waiting and not self.errors)

    def _request(self, asked: bool) -> None:
        self._asked = asked
        self._soon.start()
        self.state_changed.emit()

    def _opened(self) -> None:
        self.earlier, self._live_choice = None, None
        if self.document.outdated:
            self.state_changed.emit()
        else:
            self.solve_if_unsolved()

    def _edited(self) -> None:
        document = self.document
        drag_ended = self._dragging and not document.in_gesture
        if document.scenario is self._seen and not drag_ended:
            return
        if not self._dragging:
            comparable = document.last.plan and document.last.plan.found and document.plan is None
            self.earlier = document.last if comparable else None
        self._seen, self._dragging, self.errors = document.scenario, document.in_gesture, ()
        model = MODELS.get(document.scenario.model)
        if model and self.options.method not in [method.name for method in model.methods]:
            self.options.method = "auto"
        if self._dragging and self._worker.run and self._worker.run.time_limit == _DRAG_SECONDS:
            return  # restarting at every move would never show a plan
        self._halt()
        self._worker.cancel()
        self.progress = []
        unsolved = document.plan is None and not document.outdated
        if self.live and (unsolved or (document.plan and drag_ended and document.plan.status != "optimal")):
            self._request(asked=False)
        self.state_changed.emit()

    def _start(self) -> None:
        scenario, options = self.document.scenario, self.options
        model, method = MODELS.get(scenario.model), options.method
        compiles = model and model.method(method).compiled and all(len(scenario[t]) for t in model.needs)
        whole = not compiles or is_compiled(scenario.model)  # spares a look at a large scenario
        kernels = scenario.model if whole else kernels_for(scenario, method)
        self._waiting = bool(compiles) and not self.compiler.ready(kernels, self._start)
        if not self._waiting:
            seconds, gap = options.time_limit, options.gap
            if self._dragging:
                seconds, gap = _DRAG_SECONDS, max(gap, _DRAG_GAP)
            elif not self._asked and self.live:
                seconds = min(seconds, _LIVE_SECONDS)
            run = Run(seconds, gap, options.seed, self.document.last.plan, _THREADS)
            self._target, self.progress, self.errors = scenario, [], ()
            self._worker.start(lambda run, tell: solve_under(run, scenario, method, tell), run)
        elif method == "auto" and is_small(scenario) and not self._dragging:
            self._target, self.progress, self.errors = scenario, [], ()
            run = Run(min(options.time_limit, _MEANWHILE_SECONDS), options.gap, options.seed)
            self._worker.start(lambda run, tell: solve_meanwhile(run, scenario, tell), run)
        self.state_changed.emit()

    def _take(self, plan: Plan) -> None:
        if plan.value is not None:
            self.progress.append((plan.seconds, plan.value, plan.bound or 0.0))
        keeps_better = plan.status == "no-plan" and (self._dragging or self.document.plan)
        if self._target is not None and not keeps_better:
            self.document.keep_plan(self._target, plan)

    def _finish(self, plan: Plan | None) -> None:
        if plan:
            self._take(plan)
        if self._target is self.document.scenario and not (self._dragging or self._waiting):
            self.settled.emit()
        self._catch_up()

    def _fail(self, fault: PlannerError) -> None:
        self.errors = fault.problems
        self._catch_up()

    def _catch_up(self) -> None:
        if self._target is not self.document.scenario and self.live:
            self._request(asked=False)
        self.state_changed.emit()
