"""Every error and notice in plain words. A click selects the culprit."""

from PySide6.QtCore import QSize, Qt, QTimer, Signal
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from planner.domain.errors import Notice
from planner.models.review import review
from planner.ui.icons import icon
from planner.ui.plain_words import in_plain_words
from planner.ui.state.background import Background
from planner.ui.state.document import Document
from planner.ui.state.solver import Solver
from planner.ui.theme import Look

_MOST_LISTED = 300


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
        self._reviewer = Background(self)
        self._reviewer.finished.connect(self._take_review)
        self._soon = QTimer(self, singleShot=True, interval=120)
        self._soon.timeout.connect(self._review)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setIconSize(QSize(16, 16))
        self.itemClicked.connect(self._pick)
        self.itemActivated.connect(self._pick)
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
        plan = self.document.last.plan if self.document.following else self.document.plan
        found = (*self.solver.errors, *self._reviewed, *(plan.notices if plan else ()))
        problems = sorted(
            {notice.message: notice for notice in found}.values(), key=lambda notice: notice.severity
        )
        if problems != self.problems:
            self.problems = problems
            self._fill()
            self.counted.emit(len(problems))

    def _fill(self) -> None:
        self.clear()
        theme = self.look.theme
        for notice in self.problems[:_MOST_LISTED]:
            look = (
                ("alert-circle", theme.danger)
                if notice.severity == "error"
                else ("information-outline", theme.muted)
            )
            self.addItem(QListWidgetItem(icon(*look), in_plain_words(notice.message)))
        if rest := (
            f"… and {len(self.problems) - _MOST_LISTED:,} more."
            if len(self.problems) > _MOST_LISTED
            else ""
            if self.problems
            else "No problems."
        ):
            self.addItem(rest)
            self.item(self.count() - 1).setFlags(Qt.ItemFlag.NoItemFlags)

    def _pick(self, item: QListWidgetItem) -> None:
        if self.row(item) < len(self.problems):
            self.document.culprit_wanted.emit(self.problems[self.row(item)])
