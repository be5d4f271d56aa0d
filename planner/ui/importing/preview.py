"""The file's rows, with a choice of role above each column and the bad cells marked to be retyped."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, QSize, Qt, Signal
from PySide6.QtGui import QColor, QFont, QPalette
from PySide6.QtWidgets import QAbstractItemView, QApplication, QComboBox, QHeaderView, QTableView

from planner.files.reader.grid import as_text
from planner.files.reader.options import Reading
from planner.files.reader.roles import role_label
from planner.ui.importing.chooser import Chooser
from planner.ui.theme import faded, theme_of

_Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
_MOST_CHOOSERS = 100
_NARROWEST, _WIDEST, _MARGIN = 128, 260, 3


class _Rows(QAbstractTableModel):
    retyped = Signal(int, str, str)
    """The row, the heading and the new text."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.reading: Reading | None = None
        self.headings: list[str] = []
        self._used: set[str] = set()
        self._culprits: set[tuple[int, str]] = set()

    def show(self, reading: Reading | None) -> None:
        self.beginResetModel()
        self.reading, self.headings = reading, list(reading.body.columns) if reading else []
        if reading:
            self._used = set(self.headings if reading.is_matrix else reading.roles.values())
            self._culprits = {
                (row, reading.roles.get(problem.column, ""))
                for problem in reading.problems
                for row in problem.rows
            }
        self.endResetModel()

    def rowCount(self, parent: _Index | None = None) -> int:
        return len(self.reading.body) if self.reading else 0

    def columnCount(self, parent: _Index | None = None) -> int:
        return len(self.headings)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if role != _Role.DisplayRole or self.reading is None:
            return None
        if orientation == Qt.Orientation.Horizontal:
            return " ".join(self.headings[section][:200].split())
        return f"{'⚠ ' * bool(self.reading.bad[section])}{self.reading.body.lines[section]}"

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> Any:
        if self.reading is None:
            return None
        row, heading, palette = index.row(), self.headings[index.column()], QApplication.palette()
        left_out = self.reading.bad[row] and self.reading.choices.skip_bad_rows
        if role == _Role.DisplayRole:
            return as_text(self.reading.body.columns[heading][row])[:200].replace("\n", " ")
        if role == _Role.ForegroundRole and (left_out or heading not in self._used):
            return palette.color(QPalette.ColorRole.PlaceholderText)
        if role == _Role.EditRole:
            return as_text(self.reading.body.columns[heading][row])
        if role == _Role.BackgroundRole:
            theme, marked = theme_of(palette), (row, heading) in self._culprits
            if self.reading.bad[row]:
                return faded(theme.danger, 0.25 if marked else 0.08)
            return QColor(theme.warning_tint) if marked else None
        if role == _Role.FontRole:
            font = QFont()
            font.setStrikeOut(bool(left_out))
            font.setItalic((int(self.reading.body.lines[row]), heading) in self.reading.choices.corrections)
            return font if font.strikeOut() or font.italic() else None
        return None

    def flags(self, index: _Index) -> Qt.ItemFlag:
        return super().flags(index) | Qt.ItemFlag.ItemIsEditable

    def setData(self, index: _Index, value: Any, role: int = _Role.EditRole) -> bool:
        if value != self.data(index, _Role.EditRole):
            self.retyped.emit(index.row(), self.headings[index.column()], str(value))
        return True


class _Headings(QHeaderView):
    """Each heading has its chooser beneath it."""

    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.choosers: list[QComboBox] = []
        self.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignTop)
        self.setTextElideMode(Qt.TextElideMode.ElideRight)
        self.sectionResized.connect(self.place_choosers)

    def sizeHint(self) -> QSize:
        return QSize(0, 2 * self.fontMetrics().height() + 8 * _MARGIN)

    def place_choosers(self) -> None:
        top = self.fontMetrics().height() + 2 * _MARGIN
        for k, chooser in enumerate(self.choosers):
            left, width = self.sectionViewportPosition(k) + _MARGIN, self.sectionSize(k) - 2 * _MARGIN
            chooser.setGeometry(left, top, width, self.sizeHint().height() - top - _MARGIN - 1)


class TablePreview(QTableView):
    role_chosen = Signal(str, str)
    """The heading, and its new role or ''."""

    def __init__(self) -> None:
        super().__init__()
        self.rows, self.headings = _Rows(self), _Headings()
        self.setHorizontalHeader(self.headings)
        self.setModel(self.rows)
        self.setAccessibleName("Preview")
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.verticalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.verticalHeader().setResizeContentsPrecision(0)
        self.headings.setResizeContentsPrecision(30)
        self.horizontalScrollBar().valueChanged.connect(self.headings.place_choosers)

    def show_reading(self, reading: Reading | None) -> None:
        same_columns = reading is not None and list(reading.body.columns) == self.rows.headings
        widths = [self.columnWidth(k) for k in range(len(self.headings.choosers))] if same_columns else []
        current = self.currentIndex()
        self.rows.show(reading)
        if same_columns and current.isValid():
            self.setCurrentIndex(self.rows.index(current.row(), current.column()))
        count = min(len(self.rows.headings), _MOST_CHOOSERS)
        if reading and reading.is_matrix:
            count = 1 + self.rows.headings.index(next(iter(reading.roles.values())))
        self._keep_choosers(count)
        for k, chooser in enumerate(self.headings.choosers):
            assert reading is not None
            self._fill(chooser, reading, self.rows.headings[k])
            wanted = max(self.sizeHintForColumn(k), self.headings.sectionSizeHint(k), _NARROWEST)
            wanted = max(wanted, chooser.fontMetrics().horizontalAdvance(chooser.currentText()) + 44)
            self.setColumnWidth(k, widths[k] if k < len(widths) else min(wanted + 8, _WIDEST))
        self.headings.place_choosers()

    def point_at(self, row: int, heading: str) -> None:
        column = self.rows.headings.index(heading) if heading in self.rows.headings else 0
        self.setCurrentIndex(self.rows.index(row, column))
        self.scrollTo(self.currentIndex(), QAbstractItemView.ScrollHint.PositionAtCenter)

    def _keep_choosers(self, count: int) -> None:
        """They are reused, so that the one in use keeps the keyboard."""
        choosers = self.headings.choosers
        while len(choosers) > count:
            choosers[-1].hide()
            choosers.pop().deleteLater()
        while len(choosers) < count:
            chooser = Chooser(self.headings, maxVisibleItems=30)
            chooser.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
            chooser.activated.connect(self._chosen)
            self.setTabOrder(choosers[-1] if choosers else self, chooser)
            choosers.append(chooser)

    def _fill(self, chooser: QComboBox, reading: Reading, heading: str) -> None:
        chooser.clear()
        chooser.setAccessibleName(f"Read {heading} as")
        if not reading.is_matrix:
            chooser.addItem("Not used", "")
        for role in reading.offered_roles:
            chooser.addItem(role_label(role, reading.choices.table), role)
        current = next((role for role, text in reading.roles.items() if text == heading), "")
        chooser.setCurrentIndex(chooser.findData(current))
        chooser.setVisible(bool(current) or not reading.is_matrix)
        font = chooser.font()
        font.setBold(bool(current))
        chooser.setFont(font)
        chooser.view().setMinimumWidth(chooser.view().sizeHintForColumn(0) + 24)

    def _chosen(self) -> None:
        chooser = self.sender()
        assert isinstance(chooser, QComboBox)
        self.role_chosen.emit(
            self.rows.headings[self.headings.choosers.index(chooser)], chooser.currentData()
        )
