"""Offers to share the work when a second robot arrives, and to find how many are needed."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from planner.ui.panels.studies.fleet_size import FleetSizeStudy
from planner.ui.state.document import Document
from planner.ui.widgets.parts import button, column


class Controls(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self._trucks, self._is_due = 0, False
        document.changed.connect(self._refresh)
        document.replaced.connect(self._forget)

    def _refresh(self) -> None:
        scenario, before = self.document.scenario, self._trucks
        self._trucks = len(scenario["trucks"])
        self._is_due = before == 1 < self._trucks and scenario.settings["goal"] == "cost"
        if self._is_due:  # later, since an edit clears the map's questions
            QTimer.singleShot(0, self, self._offer)

    def _forget(self) -> None:
        self._is_due = False

    def _offer(self) -> None:
        if self._is_due and not self.isHidden():
            self.document.asked.emit(
                "While only cost counts, a second robot may stand idle.",
                {"Finish soonest": self._finish_soonest, "Keep the lowest cost": None},
            )

    def _finish_soonest(self) -> None:
        self.document.edit("Finish soonest", self.document.scenario.with_settings(goal="finish-time"))


class PlanAdditions(QWidget):
    """Without a plan no questions are offered, but too short a shift raises this very one."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.link = button(FleetSizeStudy.title, lambda: document.study_wanted.emit(FleetSizeStudy), "link")
        self.setLayout(column(self.link))
        document.plan_changed.connect(self._refresh)

    def _refresh(self) -> None:
        plan, trucks = self.document.last.plan, self.document.scenario["trucks"]
        self.link.setVisible(
            plan is not None and not plan.found and bool(trucks.filled("max_duration").any())
        )
