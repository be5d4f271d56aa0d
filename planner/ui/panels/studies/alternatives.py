"""The plan beside one other: the user's own network, or the best without backups."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from planner.domain.arrays import Ints
from planner.domain.errors import InputError
from planner.domain.project import Entry
from planner.domain.scenario import Scenario
from planner.engine.run import Run
from planner.ui.panels.studies.study import Study
from planner.ui.state.preview import Preview
from planner.ui.widgets.parts import say
from planner.whatif.baseline import OwnNetwork, cost_own_network
from planner.whatif.comparison import compare
from planner.whatif.resilience import Resilience, cost_of_resilience


class AlternativeStudy(Study):
    """Its table has the alternative in the first row and the plan in the second."""

    hidden_columns = ("edits", "lower_bound", "seconds")
    _other: Entry | None = None

    def prepare(self) -> int:
        self._seconds = self.solver.options.time_limit
        return 0

    def take(self, result: OwnNetwork | Resilience) -> None:
        self._other = Entry(result.scenario, result.plan)
        self.table = compare([self._other, Entry(self.scenario, self.document.plan)], 0)
        say(self.summary, result.sentence(), "strong")

    def picked(self, rows: Ints) -> None:
        if list(rows) == [0] and self._other:
            entry = Entry(replace(self._other.scenario, name=self.scenario.name), self._other.plan)
            self.document.show_preview(Preview(self._other.scenario.name, entry))
        else:
            self.document.show_preview(None)


class OwnNetworkStudy(AlternativeStudy):
    title = "Cost my network"
    about = "Select the sites that you run today, on the map or in the Sites tab, and press Run."
    name = "baseline"

    def prepare(self) -> int:
        scenario, sites = self.scenario, self.scenario.candidates
        rows = self.document.selected("sites")
        rows = self.document.selected("clients") if scenario.sites_implied and not len(rows) else rows
        self._own = sites.ids[rows] if len(rows) else sites.ids[sites["status"] == "required"]
        self._plants = scenario["plants"].ids[self.document.selected("plants")].tolist()
        if not len(self._own):
            raise InputError(self.about)
        return super().prepare()

    def results(self, scenario: Scenario, plan: Any, run: Run) -> Iterable[OwnNetwork]:
        with run.part(self._seconds) as part:
            yield cost_own_network(scenario, self._own, part, plan, self._plants)


class ResilienceStudy(AlternativeStudy):
    title = "What does resilience cost?"
    about = "This plan beside the best plan with one connection each. Click a row to see it on the map."
    name = "resilience"

    def results(self, scenario: Scenario, plan: Any, run: Run) -> Iterable[Resilience]:
        with run.part(self._seconds) as part:
            yield cost_of_resilience(scenario, plan, part)
