"""How many backups each client has, whether they may share a site, and what they cost."""

import math

import numpy as np
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QRadioButton, QWidget

from planner.domain.arrays import Ints
from planner.domain.column import Cell
from planner.domain.project import Entry
from planner.domain.schema import INPUT_TABLES
from planner.domain.wording import counted
from planner.engine.run import Run
from planner.ui.formatting import money, percent
from planner.ui.state.background import Background
from planner.ui.state.document import Document
from planner.ui.state.edits import common_cell, with_cells
from planner.ui.widgets.form import Form
from planner.ui.widgets.parts import column, label, say
from planner.whatif.resilience import Resilience, cost_of_resilience

_SETTLING_MILLISECONDS = 400
_SECONDS, _GAP = 5.0, 1e-4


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


class PlanAdditions(QWidget):
    """The price of the backups. It takes a solve without them, so it waits until the plan has settled."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.price = label()
        self.setLayout(column(self.price))
        self._asked = Entry(document.scenario)
        self._pricing = Background(self)
        self._pricing.finished.connect(self._show)
        self._settled = QTimer(self, singleShot=True, interval=_SETTLING_MILLISECONDS)
        self._settled.timeout.connect(self._ask)
        document.plan_changed.connect(self._wait)

    def _wait(self) -> None:
        if (shown := self.document.shown).plan is self._asked.plan:
            return
        if shown.scenario is not self._asked.scenario:
            say(self.price, "")
        self._pricing.cancel()
        self._settled.start()

    def _ask(self) -> None:
        self._asked = shown = self.document.shown
        scenario, plan = shown.scenario, shown.plan
        if plan and plan.found and not self.isHidden() and (plan["assignments"].raw("rank") > 1).any():
            self._pricing.start(lambda run, _: cost_of_resilience(scenario, plan, run), Run(_SECONDS, _GAP))

    def _show(self, found: Resilience) -> None:
        if found.extra_cost is not None:
            gaps = [
                plan.gap if plan and plan.gap is not None else 1.0 for plan in (self._asked.plan, found.plan)
            ]
            share = found.changes.relative_change
            about = "at most " if gaps[0] > _GAP >= gaps[1] else "about " * (max(gaps) > _GAP)
            amount = money(max(found.extra_cost, 0), found.scenario) + f" (+{percent(share or 0)})" * bool(
                share
            )
            say(self.price, f"The backups cost {about}{amount} more than the best plan without any.")
