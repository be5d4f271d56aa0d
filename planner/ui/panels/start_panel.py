"""The choice that a new user starts from: a question with its example, or one's own files."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QToolButton

from planner.ui.formatting import menu_text, plain_tip
from planner.ui.widgets.parts import button, column, having, label, row

QUESTIONS = {
    "distribution-centres": "Where should our warehouses be?",
    "air-ambulances": "Which sites reach the most people?",
    "supply-network": "What do we make and store where?",
    "backup-depots": "Who steps in when a site fails?",
    "truck-lanes": "Where should loads share a truck?",
    "warehouse": "In what order do robots carry loads?",
}
"""By the example that answers it."""
_LINK_WIDTH = 240


class StartPanel(QFrame):
    offered = Signal()
    example_wanted = Signal(str)
    files_wanted = Signal()
    blank_wanted = Signal()
    last_wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("panel")
        close = having(QToolButton(), text="×", accessibleName="Close the start")
        close.setToolTip("Close. File → Start brings it back.")
        close.clicked.connect(self.hide)
        self.links = [
            button(question, partial(self.example_wanted.emit, name), "link")
            for name, question in QUESTIONS.items()
        ]
        self._last = button("", self.last_wanted.emit, "link")
        card = having(QFrame(), objectName="card")
        card.setLayout(
            column(
                row((label("Start with a question", "strong"), 1), close),
                label("Each opens a solved example.", "muted"),
                4,
                *self.links,
                8,
                row(
                    (button("Open your files…", self.files_wanted.emit), 1),
                    button("Empty map", self.blank_wanted.emit),
                    spacing=6,
                ),
                4,
                self._last,
                spacing=0,
                margins=(10, 6),
            )
        )
        self.setLayout(column(card, margins=(8, 8)))
        self.hide()

    def offer(self, last: Path | None) -> None:
        """`last` is a project to go back to."""
        if last:
            title = f"Back to {last.stem}"
            self._last.setText(
                menu_text(self.fontMetrics().elidedText(title, Qt.TextElideMode.ElideRight, _LINK_WIDTH))
            )
            self._last.setToolTip(plain_tip(str(last)))
        self._last.setVisible(last is not None)
        self.show()
        self.offered.emit()
