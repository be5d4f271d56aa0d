"""The plan beside the best one without backups."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from planner.domain.arrays import Ints
from planner.domain.project import Entry
from planner.domain.scenario import Scenario
from planner.engine.run import Run
from planner.ui.panels.studies.study import Study
from planner.ui.state.preview import Preview
from planner.whatif.comparison import compare
from planner.whatif.resilience import Resilience, cost_of_resilience


class ResilienceStudy(Study):
    """Its table has the plan without backups in the first row, and the plan in the second."""

    title = "What does resilience cost?"
    about = "This plan beside the best plan with one connection each. Click a row to see it on the map."
    name = "resilience"
    hidden_columns = ("edits", "lower_bound", "seconds")
    _other: Entry | None = None

    def prepare(self) -> int:
        self._seconds = self.solver.options.time_limit
        return 0

    def results(self, scenario: Scenario, plan: Any, run: Run) -> Iterable[Resilience]:
        with run.part(self._seconds) as part:
            yield cost_of_resilience(scenario, plan, part)

    def take(self, result: Resilience) -> None:
        self._other = Entry(result.scenario, result.plan)
        self.table = compare([self._other, Entry(self.scenario, self.document.plan)], 0)
        self.say_found(result.sentence(), "strong")

    def forget(self) -> None:
        self._other = None

    def picked(self, rows: Ints) -> None:
        if list(rows) == [0] and self._other:
            entry = Entry(replace(self._other.scenario, name=self.scenario.name), self._other.plan)
            self.document.show_preview(Preview(self._other.scenario.name, entry))
        else:
            self.document.show_preview(None)
