"""A form made from column descriptions."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QKeyEvent, QWheelEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QGridLayout, QLineEdit, QWidget

from planner.domain.column import YES_NO, Cell, Column
from planner.domain.errors import InputError
from planner.domain.scenario import Scenario
from planner.reporting.plain_words import in_plain_words
from planner.ui.formatting import blank_text, cell_text, number, parse_typed
from planner.ui.widgets.parts import clear, having, label, restyle, row, say

_LABEL_WIDTH = 118
_NARROWEST = 120


class Choice(QComboBox):
    """A list that the wheel does not change in passing."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def minimumSizeHint(self) -> QSize:
        """A long entry must not push a panel's fields past its edge."""
        least = super().minimumSizeHint()
        return QSize(min(least.width(), _NARROWEST), least.height())

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def choose(self, data: object) -> None:
        self.setCurrentIndex(self.findData(data))


class Field(QLineEdit):
    """A line to type in, with its unit at the end. Esc takes back what was typed."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self._shown = ""
        self._unit = label(style="muted", wrap=False)
        self.setLayout(row(None, self._unit, margins=(6, 0)))

    def show_value(self, text: str, placeholder: str = "", unit: str = "") -> None:
        self._shown = text
        self.setPlaceholderText(placeholder)
        self._unit.setText(unit)
        self.setTextMargins(0, 0, self._unit.sizeHint().width() + 4 if unit else 0, 0)
        if not (self.hasFocus() and self.isModified()):
            if text != self.text():
                self.setText(text)
                self.setCursorPosition(0)
            self.mark(refused=False)

    def mark(self, refused: bool) -> None:
        if bool(self.property("refused")) != refused:
            self.setProperty("refused", refused)
            restyle(self)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self.text() != self._shown:
            self.setText(self._shown)
            self.mark(refused=False)
        else:
            super().keyPressEvent(event)


class Form(QWidget):
    """`apply` gets a column's name and its parsed cell. If it raises InputError, the form shows why."""

    def __init__(self, apply: Callable[[str, Cell], object]) -> None:
        super().__init__()
        self._apply = apply
        self._columns: tuple[Column, ...] = ()
        self.editors: dict[str, Field | Choice | QCheckBox] = {}
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(5)
        self._grid.setColumnMinimumWidth(0, _LABEL_WIDTH)
        self._grid.setColumnStretch(1, 1)
        self.refusal = label(style="danger")
        self.refusal.setParent(self)
        self.refusal.hide()

    def show_cells(
        self, columns: Sequence[Column], cells: Mapping[str, Cell | None], scenario: Scenario
    ) -> None:
        """A cell of None stands for rows that differ."""
        if tuple(columns) != self._columns:
            self._build(tuple(columns))
        for column in columns:
            editor, cell = self.editors[column.name], cells[column.name]
            if isinstance(editor, Field):
                text = "" if cell is None else cell_text(column, cell, 12)
                if column.unit == "%" and text:  # the sign stands at the field's end
                    text = number(100 * float(cell or 0), 12)
                editor.show_value(
                    text, "various" if cell is None else blank_text(column), scenario.unit(column.unit)
                )
            elif isinstance(editor, Choice):
                editor.choose(None if cell is None else cell or column.default)
            else:
                editor.setChecked((cell or column.default) == "yes" and cell is not None)
        if not any(editor.property("refused") for editor in self.editors.values()):
            self.refusal.hide()

    def _build(self, columns: tuple[Column, ...]) -> None:
        self._grid.removeWidget(self.refusal)
        self._columns, self.editors = columns, {}
        clear(self._grid)
        for index, column in enumerate(columns):
            self.editors[column.name] = editor = self._editor(column)
            title = label(column.label)
            title.setFixedWidth(_LABEL_WIDTH)
            for widget in (title, editor):
                widget.setToolTip(column.help)
            editor.setAccessibleDescription(column.help)
            self._grid.addWidget(title, 2 * index, 0)
            self._grid.addWidget(editor, 2 * index, 1)
            title.show()
            editor.show()

    def _editor(self, column: Column) -> Field | Choice | QCheckBox:
        if column.choices == YES_NO:
            box = having(QCheckBox(), accessibleName=column.label)
            box.clicked.connect(lambda checked: self._apply(column.name, YES_NO[checked]))
            return box
        if column.choices:
            choice = Choice(column.label)
            choice.setPlaceholderText("various")
            for word in column.choices:
                choice.addItem(cell_text(column, word), word)
            choice.activated.connect(lambda index: self._apply(column.name, column.choices[index]))
            return choice
        field = Field(column.label)
        field.editingFinished.connect(partial(self._typed, column, field))
        return field

    def _typed(self, column: Column, field: Field) -> None:
        if not field.isModified() or self.editors.get(column.name) is not field:
            return
        field.setModified(False)
        try:
            self._apply(column.name, parse_typed(column, field.text()))
        except (ValueError, InputError) as fault:
            field.mark(refused=True)
            self._grid.addWidget(self.refusal, 2 * self._columns.index(column) + 1, 0, 1, 2)
            say(self.refusal, in_plain_words(str(fault)))
