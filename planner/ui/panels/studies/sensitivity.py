"""How firm each site's decision is: to its own cost, and to random demand."""

from collections.abc import Iterable
from typing import Any

from PySide6.QtWidgets import QSpinBox

from planner.domain.goal import COST
from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.domain.wording import counted
from planner.engine.run import Run
from planner.ui.formatting import percent, quantity
from planner.ui.panels.studies.study import Study
from planner.ui.state.document import Document
from planner.ui.state.edits import model_reads
from planner.ui.state.solver import Solver
from planner.ui.theme import Look
from planner.ui.widgets.parts import having, label
from planner.whatif.batch import Point
from planner.whatif.robustness import DEFAULT_DRAWS, DEFAULT_SPREAD, opening_shares, robustness_points
from planner.whatif.sensitivity import site_sensitivity, sites_to_flip
from planner.whatif.sweep import shared_goal


class SensitivityStudy(Study):
    title = "How firm is each site?"
    about = (
        "What forcing each site the other way would cost, and the opening cost at which its decision flips."
    )
    name = "sensitivity"
    hidden_columns = ("site",)

    def prepare(self) -> int:
        plants = len(self.scenario["plants"]) * model_reads(self.scenario, "plants")
        return len(sites_to_flip(self.scenario)) + plants

    def results(self, scenario: Scenario, plan: Any, run: Run) -> Iterable[Table]:
        return site_sensitivity(scenario, plan, run)

    def take(self, result: Table) -> None:
        self.table = result
        if "table" not in result.columns or result.raw("table")[-1] == "sites":
            self.document.site_notes[result.raw("site")[-1]] = result.raw("sentence")[-1]


class RobustnessStudy(Study):
    title = "What if demand varies?"
    about = "Draws demands at random, solves each draw, and counts how often each site opens."
    name = "robustness"
    hidden_columns = ("site",)

    def __init__(self, document: Document, solver: Solver, look: Look) -> None:
        super().__init__(document, solver, look)
        self.draws = having(QSpinBox(minimum=1, maximum=1000, value=DEFAULT_DRAWS), accessibleName="Draws")
        self.spread = having(
            QSpinBox(minimum=1, maximum=200, value=round(100 * DEFAULT_SPREAD), suffix="%"),
            accessibleName="Spread",
        )
        for widget in (
            label("Draws", wrap=False),
            self.draws,
            label("Demand varies by about", wrap=False),
            self.spread,
        ):
            self.controls.addWidget(widget)
        self.controls.addStretch(1)
        self._points: list[Point] = []

    def prepare(self) -> int:
        options = self.solver.options
        self._points, self._plan = [], self.document.plan
        self._options = (
            self.draws.value(),
            self.spread.value() / 100,
            options.method,
            min(options.time_limit, 3.0),
        )
        return self.draws.value()

    def results(self, scenario: Scenario, plan: Any, run: Run) -> Iterable[Point]:
        return robustness_points(scenario, run, *self._options)

    def take(self, result: Point) -> None:
        self._points.append(result)
        self.table = opening_shares(self.scenario, self._points, self._plan)
        goal = shared_goal(self._points)
        values = [point.plan.value for point in self._points if point.plan.value is not None]
        if goal is not COST and values:
            low, high = (quantity(value, goal.unit, self.scenario) for value in (min(values), max(values)))
            span = low if low == high else f"from {low} to {high}"
            self.say_found(f"{goal.label}: {span}, in {counted(len(values), 'draw')} with a plan.")
        elif len(shares := self.table.raw("share")):
            draws, firm = counted(len(self._points), "draw"), counted(int((shares >= 1).sum()), "place")
            self.say_found(
                f"In {draws} with demand varied by about {percent(self._options[1])}, {firm} always opened."
            )
