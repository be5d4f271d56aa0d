"""What a group of entries is handed."""

from dataclasses import dataclass

from PySide6.QtWidgets import QMenu

from planner.domain.arrays import Ints
from planner.domain.candidates import with_statuses
from planner.ui.map.canvas import MapCanvas
from planner.ui.panels.whatif_panel import WhatIfPanel
from planner.ui.state.document import Document
from planner.ui.state.edits import table_of, with_cells


@dataclass(frozen=True)
class RightClick:
    """The entries act on the document's selection."""

    menu: QMenu
    document: Document
    canvas: MapCanvas
    studies: WhatIfPanel

    @property
    def sites(self) -> Ints:
        """Where no sites are listed, the selected clients stand for them."""
        sites = self.document.selected("sites")
        implied = self.document.scenario.sites_implied and not len(sites)
        return self.document.selected("clients") if implied else sites

    def all_have(self, table: str, rows: Ints, column: str, value: str) -> bool:
        return bool((with_statuses(table_of(self.document.scenario, table))[column][rows] == value).all())

    def add_choice(self, title: str, ticked: bool, table: str, rows: Ints, cells: dict[str, str]) -> None:
        """An entry that sets `cells` on the rows."""
        document = self.document
        action = self.menu.addAction(
            title, lambda: document.edit(title, with_cells(document.scenario, table, rows, cells))
        )
        action.setCheckable(True)
        action.setChecked(ticked)
