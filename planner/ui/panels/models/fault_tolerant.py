"""How many backups each client has, and whether they may share a site."""

import math

import numpy as np
from PySide6.QtWidgets import QRadioButton, QWidget

from planner.domain.arrays import Ints
from planner.domain.column import Cell
from planner.domain.schema import INPUT_TABLES
from planner.domain.wording import counted
from planner.ui.state.document import Document
from planner.ui.state.edits import common_cell, with_cells
from planner.ui.widgets.form import Form
from planner.ui.widgets.parts import column, label, say


class Controls(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.form = Form(self._set_connections)
        self._hint = label(style="muted")
        self.apart = QRadioButton("Backups at different sites")
        self.shared = QRadioButton("Backups may share a site")
        self.apart.clicked.connect(lambda: self._allow(1.0, "Keep backups at different sites"))
        self.shared.clicked.connect(lambda: self._allow(math.inf, "Let backups share a site"))
        self.setLayout(column(self.form, self._hint, self.apart, self.shared, spacing=3))
        document.selection_changed.connect(self._refresh)

    def _rows(self) -> Ints:
        selected = self.document.selected("clients")
        return selected if len(selected) else np.arange(len(self.document.scenario.clients))

    def _refresh(self) -> None:
        scenario, selected = self.document.scenario, len(self.document.selected("clients"))
        if self.isHidden() or self.document.in_gesture:
            return
        cell = common_cell(scenario.clients, self._rows(), "connections")
        self.form.show_cells([INPUT_TABLES["clients"]["connections"]], {"connections": cell}, scenario)
        no_backups = (scenario.clients["connections"] == 1).all()
        whose = counted(selected, "selected client") if selected else "all clients"
        say(self._hint, f"For {whose}." + " Enter 2 for one backup each." * bool(no_backups))
        (self.shared if (scenario.candidates["max_facilities"] > 1).any() else self.apart).setChecked(True)

    def _set_connections(self, key: str, cell: Cell) -> None:
        self.document.edit(
            "Set connections", with_cells(self.document.scenario, "clients", self._rows(), {key: cell})
        )

    def _allow(self, most: float, what: str) -> None:
        scenario = self.document.scenario
        if (scenario.candidates["max_facilities"] != most).any():
            rows = np.arange(len(scenario.editable_sites))
            self.document.edit(what, with_cells(scenario, "sites", rows, {"max_facilities": most}))
