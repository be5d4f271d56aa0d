"""The warnings beside the cost, each with its fix or a way to its cause."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QPushButton, QSizePolicy

from planner.domain.errors import Notice
from planner.domain.wording import counted
from planner.reporting.plain_words import in_plain_words
from planner.ui.formatting import menu_text, plain_tip
from planner.ui.state.document import Document
from planner.ui.widgets.parts import button, clear, clipped, column, label

_MOST_SHOWN = 2
_LONGEST = 240
_LINK_WIDTH = 200


class WarningList(QFrame):
    all_wanted = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.setObjectName("warnings")
        self.setAccessibleName("Warnings")
        self.document = document
        self.warnings: Sequence[Notice] = ()
        self._lines = column(spacing=2, margins=(8, 6))
        self.setLayout(self._lines)
        self.hide()

    def show_warnings(self, warnings: Sequence[Notice]) -> None:
        if warnings == self.warnings:
            return
        self.warnings = warnings
        clear(self._lines)
        for notice in warnings[:_MOST_SHOWN]:
            text = in_plain_words(notice.message)
            line = label(clipped(text, _LONGEST), "warning")
            line.setToolTip(plain_tip(text) if line.text() != text else "")
            self._lines.addWidget(line)
            if notice.fix:
                self._lines.addWidget(self._link(notice.fix.label, partial(self.document.fix, notice)))
            elif notice.table:
                self._lines.addWidget(
                    self._link("Show me", partial(self.document.culprit_wanted.emit, notice))
                )
            if notice in self.document.scenario.notices:
                self._lines.addWidget(self._link("It is right as it is", partial(self._accept, notice)))
        if more := len(warnings[_MOST_SHOWN:]):
            self._lines.addWidget(self._link(counted(more, "more warning"), self.all_wanted.emit))
        self.setVisible(bool(warnings))

    def _accept(self, notice: Notice) -> None:
        self.document.edit("Accept a guess", self.document.scenario.with_accepted(notice))

    def _link(self, title: str, action: Callable[[], object]) -> QPushButton:
        shown = self.fontMetrics().elidedText(title, Qt.TextElideMode.ElideRight, _LINK_WIDTH)
        link = button(menu_text(shown), action, "link")
        link.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        link.setToolTip(plain_tip(title) if shown != title else "")
        return link
