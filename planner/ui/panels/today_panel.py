"""What the plan saves on today's network, and what that figure rests on."""

from PySide6.QtWidgets import QWidget

from planner.domain.plan import Plan
from planner.domain.scenario import Scenario
from planner.ui.panels.studies.today import TodayStudy
from planner.ui.state.background import Background
from planner.ui.state.document import Document
from planner.ui.widgets.parts import button, clipped, column, label, say
from planner.whatif.today import against_today

_LONGEST = 200


class TodayPanel(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.saving, self.basis, self.caveats = label(), label(style="muted"), label(style="warning")
        self.changes, self._comparer = label(style="muted"), Background(self, in_turn=True)
        self._comparer.finished.connect(lambda sentence: say(self.changes, clipped(sentence, _LONGEST)))
        self._compared: object = None
        self.compare = button("Compare with today", lambda: document.study_wanted.emit(TodayStudy), "link")
        self.release = button("Let today's sites close", self._release, "link")
        self.release.setToolTip("Sites that run today stay open unless you say that they may close.")
        self.setLayout(
            column(self.saving, self.basis, self.changes, self.caveats, self.compare, self.release, spacing=1)
        )
        self.hide()

    def show_plan(self, scenario: Scenario, plan: Plan | None, trusted: bool) -> None:
        found = against_today(scenario, plan)
        self.setVisible(found is not None)
        if found and found.plan.tables is not self._compared:
            self._compared = found.plan.tables
            self._comparer.start(lambda _run, _tell: found.changes_in_words())
        if found:
            caveats = " ".join(found.caveats())
            say(
                self.saving,
                found.headline(),
                "good" if found.saving > 0 and trusted and not caveats else "strong",
            )
            say(self.basis, clipped(found.basis(), _LONGEST))
            say(self.caveats, clipped(caveats, _LONGEST))
            self.release.setVisible(bool(_held_open(self.document.scenario)))

    def _release(self) -> None:
        scenario = self.document.scenario
        released = scenario.with_values("sites", _held_open(scenario), status="candidate")
        self.document.edit("Let today's sites close", released)


def _held_open(scenario: Scenario) -> list[str]:
    """The sites that must open only because they run today."""
    sites = scenario["sites"]
    return sites.ids[(sites.raw("existing") == "yes") & ~sites.filled("status")].tolist()
