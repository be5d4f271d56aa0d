"""The What if tab: the studies that suit the model."""

from typing import TypeVar

from PySide6.QtWidgets import QFrame, QStackedWidget

from planner.domain.scenario import Scenario
from planner.models.catalog import MODELS
from planner.ui.panels.studies.deliveries import DeliveriesStudy
from planner.ui.panels.studies.failures import FailureStudy
from planner.ui.panels.studies.fleet_size import FleetSizeStudy
from planner.ui.panels.studies.new_sites import NewSitesStudy
from planner.ui.panels.studies.resilience import ResilienceStudy
from planner.ui.panels.studies.sensitivity import RobustnessStudy, SensitivityStudy
from planner.ui.panels.studies.service_level import ServiceLevelStudy
from planner.ui.panels.studies.study import Study
from planner.ui.panels.studies.sweeps import FreeSweepStudy, ReloadCountStudy, SiteCountStudy
from planner.ui.panels.studies.today import TodayStudy
from planner.ui.state.document import Document
from planner.ui.state.solver import Solver
from planner.ui.theme import Look
from planner.ui.widgets.page_list import PageList
from planner.ui.widgets.parts import row

STUDIES: tuple[type[Study], ...] = (
    NewSitesStudy,
    ResilienceStudy,
    SiteCountStudy,
    ServiceLevelStudy,
    DeliveriesStudy,
    FleetSizeStudy,
    ReloadCountStudy,
    FailureStudy,
    SensitivityStudy,
    TodayStudy,
    RobustnessStudy,
    FreeSweepStudy,
)
Kind = TypeVar("Kind", bound=Study)


def studies_for(model: str) -> list[type[Study]]:
    listed = MODELS[model].studies if model in MODELS else ()
    return [study for study in STUDIES if study.name is None or study.name in listed]


def studies_offered(scenario: Scenario) -> list[type[Study]]:
    return [study for study in studies_for(scenario.model) if study.suits(scenario)]


class WhatIfPanel(QFrame):
    def __init__(self, document: Document, solver: Solver, look: Look) -> None:
        super().__init__()
        self.setObjectName("panel")
        self.document, self.solver, self.look = document, solver, look
        self.pages, self._stack = PageList("Questions"), QStackedWidget()
        self.setLayout(row(self.pages, (self._stack, 1), spacing=0))
        self.pages.chosen.connect(self._turn)
        self.pages.itemClicked.connect(self._run_if_new)
        document.changed.connect(self._offer)

    def study(self, kind: type[Kind]) -> Kind:
        """Made when first needed."""
        study = self._stack.findChild(kind)
        if study is None:
            self._stack.addWidget(study := kind(self.document, self.solver, self.look))
            study.follow_project()
        return study

    def ask(self, kind: type[Study]) -> None:
        self.pages.choose(kind.title)
        if kind.one_click:
            self.study(kind).start()

    def _run_if_new(self) -> None:
        study = self._stack.currentWidget()
        if not isinstance(study, Study) or study.worker.busy:
            return
        if study.one_click and not study.current:
            study.start()

    def _offer(self) -> None:
        self.pages.offer({study.title: study.title for study in studies_offered(self.document.scenario)})
        self._turn()

    def _turn(self) -> None:
        self._stack.setCurrentWidget(
            self.study(next(kind for kind in STUDIES if kind.title == self.pages.current))
        )
