"""The open project: its scenarios, their plans, the selection and the undo history."""

import weakref
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from planner.domain.arrays import Ints
from planner.domain.errors import InputError, Notice
from planner.domain.plan import Plan
from planner.domain.project import Entry, Project
from planner.domain.scenario import Scenario
from planner.domain.study_result import StudyResult
from planner.ui.state.edits import table_of
from planner.ui.state.kept_studies import KeptStudies
from planner.ui.state.preview import Preview

Selection = Mapping[str, Ints]
_UNDO_STEPS = 200
_SPARE_PLANS, _SPARE_ROWS = 8, 3_500_000
"""So many plans are kept for undo, or fewer if they are large."""


class Document(QObject):
    replaced = Signal()
    """Another project, or another of its scenarios, is now in front."""
    changed = Signal()
    plan_changed = Signal()
    selection_changed = Signal()
    said = Signal(str)
    refused = Signal(str)
    asked = Signal(str, object)
    """A question about the last edit, and what each answer does."""
    study_wanted = Signal(object)
    """Brings a kind of study to the front, and starts it."""
    culprit_wanted = Signal(object)
    """Shows the cells or the setting that a notice is about."""
    study_kept = Signal()
    saved = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.history = QUndoStack(self)
        self.history.setUndoLimit(_UNDO_STEPS)
        self.title = "Untitled"
        self.path: Path | None = None
        self.folder: Path | None = None
        """Where the user last opened or wrote a file."""
        self.selection: Selection = {}
        self.preview: Preview | None = None
        self.last = Entry(Scenario())
        """The latest plan, with the scenario it was made for. It is stale once that is edited."""
        self.following = False
        """Whether Live is about to replace a stale plan, so that it need not look stale."""
        self.site_notes: dict[str, str] = {}
        """What a sensitivity study found, by site, until the next edit."""
        self.product = ""
        """The product whose flows the map shows, or '' for all."""
        self._state = Project.of(self.last.scenario)  # without plans, so that undo steps stay small
        self._before_gesture: Project | None = None
        self._plans: dict[Scenario, Plan] = {}
        self._outdated: dict[Scenario, Plan | None] = {}
        self.studies = KeptStudies(self._state)

    @property
    def scenario(self) -> Scenario:
        return self._state.current.scenario

    @property
    def plan(self) -> Plan | None:
        """The plan for the scenario exactly as it is now."""
        return self._plans.get(self.scenario)

    @property
    def project(self) -> Project:
        plans = ((entry.scenario, self._plans.get(entry.scenario)) for entry in self._state.entries)
        entries = (
            Entry(own, plan, None if plan else self._outdated.get(own), self.studies.of(own))
            for own, plan in plans
        )
        return replace(self._state, entries=tuple(entries))

    @property
    def shown(self) -> Entry:
        return self.preview.entry if self.preview and self.preview.entry else self.last

    @property
    def stale(self) -> bool:
        return self.shown is self.last and self.last.plan is not None and self.plan is None

    @property
    def outdated(self) -> bool:
        """Whether a saved plan that fails today's check is shown. It stays until the user edits or solves."""
        return self.plan is None and self._outdated.get(self.scenario) is not None

    @property
    def in_gesture(self) -> bool:
        return self._before_gesture is not None

    @property
    def modified(self) -> bool:
        return not self.history.isClean()

    def open(self, project: Project, path: Path | None = None, unsaved: bool = False) -> None:
        self.path, self._before_gesture, self._plans = path, None, {}
        self._outdated = {entry.scenario: entry.outdated for entry in project.entries}
        self.product, self.studies = "", KeptStudies(project)
        self.history.clear()
        if unsaved:
            self.history.resetClean()
        else:
            self.history.setClean()  # `clear` leaves a history without steps as it is
        self._become(self._take_plans(project), anew=True)

    def mark_saved(self, path: Path) -> None:
        self.path, self.title = path, path.stem
        self.history.setClean()
        self.saved.emit()

    def edit(self, what: str, scenario: Scenario, plan: Plan | None = None) -> None:
        """One undo step. It ends a gesture, whose drafts it replaces."""
        if scenario is not self.scenario or self.in_gesture:
            self.edit_project(what, self._state.with_entry(self._state.active, Entry(scenario, plan)))

    def fix(self, notice: Notice) -> None:
        """Applies the fix that a notice offers, as one undo step."""
        if notice.fix:
            try:
                self.edit(notice.fix.label, self.scenario.with_fix(notice))
            except InputError as fault:
                self.refused.emit(str(fault))

    def edit_project(self, what: str, project: Project) -> None:
        before, self._before_gesture = self._before_gesture or self._state, None
        self.history.push(_Step(what, self, before, self._take_plans(project)))

    def draft(self, scenario: Scenario) -> None:
        """Shows a state in the middle of a gesture, with no undo step."""
        self._before_gesture = self._before_gesture or self._state
        self._become(self._state.with_entry(self._state.active, Entry(scenario)))

    def cancel_gesture(self) -> None:
        if before := self._before_gesture:
            self._before_gesture = None
            self._become(before)

    def activate(self, index: int) -> None:
        if index != self._state.active:
            self._become(replace(self._state, active=index))

    def keep_plan(self, scenario: Scenario, plan: Plan) -> None:
        """Files the plan of any of the project's scenarios, and shows it if that one is in front."""
        self._plans.pop(scenario, None)
        self._plans[scenario] = plan
        needed = {entry.scenario for entry in self._state.entries}
        spares = max(1, min(_SPARE_PLANS, _SPARE_ROWS // (1 + sum(map(len, plan.tables.values())))))
        for spare in [known for known in self._plans if known not in needed][:-spares]:
            del self._plans[spare]
        if scenario is self.scenario or (self.in_gesture and self.plan is None):
            self.last = Entry(scenario, plan)
        self.plan_changed.emit()

    def keep_study(self, scenario: Scenario, result: StudyResult) -> None:
        """It is unsaved work, but no undo step."""
        self.studies.shelf(scenario)[result.title] = result, scenario
        self.history.resetClean()
        self.study_kept.emit()

    def follow(self, following: bool) -> None:
        if following != self.following:
            self.following = following
            self.plan_changed.emit()

    def show_preview(self, preview: Preview | None) -> None:
        if preview is not self.preview:
            self.preview = preview
            self.plan_changed.emit()

    def show_product(self, product: str) -> None:
        self.product = product
        self.plan_changed.emit()

    def select(self, selection: Mapping[str, Any]) -> None:
        self.selection = {name: _distinct(rows) for name, rows in selection.items() if len(rows)}
        self.selection_changed.emit()

    def selected(self, table: str) -> Ints:
        return self.selection.get(table, np.zeros(0, dtype=np.int64))

    def _take_plans(self, project: Project) -> Project:
        self._plans |= {entry.scenario: entry.plan for entry in project.entries if entry.plan}
        return replace(project, entries=tuple(Entry(entry.scenario) for entry in project.entries))

    def _become(self, state: Project, anew: bool = False) -> None:
        before, switched = self.scenario, anew or state.active != self._state.active
        self.studies.follow(self._state, state)
        self._state, self.preview, self.site_notes = state, None, {}
        if self.plan or switched or before.model != self.scenario.model:
            self.last = Entry(self.scenario, self.plan or self._outdated.get(self.scenario))
        self.selection = {} if anew else _carried_over(self.selection, before, self.scenario)
        self.changed.emit()
        if anew:
            self.replaced.emit()
        self.plan_changed.emit()
        self.selection_changed.emit()


def _distinct(rows: Any) -> Ints:
    """`np.unique` hashes, which takes half a second for a million rows."""
    ordered = np.sort(np.asarray(rows, dtype=np.int64), axis=None, kind="stable")  # quick on sorted rows
    return ordered[np.append(True, ordered[1:] != ordered[:-1])]


def _carried_over(selection: Selection, before: Scenario, after: Scenario) -> Selection:
    carried = {}
    for name, rows in selection.items():
        old, new = table_of(before, name), table_of(after, name)
        if len(old) != len(new):
            ids = set(old.ids[rows]) if "id" in old.columns else set()
            # Quicker than the index of a long table, which this thread would have to wait for.
            rows = np.flatnonzero(np.fromiter(map(ids.__contains__, new.ids.tolist()), dtype=bool))
        if len(rows):
            carried[name] = rows
    return carried


class _Step(QUndoCommand):
    """Every edit is this one command: a swap between two immutable states."""

    def __init__(self, what: str, document: Document, before: Project, after: Project) -> None:
        super().__init__(what)
        self._document = weakref.proxy(document)
        self._before, self._after = before, after

    def redo(self) -> None:
        self._show(self._after)

    def undo(self) -> None:
        self._show(self._before)

    def _show(self, state: Project) -> None:
        self._document._before_gesture = None
        self._document._become(state)
