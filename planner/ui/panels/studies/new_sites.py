"""The plan's new sites, to keep as listed ones or to move to their towns."""

from collections.abc import Iterable, Sequence
from typing import Any

from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.domain.wording import counted
from planner.engine.run import Run
from planner.ui.panels.studies.study import Study
from planner.ui.state.document import Document
from planner.ui.state.edits import model_reads
from planner.ui.state.solver import Solver
from planner.ui.theme import Look
from planner.ui.widgets.parts import button
from planner.whatif.new_sites import kept, new_site_ids, new_site_report


def keep_sites(document: Document, ids: Sequence[str], in_town: bool) -> None:
    """One undo step."""
    if document.plan is not None and len(ids):
        what = counted(len(ids), "new site")
        title = f"Move {what} to town" if in_town else f"Keep {what}"
        document.edit(title, kept(document.scenario, document.plan, ids, in_town))
        document.said.emit(f"Listed {what} under Sites, as “Must open”.")


class NewSitesStudy(Study):
    title = "Keep or move the new sites?"
    about = "A site that you keep joins the Sites table, and must open. Select some, or none for all."
    is_kept = False  # a step of editing, which a click on the page starts

    def __init__(self, document: Document, solver: Solver, look: Look) -> None:
        super().__init__(document, solver, look)
        self._keep = button("Keep as listed sites", lambda: self._list(in_town=False))
        self._move = button("Move to their towns", lambda: self._list(in_town=True))
        for widget in (self._keep, self._move):
            self.controls.addWidget(widget)
        self.controls.addStretch(1)
        self._plan: object = None
        document.plan_changed.connect(self._enable)
        self.worker.busy_changed.connect(self._enable)
        self._enable()

    @classmethod
    def suits(cls, scenario: Scenario) -> bool:
        return scenario.settings["candidates"] != "sites" and model_reads(scenario, "sites", "status")

    def prepare(self) -> int:
        self._plan = plan = self.document.plan
        return len(new_site_ids(self.scenario, plan)) if plan else 0

    def results(self, scenario: Scenario, plan: Any, run: Run) -> Iterable[Table]:
        return new_site_report(scenario, plan, run)

    def _enable(self) -> None:
        current = len(self.table) > 0 and self._plan is self.document.plan and not self.worker.busy
        self._keep.setEnabled(current)
        self._move.setEnabled(current)
        self._move.setVisible("town" in self.table.columns)

    def _list(self, in_town: bool) -> None:
        rows, ids = self.view.picked_rows(), self.table.raw("site")
        keep_sites(self.document, (ids[rows] if len(rows) else ids).tolist(), in_town)
