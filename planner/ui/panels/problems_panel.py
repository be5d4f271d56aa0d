"""Errors and warnings in plain words, and notes folded away. A click selects the culprit."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSize, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QKeyEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from planner.domain.errors import Notice
from planner.domain.wording import counted
from planner.models.input_checks import review
from planner.reporting.plain_words import in_plain_words
from planner.reporting.plan_warnings import warnings_about
from planner.ui.icons import icon
from planner.ui.state.background import Background
from planner.ui.state.document import Document
from planner.ui.state.solver import Solver
from planner.ui.theme import Look

_MOST_LISTED = 300
_ICONS = {"error": "alert-circle", "warning": "alert", "notice": "information-outline"}
"""Loudest first."""


def _gist(notice: Notice) -> tuple[object, ...]:
    """Without the file and row that start its message: a saved plan has them, its reopened tables do not."""
    text = notice.message.split(": ", 1)[-1] if notice.table else notice.message
    return notice.severity, notice.table, notice.column, notice.rows, text


class ProblemsPanel(QListWidget):
    counted = Signal(int)

    def __init__(self, document: Document, solver: Solver, look: Look) -> None:
        super().__init__()
        self.setObjectName("pages")
        self.setAccessibleName("Problems")
        self.setWordWrap(True)
        self.document, self.solver, self.look = document, solver, look
        self.problems: list[Notice] = []
        self._reviewed: list[Notice] = []
        self._actions: list[Callable[[], object] | None] = []
        self._unfolded = False
        self._reviewer = Background(self, in_turn=True)
        self._reviewer.finished.connect(self._take_review)
        self._soon = QTimer(self, singleShot=True, interval=120)
        self._soon.timeout.connect(self._review)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setIconSize(QSize(16, 16))
        self.itemClicked.connect(self._pick)
        document.changed.connect(self._soon.start)
        document.plan_changed.connect(self._collect)
        solver.state_changed.connect(self._collect)
        look.changed.connect(self._fill)
        self._fill()

    def _review(self) -> None:
        scenario = self.document.scenario
        self._reviewer.start(lambda _run, _tell: review(scenario))

    def _take_review(self, notices: list[Notice]) -> None:
        self._reviewed = notices
        self._collect()

    def _collect(self) -> None:
        document = self.document
        plan = document.last.plan if document.following else document.plan
        about_plan = (*plan.notices, *warnings_about(document.last.scenario, plan)) if plan else ()
        said = set(map(_gist, self._reviewed))
        about_plan = tuple(notice for notice in about_plan if _gist(notice) not in said)
        found = {one.message: one for one in (*self.solver.errors, *self._reviewed, *about_plan)}
        problems = sorted(found.values(), key=lambda notice: list(_ICONS).index(notice.severity))
        if problems != self.problems:
            self.problems = problems
            self._fill()
            self.counted.emit(sum(notice.severity != "notice" for notice in problems))

    def _fill(self) -> None:
        self.clear()
        self._actions = []
        loud = [notice for notice in self.problems if notice.severity != "notice"]
        self._list(loud)
        if not loud:
            self._add_line("No problems.")
        if notes := self.problems[len(loud) :]:
            self._add_line(f"{'▾' if self._unfolded else '▸'} {counted(len(notes), 'note')}", self._fold)
            self._list(notes if self._unfolded else [])

    def _list(self, notices: list[Notice]) -> None:
        theme = self.look.theme
        colours = {"error": theme.danger, "warning": theme.warning, "notice": theme.muted}
        for notice in notices[:_MOST_LISTED]:
            show = partial(self.document.culprit_wanted.emit, notice)
            line = self._add_line(in_plain_words(notice.message), show)
            line.setIcon(icon(_ICONS[notice.severity], colours[notice.severity]))
            if notice.fix:
                line = self._add_line(notice.fix.label, partial(self.document.fix, notice))
                line.setIcon(icon("subdirectory-arrow-right", theme.accent))
                line.setForeground(QColor(theme.accent))
        if len(notices) > _MOST_LISTED:
            self._add_line(f"… and {len(notices) - _MOST_LISTED:,} more.")

    def _add_line(self, text: str, action: Callable[[], object] | None = None) -> QListWidgetItem:
        line = QListWidgetItem(text, self)
        if action is None:
            line.setFlags(Qt.ItemFlag.NoItemFlags)
        self._actions.append(action)
        return line

    def _fold(self) -> None:
        row, self._unfolded = self.currentRow(), not self._unfolded
        self._fill()
        self.setCurrentRow(row)

    def _pick(self, item: QListWidgetItem) -> None:
        if action := self._actions[self.row(item)]:
            action()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.currentItem():
            self._pick(self.currentItem())
        else:
            super().keyPressEvent(event)
