"""A message over the map, with its choices. It blocks nothing."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QWidget

from planner.reporting.plain_words import in_plain_words
from planner.ui.widgets.parts import button, clear, clipped, label, row, say

_LONGEST = 900


class Banner(QFrame):
    changed = Signal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setObjectName("card")
        self.setAccessibleName("Message")
        self.message = label()
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._buttons = row(spacing=6)
        self.setLayout(row((self.message, 1), self._buttons, spacing=12, margins=(12, 6)))
        self.hide()

    def ask(self, text: str, choices: Mapping[str, Callable[[], object] | None], style: str = "") -> None:
        say(self.message, clipped(text, _LONGEST), style)
        clear(self._buttons)
        for title, action in choices.items():
            choice = button(title, partial(self._choose, action))
            self._buttons.addWidget(choice)
            choice.show()
        self.show()
        self.raise_()
        self.changed.emit()

    def warn(self, text: str) -> None:
        self.ask(in_plain_words(text), {"OK": None}, "danger")

    def fit(self, widest: int) -> None:
        text = self.message.fontMetrics().size(0, self.message.text()).width()
        width = min(widest, text + self._buttons.sizeHint().width() + 44)
        self.resize(width, self.heightForWidth(width))

    def _choose(self, action: Callable[[], object] | None) -> None:
        self.hide()
        self.changed.emit()
        if action:
            action()
