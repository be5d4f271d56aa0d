"""Today's network beside the plan."""

from collections.abc import Iterable
from typing import Any

from planner.domain.column import Column
from planner.domain.errors import InputError
from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.engine.run import Run
from planner.models.today import sites_of_today
from planner.ui.formatting import percent, quantity
from planner.ui.panels.studies.study import Study
from planner.ui.state.document import Document
from planner.ui.state.preview import Preview
from planner.ui.state.solver import Solver
from planner.ui.theme import Look
from planner.ui.widgets.form import Choice
from planner.ui.widgets.parts import button
from planner.whatif.reports import report
from planner.whatif.today import AgainstToday, against_today

_PAGES = ("Cost and service", "What opens and closes", "Who moves")
_FIGURES = [
    Column(name, label, "text")
    for name, label in (("figure", "Figure"), ("today", "Today"), ("plan", "The plan"), ("change", "Change"))
]


class TodayStudy(Study):
    title = "Cost my network"
    about = "Today beside the plan. Right-click each site that you run, and choose “I run this today”."
    name = "baseline"
    is_kept = False  # the plan holds today

    def __init__(self, document: Document, solver: Solver, look: Look) -> None:
        super().__init__(document, solver, look)
        self._found: AgainstToday | None = None
        self._tables: list[Table] = []
        self.page = Choice("Show")
        self.page.addItems(_PAGES)
        self.page.activated.connect(self._turn)
        self._maps = (
            button("Today on the map", self._show_today),
            button("Changes on the map", self._show_changes),
        )
        for widget in (self.page, *self._maps):
            self.controls.addWidget(widget)
        self.controls.addStretch(1)
        document.plan_changed.connect(self._enable)
        self._enable()

    def prepare(self) -> int:
        if not len(sites_of_today(self.scenario)):
            raise InputError("No site runs today. Right-click each that does, and choose “I run this today”.")
        return 0

    def results(self, scenario: Scenario, plan: Any, run: Run) -> Iterable[tuple[AgainstToday, list[Table]]]:
        if (found := against_today(scenario, plan)) is None:
            raise InputError("This plan was made without today's network. Press Solve, and then Run.")
        yield found, [_figures(found), found.sites(), found.moves()]

    def take(self, result: tuple[AgainstToday, list[Table]]) -> None:
        self._found, self._tables = found, _ = result
        sentences = [found.basis(), f"{found.headline()}.", found.changes_in_words(), *found.caveats()]
        self.say_found(" ".join(filter(None, sentences)), "strong")
        self._turn()
        self._enable()

    def forget(self) -> None:
        self._found, self._tables = None, []

    def _turn(self) -> None:
        if self._tables:
            self.table = self._tables[self.page.currentIndex()]
            self.show_results()

    def _enable(self) -> None:
        current = self._found is not None and self._found.plan is self.document.plan
        for widget in self._maps:
            widget.setEnabled(current and self._found is not None and self._found.today.plan.found)

    def _show_today(self) -> None:
        if self._found:
            self.document.show_preview(Preview("Today's network", tables=self._found.today.plan.tables))

    def _show_changes(self) -> None:
        if self._found:
            self.document.show_preview(Preview.of_changes("From today to the plan", self._found.changes))


def _figures(found: AgainstToday) -> Table:
    """As text, since each row has a unit of its own."""
    rows = [
        {
            "figure": label,
            "today": quantity(today, unit, found.scenario),
            "plan": quantity(plan, unit, found.scenario),
            "change": percent(plan / today - 1, signed=True) if today and unit not in ("", "%") else "",
        }
        for label, today, plan, unit in (*found.costs(), *found.service())
    ]
    return report("today", _FIGURES, rows)
