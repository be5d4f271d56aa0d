"""The last result of each study, kept beside a scenario through its edits and their undoing."""

from dataclasses import replace
from weakref import WeakKeyDictionary

from planner.domain.project import Project
from planner.domain.scenario import Scenario
from planner.domain.study_result import StudyResult

Shelf = dict[str, tuple[StudyResult, Scenario]]
"""By title: a result, and the scenario that it was found for."""


class KeptStudies:
    def __init__(self, project: Project) -> None:
        self._shelves: WeakKeyDictionary[Scenario, Shelf] = WeakKeyDictionary()
        for entry in project.entries:
            self._shelves[entry.scenario] = {one.title: (one, entry.scenario) for one in entry.studies}

    def follow(self, before: Project, after: Project) -> None:
        """An edited scenario shares the shelf of the one that it replaces. An added one starts its own."""
        for index, entry in enumerate(after.entries):
            edited = len(before.entries) == len(after.entries)
            self._shelves.setdefault(
                entry.scenario, self.shelf(before.entries[index].scenario) if edited else {}
            )

    def shelf(self, scenario: Scenario) -> Shelf:
        return self._shelves.setdefault(scenario, {})

    def of(self, scenario: Scenario) -> tuple[StudyResult, ...]:
        """Each is marked if it is out of date for this scenario."""
        return tuple(
            result if result.outdated or basis.same_as(scenario) else replace(result, outdated=True)
            for result, basis in self.shelf(scenario).values()
        )
