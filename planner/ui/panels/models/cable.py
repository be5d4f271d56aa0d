"""Asks how often clients are supplied, and offers kinds of truck and cable."""

from functools import partial

from PySide6.QtWidgets import QMenu, QWidget

from planner.domain.column import Cell
from planner.domain.scenario import Scenario
from planner.domain.wording import listing
from planner.ui.formatting import number
from planner.ui.panels.studies.deliveries import DeliveriesStudy
from planner.ui.state.document import Document
from planner.ui.state.edits import added
from planner.ui.state.truck_kinds import Kind, cells_of, kinds_for
from planner.ui.widgets.form import Choice
from planner.ui.widgets.parts import button, clipped, column, label, say

_FREQUENCIES = {
    1: "All demand in one delivery",
    4: "Quarterly (4 a year)",
    12: "Monthly (12 a year)",
    26: "Every two weeks (26 a year)",
    52: "Weekly (52 a year)",
    104: "Twice a week (104 a year)",
    250: "Each working day (250 a year)",
}
_QUESTION = "How often are clients supplied?"


class Controls(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.kinds, self.menu = label(style="muted"), QMenu(self)
        self.menu.aboutToShow.connect(self._offer_kinds)
        add = button(
            "Add a truck or cable", lambda: self.menu.popup(add.mapToGlobal(add.rect().bottomLeft()))
        )
        self.frequency = Choice(_QUESTION)
        self.frequency.setToolTip("For a year's demand. For another period, type the deliveries below.")
        self.frequency.activated.connect(self._set_frequency)
        self.chart = button("Chart cost by deliveries", lambda: document.study_wanted.emit(DeliveriesStudy))
        self.setLayout(column(self.kinds, add, 2, label(_QUESTION), self.frequency, self.chart, spacing=4))
        document.changed.connect(self._refresh)

    def _refresh(self) -> None:
        if self.isHidden() or self.document.in_gesture:
            return
        scenario = self.document.scenario
        trucks, now = scenario["trucks"], int(scenario.settings.number("deliveries"))
        names = listing([clipped(trucks.label(row), 24) for row in range(len(trucks))], 3)
        say(self.kinds, f"Any number of {names}." if len(trucks) else "What carries the goods?")
        self.chart.setVisible(len(trucks) > 0)
        self.frequency.clear()
        for count, words in sorted(({now: f"In {number(now)} deliveries"} | _FREQUENCIES).items()):
            self.frequency.addItem(words, count)
        self.frequency.choose(now)

    def _set_frequency(self) -> None:
        scenario = self.document.scenario.with_settings(deliveries=self.frequency.currentData())
        if scenario.settings != self.document.scenario.settings:
            self.document.edit("Set deliveries", scenario)

    def _offer_kinds(self) -> None:
        self.menu.clear()
        for heading, kinds in kinds_for(self.document.scenario).items():
            self.menu.addAction(heading).setEnabled(False)
            for kind in kinds:
                title = f"{kind.name}: {number(kind.capacity)} {kind.unit}"
                self.menu.addAction(title, partial(self._add_kind, kind))
            self.menu.addSeparator()
        self.menu.addAction("A kind of my own", self._add_own)

    def _add_kind(self, kind: Kind) -> None:
        scenario = self.document.scenario
        hint = f"It holds {number(kind.capacity)} {kind.unit}: the demand must be in that unit."
        self._add(scenario, cells_of(kind, scenario), f"{hint} Its cost is a round figure: enter your own.")

    def _add_own(self) -> None:
        scenario = self.document.scenario
        name = f"Truck {len(scenario['trucks']) + 1}"
        self._add(scenario, {"name": name}, "Enter its capacity and its cost per distance.")

    def _add(self, scenario: Scenario, cells: dict[str, Cell], hint: str) -> None:
        self.document.edit("Add truck", added(scenario, "trucks", cells))
        self.document.select({"trucks": [len(scenario["trucks"])]})
        self.document.said.emit(hint)
