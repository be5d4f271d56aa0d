"""What every page of the What if tab has: Run and Stop, progress, a summary and a table to export."""

import math
from collections.abc import Iterable
from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QAbstractItemView, QFrame, QProgressBar, QSplitter

from planner.domain.arrays import Ints
from planner.domain.errors import InputError, PlannerError
from planner.domain.scenario import Scenario
from planner.domain.study_result import StudyChart, StudyResult
from planner.domain.table import Table
from planner.engine.run import Run
from planner.models.catalog import MODELS
from planner.models.studies import StudyName
from planner.reporting.plain_words import in_plain_words
from planner.reporting.result_tables import visible_columns
from planner.ui.exporting import export_table_asking
from planner.ui.state.background import Background
from planner.ui.state.document import Document
from planner.ui.state.edits import table_of
from planner.ui.state.solver import Solver
from planner.ui.theme import Look
from planner.ui.widgets.parts import button, column, having, label, row, say
from planner.ui.widgets.table_view import TableView

_OUTDATED = "Out of date: these results are from before your last edit. Press Run to renew them."


class Study(QFrame):
    title = ""
    about = ""
    name: StudyName | None = None
    """As a model's spec lists it. A study without one serves every model."""
    needs_plan = True
    one_click = True
    """Whether it starts as soon as it is asked for, with nothing to fill in."""
    hidden_columns: tuple[str, ...] = ()
    is_kept = True
    """Whether its result is saved with the project, and goes into the workbook and the report."""

    def __init__(self, document: Document, solver: Solver, look: Look) -> None:
        super().__init__()
        self.setObjectName("panel")
        self.document, self.solver, self.look = document, solver, look
        self.scenario = document.scenario
        """The scenario that the results are for."""
        self.table = Table("")
        self.found = ""
        """What the results come to, in a sentence or two."""
        self.kept: StudyResult | None = None
        """The result that the project holds for the scenario in front."""
        self.recalled = False
        """Whether that is shown without the plans behind it, as after opening a project."""
        self.worker = Background(self)
        self.run_button, self.export_button = button("Run", self._toggle), button("Export…", self._export)
        self.summary, self.controls = label(self.about, "muted"), row(spacing=6)
        self.progress = having(QProgressBar(textVisible=False), accessibleName="Progress")
        self.view, self.body = TableView(self.title), QSplitter(handleWidth=1, childrenCollapsible=False)
        self.view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.view.empty_text = "Press Run."
        self.body.addWidget(self.view)
        head = column(
            row(self.run_button, (self.summary, 1), self.export_button),
            self.controls,
            spacing=4,
            margins=(10, 6),
        )
        self.setLayout(column(head, self.progress, (self.body, 1), spacing=0))
        self._awaits_plan = False
        self._redraw = QTimer(self, singleShot=True, interval=100)
        self._redraw.timeout.connect(self.show_results)
        self.worker.news.connect(self._take)
        self.worker.finished.connect(self._keep_result)
        self.worker.failed.connect(self._failed)
        self.worker.busy_changed.connect(self._show_state)
        self.view.rows_picked.connect(self.picked)
        solver.settled.connect(self._plan_arrived)
        document.changed.connect(self.follow_project)
        document.replaced.connect(self._forget)
        look.changed.connect(self.show_results)
        self._show_state()

    @classmethod
    def suits(cls, scenario: Scenario) -> bool:
        """Whether it is offered, if the model joins it."""
        return True

    def results(self, scenario: Scenario, plan: Any, run: Run) -> Iterable[Any]:
        """Runs on another thread, and yields what `take` gets."""
        raise NotImplementedError

    def prepare(self) -> int:
        """Reads the controls and forgets old results. Returns how many to expect, or 0 if that is unknown."""
        return 0

    def take(self, result: Any) -> None:
        self.table = result

    def say_found(self, text: str, style: str = "") -> None:
        self.found = text
        say(self.summary, f"{text} {self.hint()}".strip(), style)

    def hint(self) -> str:
        """Follows the finding in the window only."""
        return ""

    def charted(self) -> StudyChart | None:
        return None

    @property
    def current(self) -> bool:
        """Whether it shows results that hold for the scenario in front."""
        outdated = self.recalled and self.kept is not None and self.kept.outdated
        return len(self.table) > 0 and not outdated and self.scenario.same_as(self.document.scenario)

    def show_results(self) -> None:
        self.view.show_table(self.table, self.scenario, self._columns())
        self.export_button.setEnabled(len(self.table) > 0)

    def picked(self, rows: Ints) -> None:
        if "site" in self.table.columns:
            scenario, selection = self.document.scenario, {}
            for name, ids in self.places_in(rows).items():
                found = table_of(scenario, name).rows_of(ids)
                selection[name] = found[found >= 0]
            self.document.select(selection)

    def places_in(self, rows: Ints) -> dict[str, list[str]]:
        """The ids in these rows of the results, by table."""
        places: dict[str, list[str]] = {}
        for cells in self.table.take(rows):
            places.setdefault(str(cells.get("table", "sites")), []).append(str(cells["site"]))
        return places

    def start(self) -> None:
        scenario, plan = self.document.scenario, self.document.plan
        self._awaits_plan = self.needs_plan and (plan is None or self.solver.busy) and not self.solver.errors
        if self._awaits_plan or (
            scenario.model in MODELS and not self.solver.compiler.ready(scenario.model, self.start)
        ):
            say(
                self.summary,
                "Waiting for the plan…" if self._awaits_plan else "Preparing the solver…",
                "muted",
            )
            if self._awaits_plan and not self.solver.busy:
                self.solver.solve()
            return
        try:
            if self.needs_plan and not (plan and plan.found):
                raise InputError("This needs a plan first. The Problems tab says what stands in the way.")
            self.scenario, self.table, self.found, self.recalled = scenario, Table(""), "", False
            self.progress.setRange(0, self.prepare())
        except InputError as fault:
            self._failed(fault)
            return
        self.progress.setValue(0)
        say(self.summary, self.about, "muted")
        self.show_results()
        options = self.solver.options
        self.worker.stream(
            lambda run: self.results(scenario, plan, run), Run(math.inf, options.gap, options.seed, plan)
        )

    def _toggle(self) -> None:
        if self.worker.busy:
            self.worker.cancel()
            self._keep_result(stopped=True)
        else:
            self.start()

    def _columns(self) -> list[str]:
        return [name for name in visible_columns(self.table) if name not in self.hidden_columns]

    def to_keep(self, finding: str) -> StudyResult:
        return StudyResult(self.title, finding, self.table, tuple(self._columns()), self.charted())

    def _keep_result(self, _result: object = None, stopped: bool = False) -> None:
        self.show_results()
        if self.is_kept and len(self.table):
            found = f"{self.found} {'It was stopped before the end.' * stopped}".strip()
            self.kept = self.to_keep(found)
            self.document.keep_study(self.scenario, self.kept)

    def _take(self, result: Any) -> None:
        self.take(result)
        self.progress.setValue(self.progress.value() + 1)
        if not self._redraw.isActive():
            self._redraw.start()

    def _failed(self, fault: PlannerError) -> None:
        say(self.summary, in_plain_words(str(fault)), "danger")

    def _show_state(self) -> None:
        self.run_button.setText("Stop" if self.worker.busy else "Run")
        self.progress.setVisible(self.worker.busy)
        self.view.empty_text = "Working…" if self.worker.busy else "Press Run."
        if not self.worker.busy:
            self._redraw.stop()
            self.show_results()

    def _plan_arrived(self) -> None:
        if self._awaits_plan:
            self.start()

    def follow_project(self) -> None:
        """Shows the result that the scenario in front has, and whether it still holds."""
        scenario = self.document.scenario
        if (cut_short := self.worker.busy) and scenario is self.scenario:
            return
        self.worker.cancel()
        kept, basis = self.document.studies.shelf(scenario).get(self.title, (None, scenario))
        if kept is not self.kept or (cut_short and kept):
            self._recall(kept, basis)
        if self.current and self.found:
            self.say_found(self.found)
        elif self.current:
            say(self.summary, self.about, "muted")
        elif len(self.table):
            say(self.summary, _OUTDATED, "warning")

    def _recall(self, kept: StudyResult | None, basis: Scenario) -> None:
        self.forget()
        self.kept, self.recalled, self.scenario = kept, kept is not None, basis
        self.table, self.found = (kept.table, kept.finding) if kept else (Table(""), "")
        say(self.summary, self.about, "muted")
        self.show_results()

    def _forget(self) -> None:
        self.worker.cancel()
        self._awaits_plan = False
        self._recall(None, self.document.scenario)
        self.follow_project()

    def forget(self) -> None:
        """Drops what `take` has gathered."""

    def _export(self) -> None:
        export_table_asking(self, self.document, self.table)
