"""Edits a cell: through a list where it has a fixed set of values. Ctrl+Enter is for all selected cells."""

from PySide6.QtCore import QAbstractItemModel, QEvent, QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from planner.ui.formatting import cell_text
from planner.ui.widgets.form import Choice
from planner.ui.widgets.table_model import Index, TableModel


class CellEditors(QStyledItemDelegate):
    typed_for_all = Signal(str)

    def __init__(self, source: TableModel) -> None:
        super().__init__(source)
        self._source = source

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        column = self._source.columns[index.column()]
        if not column.choices:
            return super().createEditor(parent, option, index)
        choice = Choice(column.label)
        choice.setParent(parent)
        for word in column.choices:
            choice.addItem(cell_text(column, word), word)
        choice.activated.connect(self._finish)
        return choice

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        if isinstance(editor, Choice):
            editor.setCurrentText(index.data())
        else:
            super().setEditorData(editor, index)

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        if not isinstance(editor, Choice):
            super().setModelData(editor, model, index)
        elif editor.currentText() != index.data():
            model.setData(index, editor.currentData())

    def eventFilter(self, editor: QObject, event: QEvent) -> bool:
        if not (
            isinstance(event, QKeyEvent)
            and isinstance(editor, Choice | QLineEdit)
            and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
            and event.modifiers() & Qt.KeyboardModifier.ControlModifier
        ):
            return super().eventFilter(editor, event)
        event.accept()  # elsewhere, these keys solve
        if event.type() == QEvent.Type.KeyPress:
            text = editor.currentText() if isinstance(editor, Choice) else editor.text()
            self.closeEditor.emit(editor)
            self.typed_for_all.emit(text)
        return True

    def _finish(self) -> None:
        editor = self.sender()
        self.commitData.emit(editor)
        self.closeEditor.emit(editor)
