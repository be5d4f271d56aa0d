"""Asks what imported sites are, since that decides where else a site may open."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QButtonGroup, QRadioButton, QWidget

from planner.ui.importing.draft import ImportDraft
from planner.ui.widgets.parts import column, label, row, say

_ANSWERS = {"today": "I run these &today", "options": "These are o&ptions", "only": "O&nly these"}
_MEANINGS = {
    "today": "They stay open, and plans are compared with them. {others}",
    "options": "Each may open or not. {others}",
    "only": "The plan chooses among them, and opens nothing elsewhere.",
}


class SiteQuestion(QWidget):
    answered = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.buttons = {answer: QRadioButton(text) for answer, text in _ANSWERS.items()}
        self.meaning, self._group = label(style="muted"), QButtonGroup(self)
        for number, choice in enumerate(self.buttons.values()):
            self._group.addButton(choice, number)
        self._group.idClicked.connect(self._answer)
        self.setContentsMargins(0, 8, 0, 4)
        self.question = label(style="strong", wrap=False)
        self.setLayout(
            column(row(self.question, *self.buttons.values(), None, spacing=16), self.meaning, spacing=2)
        )

    def show_draft(self, draft: ImportDraft) -> None:
        self.setVisible(bool(answer := draft.site_answer))
        if answer:
            self.buttons[answer].setChecked(True)
            count = draft.site_count
            say(self.question, "What is the site?" if count == 1 else f"What are the {count:,} sites?")
            listed = len(draft.base["sites"])
            others = "The other sites stay as they are." if listed else "A new site may open at any client."
            say(self.meaning, _MEANINGS[answer].format(others=others))

    def _answer(self, number: int) -> None:
        self.answered.emit(list(_ANSWERS)[number])
