"""One line that opens to cards, each with a title and a line about it."""

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QSize, Qt
from PySide6.QtGui import QColor, QFont, QPainter
from PySide6.QtWidgets import QStyle, QStyledItemDelegate, QStyleOptionViewItem

from planner.ui.theme import theme_of
from planner.ui.widgets.form import Choice

_ABOUT = Qt.ItemDataRole.AccessibleDescriptionRole
_ACROSS, _DOWN = 12, 7


class _Card(QStyledItemDelegate):
    def sizeHint(self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex) -> QSize:
        metrics = option.fontMetrics
        return QSize(metrics.horizontalAdvance(index.data(_ABOUT)), 2 * metrics.height()) + QSize(
            3 * _ACROSS, 2 * _DOWN
        )

    def paint(
        self, painter: QPainter, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        theme, box = theme_of(option.palette), option.rect.adjusted(_ACROSS, _DOWN, -_ACROSS, -_DOWN)
        is_current = option.state & QStyle.StateFlag.State_Selected
        painter.save()
        painter.fillRect(option.rect, QColor(theme.tint if is_current else theme.panel))
        for text, weight, colour, side in (
            (index.data(), QFont.Weight.DemiBold, theme.text, Qt.AlignmentFlag.AlignTop),
            (index.data(_ABOUT), QFont.Weight.Normal, theme.muted, Qt.AlignmentFlag.AlignBottom),
        ):
            font = QFont(option.font)
            font.setWeight(weight)
            painter.setFont(font)
            painter.setPen(QColor(colour))
            painter.drawText(box, side, text)
        painter.restore()


class CardChoice(Choice):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.setObjectName("cards")
        self.setItemDelegate(_Card(self))

    def add_card(self, data: object, title: str, about: str, tip: str) -> None:
        self.addItem(title, data)
        self.setItemData(self.count() - 1, about, _ABOUT)
        self.setItemData(self.count() - 1, f"<p>{tip}</p>", Qt.ItemDataRole.ToolTipRole)

    def showPopup(self) -> None:
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0))
        super().showPopup()
