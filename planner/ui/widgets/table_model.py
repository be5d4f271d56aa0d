"""Shows a Table in a Qt view, sorted and filtered through an array of row numbers."""

from collections.abc import Callable, Collection, Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QGuiApplication, QPalette

from planner.domain.arrays import Ints
from planner.domain.candidates import with_statuses
from planner.domain.column import Cell, Column
from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.geo.nearest_town import town_labels
from planner.geo.place_names import NAMED_BY_TOWN, row_name
from planner.reporting.cells import heading, named
from planner.ui.formatting import blank_text, cell_text, editable_text, plain_tip, result_texts
from planner.ui.state.background import Background
from planner.ui.widgets.parts import clipped
from planner.ui.widgets.row_order import RowOrder

Index = QModelIndex | QPersistentModelIndex
# Plain numbers, since data() runs for every role of every cell in view.
_DISPLAY, _EDIT, _TIP, _ALIGNMENT, _FOREGROUND = 0, 2, 3, 7, 9
_RIGHT = (Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter).value
_LEFT = (Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter).value
_READ_ONLY = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_EDITABLE = _READ_ONLY | Qt.ItemFlag.ItemIsEditable
_NO_PARENT = QModelIndex()
_LONGEST_TOWN = 24
_SAMPLE = 50_000
"""So many rows settle a column's decimals."""
MOST_ARRANGED_AT_ONCE = 100_000


