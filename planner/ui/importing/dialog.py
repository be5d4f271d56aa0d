"""The dialog itself. Every change of a choice reads the table again, on a worker thread."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QLineEdit,
    QProgressBar,
    QSplitter,
    QTabWidget,
    QWidget,
)

from planner.domain.errors import PlannerError
from planner.domain.scenario import Scenario
from planner.domain.wording import counted
from planner.engine.run import Run
from planner.files.reader.options import Reading
from planner.geo.address_text import Address
from planner.geo.towns import Town
from planner.ui.importing.draft import ImportDraft, corrections, with_role
from planner.ui.importing.landing_map import LandingMap
from planner.ui.importing.options import AFRESH, Options
from planner.ui.importing.preview import TablePreview
from planner.ui.importing.problem_list import ProblemList
from planner.ui.importing.site_question import SiteQuestion
from planner.ui.importing.towns import TownList
from planner.ui.state.background import Background, Tell
from planner.ui.widgets.parts import column, label, row, say

_PROBLEMS, _TOWNS = 0, 1
_STEPS = 100


class ImportDialog(QDialog):
    def __init__(self, parent: QWidget | None, draft: ImportDraft) -> None:
        super().__init__(parent)
        self.draft = draft
        self.imported: Scenario | None = None
        self._index: int | None = None
        self.setWindowTitle(f"Import {draft.title}")
        self.resize(940, 620)
        self._build()
        self.worker = Background(self)
        self.worker.news.connect(self.progress.setValue)
        self.worker.finished.connect(self._show_draft)
        self.worker.failed.connect(self._show_failure)
        self.options.part_picked.connect(self._show_part)
        self.options.chosen.connect(self._choose)
        self.preview.role_chosen.connect(self._choose_role)
        self.preview.rows.retyped.connect(self._correct)
        self.sites.answered.connect(self._answer_about_sites)
        self.problems.itemDoubleClicked.connect(self._edit_culprit)
        self.towns.settled.connect(self._choose_town)
        self.problems.currentRowChanged.connect(self._point_at)
        self.skip.clicked.connect(self._choose_skipping)
        self._read(draft)

    @property
    def reading(self) -> Reading | None:
        assembly = self.draft.assembly
        return assembly.readings[self._index] if assembly and self._index is not None else None

    def accept(self) -> None:
        if self.import_button.isEnabled() and self.draft.assembly is not None:
            self.imported = self.draft.result()
            super().accept()

    def done(self, result: int) -> None:
        self.worker.cancel()
        super().done(result)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter in a field that is being typed in confirms that field, not the import."""
        focus = self.focusWidget()
        typing = (
            focus in (self.options.heading_line, self.preview)
            or isinstance(focus, QLineEdit)
            or (isinstance(focus, QComboBox) and focus.isEditable())
        )
        if not (typing and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)):
            super().keyPressEvent(event)

    def _build(self) -> None:
        self.options, self.preview, self.towns = Options(), TablePreview(), TownList()
        self.problems, self.sites, self.map = ProblemList(), SiteQuestion(), LandingMap()
        self.tabs = QTabWidget()
        self.tabs.addTab(self.problems, "Notes")
        self.tabs.addTab(self.towns, "Towns")
        self.splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        self.splitter.addWidget(self.preview)
        self.below = QWidget()
        self.below.setLayout(row((self.tabs, 1), self.map))
        self.splitter.addWidget(self.below)
        self.splitter.setStretchFactor(0, 1)
        self.splitter.setSizes([300, 190])
        self.message = label(f"Reading {self.draft.title}…", "muted")
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.progress = QProgressBar(maximum=_STEPS, textVisible=False)
        policy = self.progress.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self.progress.setSizePolicy(policy)
        self.skip, self.outcome = QCheckBox(), label()
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.cancel_button = buttons.button(QDialogButtonBox.StandardButton.Cancel)
        self.import_button = buttons.addButton("&Import", QDialogButtonBox.ButtonRole.AcceptRole)
        self.cancel_button.setAutoDefault(False)
        self.import_button.setDefault(True)
        self.import_button.setMinimumWidth(self.import_button.sizeHint().width() + 24)  # it turns bold
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        footer = row((self.outcome, 1), self.skip, buttons, spacing=16)
        self.setLayout(
            column(
                self.options,
                self.sites,
                (self.splitter, 1),
                (self.message, 1),
                self.progress,
                footer,
                margins=(14, 12),
            )
        )
        for waiting in (self.options, self.sites, self.splitter, self.skip):
            waiting.hide()

    def _read(self, draft: ImportDraft) -> None:
        def job(run: Run, tell: Tell) -> ImportDraft:
            told = [-1]

            def progress(share: float) -> None:
                if run.done:
                    raise PlannerError("Cancelled.")
                if (step := round(share * _STEPS)) != told[0]:
                    told[0] = step
                    tell(step)

            return draft.read(progress)

        self.draft = draft
        self.import_button.setEnabled(False)
        self.progress.setValue(0)
        self.progress.show()
        self.worker.start(job)

    def _choose(self, field: str, value: object) -> None:
        assert self._index is not None
        draft, changes = self.draft, {field: value}
        if field == "encoding":
            draft, changes = replace(draft, encoding=str(value)), {}
        elif field == "mode":
            draft, changes = replace(draft, afresh=value == AFRESH), {} if value == AFRESH else changes
        elif field in ("table", "heading_line"):
            changes["columns"] = {}
            if value == "sites" and draft.scenario.sites_implied:
                changes["mode"] = draft.usual_mode("sites")
        self._read(draft.with_choices(self._index, **changes))

    def _choose_role(self, heading: str, role: str) -> None:
        if reading := self.reading:
            self._choose("columns", with_role(reading, heading, role))

    def _correct(self, row: int, heading: str, text: str) -> None:
        if self._index is not None and (reading := self.reading):
            earlier = self.draft.parts[self._index].choices.corrections
            self._choose("corrections", {**earlier, **corrections(reading, row, heading, text)})

    def _edit_culprit(self) -> None:
        if self.problems.listed[self.problems.currentRow()][1].rows:
            self.preview.setFocus()
            self.preview.edit(self.preview.currentIndex())

    def _answer_about_sites(self, answer: str) -> None:
        self._read(self.draft.with_site_answer(answer))

    def _choose_town(self, key: Address, town: Town) -> None:
        assert self._index is not None
        self._choose("towns", {**self.draft.parts[self._index].choices.towns, key: town})

    def _choose_skipping(self, skip: bool) -> None:
        draft = self.draft
        for index in range(len(draft.parts)):
            draft = draft.with_choices(index, skip_bad_rows=skip)
        self._read(draft)

    def _show_failure(self, fault: PlannerError) -> None:
        self.progress.hide()
        self.splitter.hide()
        say(self.message, str(fault), "danger")
        say(self.outcome, "")

    def _show_draft(self, draft: ImportDraft) -> None:
        assert draft.assembly is not None
        self.draft, first_time = draft, self._index is None
        readings = {k: reading for k, reading in enumerate(draft.assembly.readings) if reading}
        for finished in (self.progress, self.message):
            finished.hide()
        for ready in (self.options, self.splitter):
            ready.show()
        self.problems.show_readings(readings, name_files=len(draft.parts) > 1)
        self.tabs.setTabText(_PROBLEMS, self.problems.title)
        self.sites.show_draft(draft)
        bad = sum(int(reading.bad.sum()) for reading in readings.values())
        self.skip.setText(f"&Leave out {counted(bad, 'bad row')}")
        self.skip.setVisible(bad > 0)
        outcome = draft.outcome()
        if draft.assembly.errors:
            say(self.outcome, "Settle the problems above. Double-click a cell to correct it.", "danger")
        else:
            say(self.outcome, outcome or "There is nothing to import.", "strong")
        self.import_button.setEnabled(bool(outcome) and not draft.assembly.errors)
        worst_first = sorted(readings, key=lambda k: (not readings[k].errors, not len(readings[k].body)))
        self._show_part(next(iter(worst_first), 0) if self._index is None else self._index)
        if first_time:
            self.import_button.setFocus()
            faults = {fault.column for fault in draft.assembly.errors}
            if self.towns.rowCount() and faults == {"town"}:
                self.tabs.setCurrentIndex(_TOWNS)

    def _show_part(self, index: int) -> None:
        self._index = index
        self.options.show_part(self.draft, index)
        self.preview.show_reading(self.reading)
        self.towns.show_reading(self.reading)
        open_towns = len(self.reading.open_towns) if self.reading else 0
        self.tabs.setTabText(_TOWNS, f"Towns ({open_towns:,})")
        self.tabs.setTabVisible(_TOWNS, open_towns > 0)
        self.map.show_reading(self.reading, self.draft.base)
        self.below.setVisible(bool(open_towns or self.problems.listed or len(self.map.points)))

    def _point_at(self, position: int) -> None:
        if position < 0 or self.worker.busy:
            return
        index, problem = self.problems.listed[position]
        if index != self._index:
            self._show_part(index)
        if problem.rows and (reading := self.reading):
            self.preview.point_at(problem.rows[0], reading.roles.get(problem.column, ""))
