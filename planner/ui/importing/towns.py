"""The list in which the user settles addresses that fit several places, or none."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QAbstractItemView, QComboBox, QHeaderView, QTableWidget, QTableWidgetItem

from planner.files.reader.options import Reading
from planner.files.reader.town_lookup import described
from planner.geo.address_text import Address
from planner.geo.towns import Town, search_towns
from planner.ui.importing.chooser import Chooser

_MOST_SHOWN = 200
_MOST_OFFERED = 20


class TownList(QTableWidget):
    settled = Signal(object, object)
    """The name as written, and the Town."""

    def __init__(self) -> None:
        super().__init__(0, 2)
        self.setAccessibleName("Towns to settle")
        self.setHorizontalHeaderLabels(["In the table", "On the map"])
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Interactive)
        self.setColumnWidth(0, 200)
        self.verticalHeader().hide()
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.setTabKeyNavigation(False)
        self._shown: dict[Address, tuple[Town, ...]] = {}

    def show_reading(self, reading: Reading | None) -> None:
        """Unknown names come first, since only they hold up the import."""
        doubtful = reading.open_towns if reading else {}
        given = reading.taken_towns if reading else {}
        waiting = [key for key in doubtful if key not in given]
        is_current = bool(self._shown) == bool(doubtful) and self._shown.items() <= doubtful.items()
        if is_current and set(waiting[:_MOST_SHOWN]) <= self._shown.keys():
            return
        self._shown = {key: doubtful[key] for key in list(dict.fromkeys([*waiting, *doubtful]))[:_MOST_SHOWN]}
        self.setRowCount(len(self._shown))
        for row, key in enumerate(self._shown):
            self.setItem(row, 0, QTableWidgetItem(key.label))
            chooser = _TownChooser(key, doubtful[key], given.get(key))
            chooser.settled.connect(self.settled)
            self.setCellWidget(row, 1, chooser)


class _TownChooser(Chooser):
    """Offers the towns that fit, and searches for whatever is typed into it."""

    settled = Signal(object, object)

    def __init__(self, key: Address, towns: tuple[Town, ...], chosen: Town | None) -> None:
        super().__init__(editable=True)
        self._key = key
        self._towns: list[Town] = []
        self.setAccessibleName(f"Where is {key.label}?")
        self.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        offered = list(towns[:_MOST_OFFERED]) or _near_misses(key)
        self._offer(offered if chosen in (None, *offered) else [chosen, *offered])  # type: ignore[list-item]
        self.setCurrentIndex(self._towns.index(chosen) if chosen else -1)
        if typed := self.lineEdit():
            self.setCompleter(None)  # type: ignore[arg-type]
            suggestion = f"{towns[0].label}? Press Enter, or type another" if towns else ""
            typed.setPlaceholderText(suggestion or "Choose, or type a town and press Enter")
            typed.setCursorPosition(0)
            typed.textEdited.connect(self._search)
            typed.returnPressed.connect(self._take_first)
        self.activated.connect(self._chosen)

    def _offer(self, towns: list[Town]) -> None:
        self._towns = towns
        self.clear()
        self.addItems([described(town) for town in towns])

    def _search(self, text: str) -> None:
        typed = self.lineEdit()
        assert typed is not None
        cursor = typed.cursorPosition()
        self._offer(search_towns(text, _MOST_OFFERED))
        self.setCurrentIndex(-1)
        typed.setText(text)
        typed.setCursorPosition(cursor)

    def _take_first(self) -> None:
        if self._towns and self.currentIndex() < 0:
            self.setCurrentIndex(0)
            self._chosen(0)

    def _chosen(self, index: int) -> None:
        self.settled.emit(self._key, self._towns[index])


def _near_misses(key: Address) -> list[Town]:
    """Towns that begin as the name does, in its region or country if there are any."""
    name, *areas = key[:3]
    for within in (areas, areas[1:], []) if name else ():
        for start in (name, name.split()[0], name[:4]):
            if found := search_towns(", ".join([start, *filter(None, within)])):
                return found
    return []