class TableModel(QAbstractTableModel):
    towns_arrived = Signal()

    def __init__(self, parent: QObject, typed: Callable[[int, Column, str], bool] | None = None) -> None:
        """`typed` makes the table editable: it gets a row, a column and what was typed there."""
        super().__init__(parent)
        self.table, self.scenario = Table(""), Scenario()
        self.columns: list[Column] = []
        self.order: Ints = np.zeros(0, dtype=np.int64)
        """The table's row for each row of the view."""
        self._typed = typed
        self._statuses: Sequence[str] = ()
        self._writers: list[Callable[[Cell], str]] = []
        self._headings: list[str] = []
        self._dimmed: Collection[str] = ()
        self._sorted_by: tuple[str, bool] | None = None
        self.filter_text = ""
        self.refused = False
        """Whether the last entry was refused."""
        self.arranger = Background(self, in_turn=True)
        self.arranger.finished.connect(self._take_order)
        self._town_loader = Background(self, in_turn=True)
        self._town_loader.finished.connect(self._take_towns)
        self._has_towns = False

    def show_table(
        self, table: Table, scenario: Scenario, names: Sequence[str], dimmed: Collection[str] = ()
    ) -> bool:
        """Whether its shape changed. Rows stay put while they are edited, as in a spreadsheet."""
        columns = [table.describe(name) for name in names]
        self._headings = [heading(column, scenario) for column in columns]
        sample = slice(None, None, len(table) // _SAMPLE + 1)
        self._writers = [] if self._typed else [result_texts(c, table.raw(c.name)[sample]) for c in columns]
        self._statuses = with_statuses(table)["status"].tolist() if self._typed and "status" in names else ()
        same_shape = (
            columns == self.columns and len(table) == len(self.table) and table.name == self.table.name
        )
        if same_shape and (self._typed or table is self.table or not (self._sorted_by or self.filter_text)):
            self.table, self.scenario, self._dimmed = table, scenario, dimmed
            if len(self.order) and columns:
                self.dataChanged.emit(self.index(0, 0), self.index(len(self.order) - 1, len(columns) - 1))
                self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(columns) - 1)
                if table.name in NAMED_BY_TOWN:
                    self.headerDataChanged.emit(Qt.Orientation.Vertical, 0, len(self.order) - 1)
            return False
        self.table, self.scenario, self.columns, self._dimmed = table, scenario, columns, dimmed
        self._arrange(rows_known=same_shape)
        return True

    def filter(self, text: str) -> None:
        self.filter_text = text.strip().casefold()
        self._arrange()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        known = 0 <= column < len(self.columns)
        self._sorted_by = (
            (self.columns[column].name, order == Qt.SortOrder.DescendingOrder) if known else None
        )
        self._arrange()

    def load_towns(self) -> None:
        """The first look-up takes most of a second, so rows go without their towns until it has been made."""
        if self._names_towns and not (self._has_towns or self._town_loader.busy):
            self._town_loader.start(lambda _run, _tell: town_labels(np.zeros((1, 2))))

    def rowCount(self, parent: Index = _NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.order)

    def columnCount(self, parent: Index = _NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def flags(self, _index: Index) -> Qt.ItemFlag:
        return _EDITABLE if self._typed else _READ_ONLY

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        if role not in (_DISPLAY, _EDIT, _TIP, _ALIGNMENT, _FOREGROUND):
            return None
        column = self.columns[index.column()]
        if role == _ALIGNMENT:
            return _RIGHT if column.numeric else _LEFT
        cell = self.table.cell(self.order[index.row()], column.name)
        blank = cell == "" or cell != cell
        if role == _DISPLAY:
            if self._typed and blank and column.name == "status":
                return cell_text(column, self._statuses[self.order[index.row()]])
            if self._typed:
                return blank_text(column) if blank else cell_text(column, cell)
            return (
                named(self.scenario, column, str(cell), self._home(self.order[index.row()], column))
                if column.kind == "reference"
                else self._writers[index.column()](cell)
            )
        if role == _FOREGROUND:
            muted = blank or column.name in self._dimmed
            return QGuiApplication.palette().color(QPalette.ColorRole.PlaceholderText) if muted else None
        if role == _TIP:
            return plain_tip(cell) if isinstance(cell, str) and len(cell) > 20 else None
        return editable_text(column, cell)

    def setData(self, index: Index, value: Any, role: int = _EDIT) -> bool:
        self.refused = False
        if self._typed is None or value == self.data(index, _EDIT):
            return False
        self.refused = not self._typed(int(self.order[index.row()]), self.columns[index.column()], str(value))
        return not self.refused

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return (
                self._row_heading(int(self.order[section]))
                if role == _DISPLAY and section < len(self.order)
                else None
            )
        if section >= len(self.columns):
            return None
        column = self.columns[section]
        if role == _DISPLAY:
            return self._headings[section]
        if role == _TIP:
            unused = " The chosen model does not use it." if column.name in self._dimmed else ""
            return plain_tip(f"{column.name}: {column.help}{unused}".removesuffix(": "))
        return (_RIGHT if column.numeric else _LEFT) if role == _ALIGNMENT else None

    @property
    def _names_towns(self) -> bool:
        return self.table.name in NAMED_BY_TOWN and self.scenario.geographic

    def _row_heading(self, row: int) -> str:
        """A site's town stands beside its number, since it is no cell to edit."""
        if not (self._names_towns and self._has_towns):
            return str(row + 1)
        name = row_name(self.scenario, row, self.table.name)
        town = name.removeprefix(self.table.label(row)).removeprefix(", ")
        return f"{row + 1}  {clipped(town, _LONGEST_TOWN)}".rstrip()

    def _take_towns(self) -> None:
        self._has_towns = True
        self.towns_arrived.emit()

    def _home(self, row: int, column: Column) -> str:
        key = f"{column.name}_table"
        return str(self.table.raw(key)[row]) if key in self.table.columns else ""

    def _arrange(self, rows_known: bool = True) -> None:
        """A long table is arranged on another thread. Its rows stay as they are meanwhile, if they can."""
        order = RowOrder(
            self.table, self.scenario, self.columns, not self._typed, self._sorted_by, self.filter_text
        )
        if len(self.table) <= MOST_ARRANGED_AT_ONCE or not (order.sorts or self.filter_text):
            self.arranger.cancel()
            self._take_order(order.rows())
            return
        self.arranger.start(lambda _run, _tell: order.rows())
        if not rows_known:
            self._take_order(self.order[:0])

    def _take_order(self, order: Ints) -> None:
        self.beginResetModel()
        self.order = order
        self.endResetModel()
