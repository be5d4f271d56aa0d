"""Explains kinds of truck, and offers a first one."""

from PySide6.QtWidgets import QWidget

from planner.ui.state.document import Document
from planner.ui.state.edits import added, typical_truck
from planner.ui.widgets.parts import button, column, label


class Controls(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.offer = button("Add a typical truck", self._add)
        note = label(
            "Each truck you place is a kind of truck. Any number of each kind can be hired, "
            "one for each trip that the demand takes.",
            "muted",
        )
        self.setLayout(column(note, self.offer))
        document.changed.connect(self._refresh)

    def _refresh(self) -> None:
        self.offer.setVisible(not len(self.document.scenario["trucks"]))

    def _add(self) -> None:
        scenario = self.document.scenario
        self.document.edit("Add truck", added(scenario, "trucks", typical_truck(scenario)))
        self.document.select({"trucks": [0]})
