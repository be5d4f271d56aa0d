"""A list of pages at the side of a tab."""

from collections.abc import Mapping

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QListWidget

_LEAST_WIDTH, _MARGINS = 200, 28


class PageList(QListWidget):
    chosen = Signal()

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setObjectName("pages")
        self.setAccessibleName(name)
        self.keys: list[str] = []
        self.setFixedWidth(_LEAST_WIDTH)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.currentRowChanged.connect(self.chosen)

    @property
    def current(self) -> str:
        return self.keys[self.currentRow()] if 0 <= self.currentRow() < len(self.keys) else ""

    def choose(self, key: str) -> None:
        self.setCurrentRow(self.keys.index(key))

    def offer(self, titles: Mapping[str, str]) -> None:
        """Keeps the chosen page if it is still on offer."""
        chosen = self.current
        self.blockSignals(True)
        if list(titles) != self.keys:
            self.keys = list(titles)
            self.clear()
            self.addItems(self.keys)
            self.setCurrentRow(self.keys.index(chosen) if chosen in titles else 0)
        for index, title in enumerate(titles.values()):
            self.item(index).setText(title)
        self.blockSignals(False)
        widest = max(map(self.fontMetrics().horizontalAdvance, titles.values()), default=0)
        self.setFixedWidth(max(_LEAST_WIDTH, widest + _MARGINS))
        self.setVisible(bool(titles))
