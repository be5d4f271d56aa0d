"""The project's scenarios side by side: a table, a chart of cost by part, and the differences on the map."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QModelIndex, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QAbstractItemView, QFrame, QInputDialog, QSplitter

from planner.domain.arrays import Ints
from planner.domain.goal import COST, Goal
from planner.domain.plan import Plan
from planner.domain.project import Entry
from planner.domain.table import Table
from planner.engine.run import Run
from planner.reporting.result_tables import visible_columns
from planner.ui.exporting import export_table_asking
from planner.ui.state import scenarios
from planner.ui.state.background import Background
from planner.ui.state.document import Document
from planner.ui.state.preview import Preview
from planner.ui.state.solver import Solver
from planner.ui.theme import Look
from planner.ui.widgets.parts import button, column, row
from planner.ui.widgets.table_view import TableView
from planner.whatif.comparison import compare
from planner.whatif.goal_phrases import common_goal
from planner.whatif.plan_diff import plan_changes
from planner.whatif.solve_variant import solve_variant

if TYPE_CHECKING:
    from planner.ui.widgets.chart import Chart


class ScenariosPanel(QFrame):
    def __init__(self, document: Document, solver: Solver, look: Look) -> None:
        super().__init__()
        self.setObjectName("panel")
        self.document, self.solver, self.look = document, solver, look
        self.view, self.table = TableView("Scenarios"), Table("")
        self.view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.view.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.chart: Chart | None = None
        actions = {
            "Duplicate": self.duplicate,
            "Rename…": self.rename,
            "Delete": self._delete,
            "Make baseline": self._make_baseline,
            "Solve all": self._solve_all,
            "Differences on the map": self._show_differences,
            "Export…": lambda: export_table_asking(self, document, self.table),
        }
        self.buttons = {title: button(title, action) for title, action in actions.items()}
        *left, last = self.buttons.values()
        self._body = QSplitter(handleWidth=1, childrenCollapsible=False)
        self._body.addWidget(self.view)
        self.setLayout(column(row(*left, None, last, spacing=6, margins=(10, 6)), (self._body, 1), spacing=0))
        self._comparer, self._batch = Background(self), Background(self)
        self._comparer.finished.connect(self._show)
        self._batch.news.connect(self._keep)
        self._batch.failed.connect(lambda fault: document.refused.emit(str(fault)))
        self._soon = QTimer(self, singleShot=True, interval=30)
        self._soon.timeout.connect(self._refresh)
        for signal in (document.plan_changed, look.changed, self._batch.busy_changed):
            signal.connect(lambda *_: self._soon.start())
        document.replaced.connect(self._batch.cancel)
        self.view.rows_picked.connect(self._picked)
        self.view.doubleClicked.connect(self._double_clicked)

    def showEvent(self, _event: QShowEvent) -> None:
        self._refresh()

    def duplicate(self) -> None:
        self.document.edit_project("Duplicate scenario", scenarios.duplicated(self.document.project))
        self.document.said.emit(f"You are now editing {self.document.scenario.name}.")

    def rename(self) -> None:
        name, accepted = QInputDialog.getText(
            self, "Rename scenario", "Name", text=self.document.scenario.name
        )
        if accepted and name.strip():
            self.document.edit_project(
                "Rename scenario", scenarios.renamed(self.document.project, name.strip())
            )

    def _delete(self) -> None:
        self.document.edit_project("Delete scenario", scenarios.without_active(self.document.project))

    def _make_baseline(self) -> None:
        project = self.document.project
        self.document.edit_project("Make baseline", replace(project, baseline=project.active))

    def _solve_all(self) -> None:
        if self._batch.busy:
            self._batch.cancel()
            return
        project, options = self.document.project, replace(self.solver.options)
        unsolved = [entry.scenario for entry in project.entries if entry.plan is None]
        if not all(self.solver.compiler.ready(scenario.model, self._solve_all) for scenario in unsolved):
            return

        def solved(run: Run) -> Iterator[Entry]:
            for scenario in unsolved:
                if not run.done:
                    yield Entry(
                        scenario,
                        solve_variant(
                            run, scenario, project.entries[project.baseline].plan, options.time_limit
                        ),
                    )

        self._batch.stream(solved, Run(float("inf"), options.gap, options.seed))

    def _keep(self, entry: Entry) -> None:
        if entry.plan:
            self.document.keep_plan(entry.scenario, entry.plan)

    def _show_differences(self) -> None:
        project = self.document.project
        base, plan = project.entries[project.baseline], self.document.plan
        if base.plan and plan:
            changes = plan_changes(base.plan, plan)
            title = f"Against {base.scenario.name}: {changes.sentence(self.document.scenario)}"
            self.document.show_preview(Preview.of_changes(title, changes))

    def _refresh(self) -> None:
        if not self.isVisible() or self.document.in_gesture:
            return
        project = self.document.project
        self._comparer.start(lambda _run, _tell: compare(project.entries, project.baseline))
        away = project.active != project.baseline
        solved = [bool(project.entries[k].plan) for k in (project.active, project.baseline)]
        self.buttons["Delete"].setEnabled(len(project.entries) > 1)
        self.buttons["Make baseline"].setEnabled(away)
        self.buttons["Solve all"].setEnabled(
            self._batch.busy or any(entry.plan is None for entry in project.entries)
        )
        self.buttons["Solve all"].setText("Stop" if self._batch.busy else "Solve all")
        self.buttons["Differences on the map"].setEnabled(away and all(solved))

    def _show(self, table: Table) -> None:
        project, self.table = self.document.project, table
        names = [name for name in visible_columns(table) if name not in ("lower_bound", "seconds")]
        self.view.show_table(table, self.document.scenario, names)
        self.view.show_rows(np.array([project.active]))
        if several := len(project.entries) > 1:
            from planner.ui.widgets.chart import Chart

            if self.chart is None:
                self.chart = Chart(self.look, "Chart of the scenarios")
                self._body.addWidget(self.chart)
                self._body.setSizes([2000, 1000])
            goal = common_goal(*(entry.plan for entry in project.entries))
            stacks = [(entry.scenario.name, _bar(entry.plan, goal)) for entry in project.entries]
            self.chart.show_stacks(stacks, "" if goal is COST else goal.label)
        if self.chart:
            self.chart.setVisible(several)

    def _picked(self, rows: Ints) -> None:
        if len(rows) and rows[0] < len(self.document.project.entries):
            self.document.activate(int(rows[0]))

    def _double_clicked(self, index: QModelIndex) -> None:
        if index.column() == 0:
            self.rename()


def _bar(plan: Plan | None, goal: Goal) -> Mapping[str, float]:
    if plan is None or plan.value is None:
        return {}
    return plan.cost_parts if goal is COST else {goal.label: plan.value}
