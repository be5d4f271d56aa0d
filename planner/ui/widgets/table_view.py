"""A table that sorts, filters and copies blocks of cells, and stays quick at a million rows."""

from collections.abc import Callable, Collection, Sequence

import numpy as np
from PySide6.QtCore import (
    QEvent,
    QItemSelection,
    QItemSelectionModel,
    QItemSelectionRange,
    QModelIndex,
    Qt,
    Signal,
)
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QAbstractItemDelegate, QAbstractItemView, QHeaderView, QTableView, QWidget

from planner.domain.arrays import Ints
from planner.domain.column import Column
from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.files.clipboard import cells_to_text
from planner.ui.formatting import editable_text
from planner.ui.widgets.table_jumps import JUMP_KEYS, jump
from planner.ui.widgets.table_model import TableModel

_MOST_RANGES = 500
_CTRL, _SHIFT = Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.ShiftModifier


class TableView(QTableView):
    rows_picked = Signal(object)
    """The user selected these rows of the table."""

    def __init__(self, name: str, typed: Callable[[int, Column, str], bool] | None = None) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.source = TableModel(self, typed)
        self.empty_text = ""
        self.key_handler: Callable[[QKeyEvent], bool] | None = None
        self._editable = typed is not None
        self._syncing = False
        self._jump_to: QModelIndex | None = None
        self.setModel(self.source)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        header, numbers = self.horizontalHeader(), self.verticalHeader()
        numbers.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        numbers.setDefaultSectionSize(self.fontMetrics().height() + 7)
        numbers.setVisible(typed is not None)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorClearable(True)
        self.setSortingEnabled(True)
        for bar in (header, numbers):
            # Otherwise painting a header asks every row whether it is selected.
            bar.setSelectionModel(QItemSelectionModel(self.source, bar))
        self.selectionModel().selectionChanged.connect(self._picked)
        self.source.arranger.busy_changed.connect(self._show_waiting)
        self.source.towns_arrived.connect(self._show_towns)

    def show_table(
        self,
        table: Table,
        scenario: Scenario,
        names: Sequence[str] | None = None,
        dimmed: Collection[str] = (),
    ) -> None:
        before, old = self.source.columns, self.source.table
        self._syncing = True
        self.source.show_table(table, scenario, list(table.columns) if names is None else names, dimmed)
        self._syncing = False
        if before != self.source.columns:
            self.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self._fit_columns(old, anew=before != self.source.columns or abs(len(table) - len(old)) > 1)

    def areas(self) -> list[tuple[Ints, list[Column]]]:
        """The selected rectangles: the view's rows, and the columns. Those that touch are joined."""
        width = len(self.source.columns)
        selected = np.zeros((width, len(self.source.order)), dtype=bool)
        for one in self._ranges():
            selected[one.left() : one.right() + 1, one.top() : one.bottom() + 1] = True
        runs: dict[tuple[int, int], list[Column]] = {}
        for column, cells in zip(self.source.columns, selected, strict=True):
            for start, end in np.flatnonzero(np.diff(cells, prepend=False, append=False)).reshape(-1, 2):
                runs.setdefault((start, end), []).append(column)
        return [(np.arange(*run), columns) for run, columns in runs.items()]

    def block(self) -> tuple[Ints, list[int]]:
        """The view's rows and columns that hold a selected cell."""
        ranges, selected = self._ranges(), np.zeros(len(self.source.order), dtype=bool)
        for one in ranges:
            selected[one.top() : one.bottom() + 1] = True
        return np.flatnonzero(selected), sorted(
            {column for r in ranges for column in range(r.left(), r.right() + 1)}
        )

    def select_columns(self, numbers: Sequence[int]) -> None:
        self.setFocus()
        if numbers and self.currentIndex().column() not in numbers:
            first = self.source.index(0, numbers[0])
            self.selectionModel().setCurrentIndex(first, QItemSelectionModel.SelectionFlag.NoUpdate)
        self._select([(0, number, len(self.source.order) - 1, number) for number in numbers])

    def picked_rows(self) -> Ints:
        picked = np.zeros(len(self.source.table), dtype=bool)
        picked[self.source.order[self.block()[0]]] = True
        return np.flatnonzero(picked)

    def show_rows(self, rows: Ints) -> None:
        """Selects rows of the table, as the map or another table has them."""
        if np.array_equal(rows, self.picked_rows()):
            return
        shown = np.flatnonzero(np.isin(self.source.order, rows))
        last = len(self.source.columns) - 1
        runs = np.split(shown, np.flatnonzero(np.diff(shown) > 1)[:_MOST_RANGES] + 1) if len(shown) else []
        self._syncing = True
        if runs:
            first = self.source.index(int(shown[0]), max(0, self.currentIndex().column()))
            self.selectionModel().setCurrentIndex(first, QItemSelectionModel.SelectionFlag.NoUpdate)
            self.scrollTo(first)
        self._select([(int(run[0]), 0, int(run[-1]), last) for run in runs[:_MOST_RANGES]])
        self._syncing = False

    def copy(self) -> None:
        (rows, numbers), source = self.block(), self.source
        columns = [source.columns[number] for number in numbers]
        texts = [
            [editable_text(c, cell) for cell in source.table.raw(c.name)[source.order[rows]].tolist()]
            for c in columns
        ]
        whole = len(rows) == len(source.order) > 1 and len(columns) == len(source.columns)
        lines = [[column.name for column in columns]] if whole else []
        QGuiApplication.clipboard().setText(cells_to_text([*lines, *map(list, zip(*texts, strict=True))]))

    def event(self, event: QEvent) -> bool:
        """A letter typed on a cell starts to edit it, though it is also the key of a tool."""
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent) and self._editable:
            plain = not event.modifiers() & ~Qt.KeyboardModifier.ShiftModifier
            if plain and event.text().isalnum():
                event.accept()
                return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        ctrl, shift, here = event.modifiers() & _CTRL, event.modifiers() & _SHIFT, self.currentIndex()
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        elif event.key() == Qt.Key.Key_Space and ctrl:
            self.selectAll() if shift else self.select_columns(self.block()[1])
        elif event.key() == Qt.Key.Key_Space and shift:
            spans = [(one.top(), one.bottom()) for one in self._ranges()] or [(here.row(), here.row())]
            self._select([(top, 0, bottom, len(self.source.columns) - 1) for top, bottom in spans])
        elif event.key() in JUMP_KEYS and ctrl and here.isValid():
            # Qt sees a plain move, so that it selects, or extends from its own anchor.
            self._jump_to = self.source.index(*jump(self.source, here.row(), here.column(), event.key()))
            super().keyPressEvent(QKeyEvent(event.type(), event.key(), shift))
            self._jump_to = None
        elif not (self.key_handler and self.key_handler(event)):
            super().keyPressEvent(event)

    def moveCursor(
        self, action: QAbstractItemView.CursorAction, modifiers: Qt.KeyboardModifier
    ) -> QModelIndex:
        return super().moveCursor(action, modifiers) if self._jump_to is None else self._jump_to

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        """Enter goes on to the cell below."""
        super().closeEditor(editor, hint)
        below = self.currentIndex().siblingAtRow(self.currentIndex().row() + 1)
        entered = hint == QAbstractItemDelegate.EndEditHint.SubmitModelCache
        if entered and below.isValid() and not self.source.refused:
            self.setCurrentIndex(below)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        self.source.load_towns()
        if not len(self.source.order):
            with QPainter(self.viewport()) as painter:
                painter.setPen(self.palette().color(QPalette.ColorRole.PlaceholderText))
                text = "No row matches the filter." if len(self.source.table) else self.empty_text
                text = "Arranging the rows…" if self.source.arranger.busy else text
                box = self.viewport().rect().adjusted(20, 0, -20, 0)
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, text)

    def _show_towns(self) -> None:
        self.verticalHeader().headerDataChanged(Qt.Orientation.Vertical, 0, len(self.source.order) - 1)
        self.updateGeometries()

    def _show_waiting(self, waiting: bool) -> None:
        self.setCursor(Qt.CursorShape.BusyCursor) if waiting else self.unsetCursor()

    def _ranges(self) -> list[QItemSelectionRange]:
        selection = self.selectionModel().selection()
        return [selection.at(index) for index in range(selection.count())]

    def _select(self, boxes: Sequence[tuple[int, int, int, int]]) -> None:
        """Each box is top, left, bottom and right."""
        selection = QItemSelection()
        for top, left, bottom, right in boxes:
            selection.select(self.source.index(top, left), self.source.index(bottom, right))
        self.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)

    def _picked(self) -> None:
        if not self._syncing:
            self.rows_picked.emit(self.picked_rows())

    def _fit_columns(self, old: Table, anew: bool) -> None:
        """Otherwise columns only widen, so that nothing shifts without need."""
        source, metrics = self.source, self.fontMetrics()
        for number, column in enumerate(source.columns):
            untouched = self._editable and old.columns.get(column.name) is source.table.columns.get(
                column.name
            )
            rows = range(min(30, len(source.order)) if anew or not untouched else 0)
            cells = [source.data(source.index(row, number)) for row in rows]
            title = source.headerData(number, Qt.Orientation.Horizontal)
            widest = max(metrics.horizontalAdvance(text) for text in [title + "M", *cells])
            least = (130 if column.name == "name" else 70) if anew else self.columnWidth(number)
            self.setColumnWidth(number, max(min(widest + 22, 520), least))
