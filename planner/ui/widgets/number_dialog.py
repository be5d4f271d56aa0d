"""Asks for one number. Qt's own spin box refuses a point where the locale has a mark of its own."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QInputDialog, QLabel, QWidget

from planner.domain.column import Column
from planner.ui.formatting import editable_text, parse_typed


class _NumberDialog(QInputDialog):
    def __init__(self, parent: QWidget, title: str, asked: Column) -> None:
        super().__init__(parent)
        self.asked = asked
        self.value: float | None = None
        self.setWindowTitle(title)
        self.setLabelText(asked.help)
        self.setTextValue(editable_text(asked, asked.default or 0.0))
        for text in self.findChildren(QLabel):
            text.setTextFormat(Qt.TextFormat.PlainText)

    def done(self, result: int) -> None:
        try:
            if result and self.textValue().strip():
                self.value = float(parse_typed(self.asked, self.textValue().strip().removesuffix("%")))
        except ValueError as fault:
            self.setLabelText(f"{self.asked.help}\n\n{fault}")
        else:
            super().done(result)


def ask_number(parent: QWidget, title: str, asked: Column) -> float | None:
    """The column's help is the question, and its default the proposal. None if the user gives none."""
    dialog = _NumberDialog(parent, title, asked)
    dialog.exec()
    dialog.deleteLater()
    return dialog.value
