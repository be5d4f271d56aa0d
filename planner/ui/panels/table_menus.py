"""The right-click menus of an input table's cells and headings."""

from functools import partial

from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QInputDialog, QLabel, QMenu

from planner.domain.column import Column
from planner.domain.schema import POSITION_COLUMNS
from planner.domain.wording import counted
from planner.ui.formatting import cell_text, menu_text
from planner.ui.panels.table_edits import TableEdits
from planner.ui.state.edits import NOUNS


def show_cell_menu(edits: TableEdits, point: QPoint) -> None:
    view = edits.view
    menu, rows, index = _menu(edits), view.picked_rows(), view.indexAt(point)
    menu.addAction("Copy", view.copy).setEnabled(len(rows) > 0)
    menu.addAction("Paste", edits.paste)
    menu.addAction("Fill down", edits.fill_down).setEnabled(len(rows) > 0)
    if index.isValid():
        clicked = view.source.columns[index.column()]
        menu.addSeparator()
        if _scales(clicked):
            title = menu_text(f"Change {clicked.label.lower()} of selected rows by %…")
            menu.addAction(title, lambda: edits.scale(clicked, rows))
        _add_whole_column(menu, edits, clicked)
    if len(rows):
        menu.addSeparator()
        menu.addAction(f"Delete {counted(len(rows), NOUNS[edits.name])}", edits.delete)
    menu.popup(view.viewport().mapToGlobal(point))


def show_heading_menu(edits: TableEdits, point: QPoint) -> None:
    header, source = edits.view.horizontalHeader(), edits.view.source
    if (number := header.logicalIndexAt(point)) >= 0 and len(source.order):
        menu = _menu(edits)
        _add_whole_column(menu, edits, source.columns[number])
        menu.addAction("Select the column", partial(edits.view.select_columns, [number]))
        menu.popup(header.mapToGlobal(point))


def _menu(edits: TableEdits) -> QMenu:
    menu = QMenu(edits.view)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    return menu


def _scales(column: Column) -> bool:
    return column.kind == "number" and column.name not in POSITION_COLUMNS


def _add_whole_column(menu: QMenu, edits: TableEdits, column: Column) -> None:
    """As in a spreadsheet, rows that the filter hides are left alone."""
    source, what = edits.view.source, column.label.lower()
    rows = source.order
    which = "all rows" if len(rows) == len(source.table) else f"the {counted(len(rows), 'row')} shown"

    def set_all() -> None:
        if (text := _ask_cell(edits, column, f"{column.label} for {which}:")) is not None:
            edits.set(rows, [column], text)

    if column.kind != "id":
        menu.addAction(menu_text(f"Set {what} for {which}…"), set_all)
    if _scales(column):
        menu.addAction(menu_text(f"Change {what} of {which} by %…"), lambda: edits.scale(column, rows))


def _ask_cell(edits: TableEdits, column: Column, question: str) -> str | None:
    dialog, unit = QInputDialog(edits.view), edits.document.scenario.unit(column.unit)
    dialog.setWindowTitle("Set a column")
    dialog.setLabelText(f"{question[:-1]} ({unit}):" if unit else question)
    if column.choices:
        dialog.setComboBoxItems([cell_text(column, word) for word in column.choices])
    for text in dialog.findChildren(QLabel):
        text.setTextFormat(Qt.TextFormat.PlainText)
    accepted = dialog.exec()
    dialog.deleteLater()
    return dialog.textValue() if accepted else None
