"""Finds the scenario's own things, and towns."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice

import numpy as np
from PySide6.QtCore import QModelIndex, QStringListModel, Qt
from PySide6.QtWidgets import QCompleter, QLineEdit

from planner.domain.scenario import Scenario
from planner.geo.place_names import row_name
from planner.geo.town_search import rows_in_town
from planner.geo.towns import search_towns
from planner.ui.map.canvas import MapCanvas
from planner.ui.map.marks import THINGS
from planner.ui.state.background import Background
from planner.ui.state.document import Document
from planner.ui.state.edits import NOUNS

Found = tuple[str, Callable[[], None]]
MOST_SEARCHED_AT_ONCE = 30_000
_MOST_OF_A_KIND = 5
_IN_TOWNS = ("sites", "plants", "clients")
_TOWN_SCALE = 120.0  # pixels per degree


class SearchBox(QLineEdit):
    def __init__(self, document: Document, canvas: MapCanvas) -> None:
        super().__init__(placeholderText="Search places and towns", clearButtonEnabled=True)
        self.setAccessibleName("Search")
        self.document, self.canvas = document, canvas
        self.setFixedWidth(200)
        self._found: list[Found] = []
        self._entered = False
        """Whether Enter was pressed before the search had ended."""
        self._searcher = Background(self, in_turn=True)
        self._searcher.finished.connect(self._offer)
        document.changed.connect(self._searcher.cancel)
        self._titles = QStringListModel(self)
        self._completer = QCompleter(self._titles, self, maxVisibleItems=14)
        self._completer.setCompletionMode(QCompleter.CompletionMode.UnfilteredPopupCompletion)
        self._completer.setWidget(self)
        self._completer.activated[QModelIndex].connect(self._chosen)  # type: ignore[index]
        self.textEdited.connect(self._search)
        self.returnPressed.connect(self._chosen)

    def _search(self, text: str) -> None:
        """Among many things on another thread, since it reads every name."""
        text, scenario = text.strip(), self.document.scenario
        self._found, self._entered = [], False
        self._searcher.cancel()
        if text and sum(len(scenario[name]) for name in THINGS) > MOST_SEARCHED_AT_ONCE:
            self._searcher.start(lambda _run, _tell: list(self._matches(scenario, text)))
        else:
            self._offer(list(self._matches(scenario, text)) if text else [])

    def _offer(self, found: list[Found]) -> None:
        self._found = found
        self._titles.setStringList([title for title, _ in found] or ["Nothing found"])
        if popup := self._completer.popup():
            popup.setTextElideMode(Qt.TextElideMode.ElideMiddle)
            popup.setMinimumWidth(300)
            self._completer.complete() if self.text().strip() else popup.hide()
        if self._entered:
            self._chosen()

    def _matches(self, scenario: Scenario, text: str) -> Iterator[Found]:
        wanted = text.casefold()
        for name in THINGS:
            table = scenario[name]
            pairs = enumerate(zip(table.raw("name"), table.ids, strict=True))
            rows = islice(
                (
                    row
                    for row, (title, key) in pairs
                    if wanted in title.casefold() or wanted in key.casefold()
                ),
                200,
            )
            by_name = sorted(rows, key=lambda row: table.label(row).casefold() != wanted)
            by_town = rows_in_town(table, text).tolist() if name in _IN_TOWNS else []
            for row in list(dict.fromkeys((*by_name, *by_town)))[:_MOST_OF_A_KIND]:
                title = row_name(scenario, row, name) if name in _IN_TOWNS else table.label(row)
                yield f"{title} · {NOUNS[name]}", partial(self._show_thing, name, row)
        for town in search_towns(text, _MOST_OF_A_KIND) if scenario.geographic else ():
            yield f"{town.label} · town", partial(self._show_town, town.lon, town.lat)

    def _chosen(self, index: QModelIndex | None = None) -> None:
        popup = self._completer.popup()
        index = index or (popup.currentIndex() if popup else None)
        found, self._found, self._entered = self._found, [], self._searcher.busy
        if found:
            if popup:
                popup.hide()
            self.clear()
            self.canvas.setFocus()
            found[max(0, index.row()) if index else 0][1]()

    def _show_thing(self, name: str, row: int) -> None:
        self.document.select({name: [row]})
        self.canvas.reveal(self.canvas.scene.points[name][row])

    def _show_town(self, lon: float, lat: float) -> None:
        self.canvas.centre_on(self.canvas.scene.projection.forward(np.array([lon, lat])), _TOWN_SCALE)
