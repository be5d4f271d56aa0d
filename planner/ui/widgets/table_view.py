"""A table that sorts, filters and copies blocks of cells, and stays quick at 100,000 rows."""

from collections.abc import Callable, Collection, Sequence

import numpy as np
from PySide6.QtCore import QEvent, QItemSelection, QItemSelectionModel, Qt, Signal
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableView

from planner.domain.arrays import Ints
from planner.domain.column import Column
from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.files.clipboard import cells_to_text
from planner.ui.formatting import editable_text
from planner.ui.widgets.table_model import TableModel

_MOST_RANGES = 500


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
        self._fit_columns(anew=before != self.source.columns or abs(len(table) - len(old)) > 1)

    def block(self) -> tuple[Ints, list[int]]:
        """The view's rows and columns that hold a selected cell."""
        selection = self.selectionModel().selection()
        ranges = [selection.at(index) for index in range(selection.count())]
        rows = np.unique(
            np.concatenate([np.zeros(0, int), *(np.arange(r.top(), r.bottom() + 1) for r in ranges)])
        )
        return rows, sorted({column for r in ranges for column in range(r.left(), r.right() + 1)})

    def picked_rows(self) -> Ints:
        return np.sort(self.source.order[self.block()[0]])

    def show_rows(self, rows: Ints) -> None:
        """Selects rows of the table, as the map or another table has them."""
        if np.array_equal(rows, self.picked_rows()):
            return
        shown = np.flatnonzero(np.isin(self.source.order, rows))
        selection, last = QItemSelection(), len(self.source.columns) - 1
        runs = np.split(shown, np.flatnonzero(np.diff(shown) > 1)[:_MOST_RANGES] + 1) if len(shown) else []
        for run in runs[:_MOST_RANGES]:
            selection.select(self.source.index(int(run[0]), 0), self.source.index(int(run[-1]), last))
        self._syncing = True
        if runs:
            first = self.source.index(int(shown[0]), max(0, self.currentIndex().column()))
            self.selectionModel().setCurrentIndex(first, QItemSelectionModel.SelectionFlag.NoUpdate)
            self.scrollTo(first)
        self.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)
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
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        elif event.key() == Qt.Key.Key_Space and event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self.selectRow(self.currentIndex().row())
        elif not (self.key_handler and self.key_handler(event)):
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not len(self.source.order):
            with QPainter(self.viewport()) as painter:
                painter.setPen(self.palette().color(QPalette.ColorRole.PlaceholderText))
                text = "No row matches the filter." if len(self.source.table) else self.empty_text
                box = self.viewport().rect().adjusted(20, 0, -20, 0)
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, text)

    def _picked(self) -> None:
        if not self._syncing:
            self.rows_picked.emit(self.picked_rows())

    def _fit_columns(self, anew: bool) -> None:
        """Otherwise columns only widen, so that nothing shifts without need."""
        source, metrics = self.source, self.fontMetrics()
        for number, column in enumerate(source.columns):
            cells = [source.data(source.index(row, number)) for row in range(min(30, len(source.order)))]
            title = source.headerData(number, Qt.Orientation.Horizontal)
            widest = max(metrics.horizontalAdvance(text) for text in [title + "MM", *cells])
            least = (130 if column.name == "name" else 70) if anew else self.columnWidth(number)
            self.setColumnWidth(number, max(min(widest + 22, 520), least))
