"""The failure drill: which site hurts most to lose, and what happens when marked sites fail."""

from collections.abc import Iterable, Sequence
from typing import Any

from planner.domain.arrays import Ints
from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.engine.run import Run
from planner.ui.formatting import quantity
from planner.ui.panels.studies.study import Study
from planner.ui.state.background import Background
from planner.ui.state.document import Document
from planner.ui.state.preview import Preview
from planner.ui.state.solver import Solver
from planner.ui.theme import Look
from planner.whatif.failure_analysis import fail_places, failure_ranking


class FailureStudy(Study):
    title = "What if a site fails?"
    about = (
        "Open places, by the harm of losing each. Select one or several to see who is rerouted or cut off."
    )
    name = "failures"
    hidden_columns = ("site",)

    def __init__(self, document: Document, solver: Solver, look: Look) -> None:
        super().__init__(document, solver, look)
        self._drill = Background(self)
        self._drill.finished.connect(document.show_preview)
        self._drill.failed.connect(self._failed)
        document.changed.connect(self._drill.cancel)

    def results(self, scenario: Scenario, plan: Any, run: Run) -> Iterable[Table]:
        yield failure_ranking(scenario, plan, run)

    def take(self, result: Table) -> None:
        self.table = result
        if len(result):
            text = f"The worst to lose is {result.cell(0, 'name')}."
            if "overload" in result.columns and (over := float(result.cell(0, "overload"))):
                amount = quantity(over, "{demand}", self.scenario)
                text += f" That overloads {result.cell(0, 'overloaded')} by {amount}."
            self.say_found(text)

    def hint(self) -> str:
        return "Select one or several to see who is rerouted or cut off."

    def picked(self, rows: Ints) -> None:
        self.fail(**self.places_in(rows))

    def fail(self, sites: Sequence[str] = (), **other_tables: Sequence[str]) -> None:
        scenario, plan = self.document.scenario, self.document.plan
        failed = {name: ids for name, ids in {"sites": sites, **other_tables}.items() if ids}

        def drill(_run: Run, _tell: object) -> Preview:
            assert plan is not None
            found = fail_places(scenario, plan, failed)
            return Preview(
                found.sentence(), None, found.tables, failed, moved=found.rerouted, cut_off=found.cut_off
            )

        if failed and plan and plan.found:
            self._drill.start(drill)
        else:
            self._drill.cancel()
            self.document.show_preview(None)
