"""The plan at a glance: its cost, how good it is proven to be, and what the last edit changed."""

from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QCheckBox, QFrame, QProgressBar

from planner.domain.plan import Plan
from planner.domain.scenario import Scenario
from planner.domain.wording import part_title
from planner.models.catalog import MODELS
from planner.ui.formatting import figure_text, money, number, percent
from planner.ui.panels.model_parts import ModelParts
from planner.ui.panels.questions_panel import QuestionsPanel
from planner.ui.plain_words import in_plain_words
from planner.ui.state.background import Background
from planner.ui.state.document import Document
from planner.ui.state.solver import Solver
from planner.ui.theme import Look
from planner.ui.widgets.cost_bar import CostBar
from planner.ui.widgets.figure_list import FigureList
from planner.ui.widgets.parts import ElidedLabel, button, column, having, label, say
from planner.whatif.changes import plan_changes

if TYPE_CHECKING:
    from planner.ui.widgets.chart import Chart

_CHART_AFTER_SECONDS = 0.8
_COMPILING = "Preparing the solver for this computer. This happens once, for about a minute. You can go on."


class PlanPanel(QFrame):
    problems_wanted = Signal()

    def __init__(self, document: Document, solver: Solver, look: Look) -> None:
        super().__init__()
        self.setObjectName("panel")
        self.document, self.solver, self.look = document, solver, look
        self.heading, self.cost = ElidedLabel("heading"), label(wrap=False)
        font = self.cost.font()
        font.setPointSizeF(font.pointSizeF() * 1.9)
        font.setBold(True)
        self.cost.setFont(font)
        self.cost.setAccessibleDescription("Total cost")
        self.cost.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.quality, self.state, self.change = label(), label(), label(style="muted")
        self.baseline, self.guarantee = label(), label(style="muted")
        self.to_problems = button("Show the problems", self.problems_wanted.emit, "link")
        self.bar = CostBar(look)
        self.by_cost = QCheckBox("Colour by cost to serve")
        self.by_cost.setToolTip("Each client's share of the whole cost, per unit of its demand.")
        self.chart: Chart | None = None
        self.parts, self.figures, self._chart_slot = FigureList(), FigureList(), column()
        self.saving = label(style="good")
        self.additions = ModelParts(document, "PlanAdditions")
        top = column(self.cost, self.quality, self.saving, self.baseline, spacing=1)
        self._compiling = having(QProgressBar(textVisible=False, maximum=0), accessibleName="Preparing")
        notes = (self.state, self._compiling, self.to_problems, self.change)
        parts = (
            self.bar,
            self.parts,
            3,
            self.figures,
            self.guarantee,
            self.by_cost,
            self.additions,
            QuestionsPanel(document),
            self._chart_slot,
        )
        self.setLayout(column(self.heading, top, *notes, *parts, None, margins=(12, 8)))
        self._verdict = ""
        self._judge, self._comparer = Background(self), Background(self)
        self._judge.finished.connect(self._take_verdict)
        self._comparer.finished.connect(lambda sentence: say(self.change, sentence))
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self._refresh)
        for signal in (document.plan_changed, solver.state_changed, look.changed):
            signal.connect(self._soon.start)
        document.changed.connect(self._ask_verdict)
        document.plan_changed.connect(self._ask_changes)

    def _refresh(self) -> None:
        document, shown = self.document, self.document.shown
        plan = shown.plan if shown.plan and shown.plan.found else None
        several = len(document.project.entries) > 1
        self.heading.setText(
            "PREVIEW"
            if shown is not document.last
            else f"PLAN · {document.scenario.name}"
            if several
            else "PLAN"
        )
        outdated = document.stale and not document.following
        say(self.cost, money(plan.cost or 0, shown.scenario) if plan else "")
        for widget in (self.cost, self.quality, self.baseline, self.parts, self.figures):
            widget.setEnabled(not outdated)
        seconds = f", {number(plan.seconds, 2)} s" if plan and plan.seconds >= 0.01 else ""
        proven = plan and plan.status == "optimal" and not outdated
        say(self.quality, plan.quality() + seconds if plan else "", "good" if proven else "strong")
        say(self.baseline, self._against_baseline(plan))
        text, style = self._state()
        say(self.state, in_plain_words(text), style)
        self._compiling.setVisible(text == _COMPILING)
        self.to_problems.setVisible(style == "danger")
        self.bar.setVisible(plan is not None)
        self.bar.show_parts(plan.cost_parts if plan else {})
        self._show_figures(plan, shown.scenario)
        say(self.guarantee, plan.guarantee if plan and plan.method != "auto" else "")
        self.by_cost.setVisible(plan is not None and "cost_to_serve" in plan["assignments"].columns)
        self._show_progress()

    def _state(self) -> tuple[str, str]:
        document, solver, plan = self.document, self.solver, self.document.shown.plan
        model = MODELS.get(document.scenario.model)
        if lacking := [
            hint for name, hint in (model.needs if model else {}).items() if not len(document.scenario[name])
        ]:
            return "\n\n".join(lacking), ""
        if solver.errors:
            return _clipped(solver.errors[0].message), "danger"
        if solver.compiler.busy and solver.busy:
            return (
                _COMPILING,
                "muted",
            )
        if document.stale and not document.following:
            return (
                "Solving…" if solver.busy else self._verdict or "Out of date after your edit. Press Solve.",
                "warning",
            )
        if plan and not plan.found and not document.stale:
            return _clipped(f"{plan.quality()}. {plan.message}"), "danger"
        if not (plan and plan.found):
            return "Solving…" if solver.busy else "Press Solve to make a plan.", "muted"
        if plan.cost == 0 and document.scenario.sites_implied and len(plan["facilities"]) > 1:
            return (
                "Opening is free, so each client serves itself. Enter a number under “Most sites”.",
                "warning",
            )
        if len(plan["facilities"]) == len(document.scenario.candidates) > 20 and plan.cost_parts.get(
            "opening"
        ):
            return (
                "Every site opens. If that is not meant, check the transport rate or enter “Most sites”.",
                "warning",
            )
        return "", ""

    def _against_baseline(self, plan: Plan | None) -> str:
        project = self.document.project
        base = project.entries[project.baseline]
        if not (plan and base.plan and base.plan.cost) or project.active == project.baseline:
            return ""
        return f"{percent((plan.cost or 0) / base.plan.cost - 1, signed=True)} on {base.scenario.name}"

    def _show_figures(self, plan: Plan | None, scenario: Scenario) -> None:
        colour, parts = self.look.theme.colour, enumerate(plan.cost_parts.items() if plan else ())
        self.parts.show_figures(
            [(colour(k), part_title(part), money(cost, scenario)) for k, (part, cost) in parts if cost]
        )
        figures = {one.key: (one.label, figure_text(one, scenario)) for one in (plan.figures if plan else ())}
        say(
            self.saving,
            ": ".join(figures.pop("saving", ())),
            "good" if plan and plan.figure("saving") else "muted",
        )
        self.figures.show_figures([("", *texts) for texts in figures.values()])

    def _show_progress(self) -> None:
        progress = self.solver.progress
        wanted = (
            len(progress) > 1
            and progress[-1][0] > _CHART_AFTER_SECONDS
            and self.document.shown is self.document.last
        )
        if wanted:
            from planner.ui.widgets.chart import Chart, Series

            if self.chart is None:
                self.chart = Chart(self.look, "Cost and lower bound over time")
                self.chart.setFixedHeight(140)
                self.chart.caption("Cost and best possible, by seconds")
                self._chart_slot.addWidget(self.chart)
            seconds, costs, bounds = zip(*progress, strict=True)
            known = [bound or float("nan") for bound in bounds]
            self.chart.show_lines([Series("", seconds, costs), Series("", seconds, known, dashed=True)])
        if self.chart:
            self.chart.setVisible(wanted)

    def _ask_verdict(self) -> None:
        document, before = self.document, self.document.last
        plan, after = before.plan, document.scenario
        self._verdict = ""
        self._judge.cancel()
        if plan and plan.found and document.stale and not self.solver.live and plan.model == "facility":
            self._judge.start(lambda _run, _tell: _verdict_on(before.scenario, plan, after))

    def _take_verdict(self, message: str) -> None:
        self._verdict = message
        self._refresh()

    def _ask_changes(self) -> None:
        earlier, now = self.solver.earlier, self.document.last
        before, after = earlier.plan if earlier else None, now.plan
        if before and after and after.found and before is not after and before.model == after.model:
            self._comparer.start(lambda _run, _tell: plan_changes(before, after).sentence(now.scenario))
        elif not self.document.following or not (after and after.found):
            self._comparer.cancel()
            say(self.change, "")


def _verdict_on(before: Scenario, plan: Plan, after: Scenario) -> str:
    from planner.whatif.verdict import verdict  # loads the solvers, so not on the window's thread

    return verdict(before, plan, after).message


def _clipped(text: str) -> str:
    return text if len(text) < 420 else text[:400] + " …"
