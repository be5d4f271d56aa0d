"""Links to the likeliest next questions about a plan."""

from functools import partial

from PySide6.QtWidgets import QFrame

from planner.ui.panels.whatif_panel import STUDIES, studies_offered
from planner.ui.state.document import Document
from planner.ui.widgets.parts import button, column

_MOST_OFFERED = 3


class QuestionsPanel(QFrame):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.setObjectName("panel")
        self.document = document
        self.links = {
            study: button(study.title, partial(document.study_wanted.emit, study), "link")
            for study in STUDIES
        }
        self.setLayout(column(*self.links.values(), spacing=0))
        document.plan_changed.connect(self._refresh)

    def _refresh(self) -> None:
        plan = self.document.last.plan
        offered = studies_offered(self.document.scenario)[:_MOST_OFFERED] if plan and plan.found else []
        for study, link in self.links.items():
            link.setVisible(study in offered)
