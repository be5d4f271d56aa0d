"""The plan at a glance: its cost or goal, how good it is proven to be, and what the last edit changed."""

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QCheckBox, QFrame, QProgressBar

from planner.domain.errors import Notice
from planner.domain.goal import GOALS
from planner.domain.plan import Plan
from planner.domain.scenario import Scenario
from planner.domain.wording import part_title
from planner.models.basis import ROAD_ESTIMATE, ROAD_FACTOR, could_estimate_roads, rests_on
from planner.models.catalog import MODELS
from planner.reporting.figures import key_figures
from planner.reporting.plain_words import in_plain_words
from planner.reporting.plan_warnings import warnings_about
from planner.ui.formatting import (
    brief_quantity,
    figure_text,
    menu_text,
    number,
    percent,
    quantity,
    value_text,
)
from planner.ui.panels.model_parts import ModelParts
from planner.ui.panels.progress_chart import ProgressChart
from planner.ui.panels.questions_panel import QuestionsPanel
from planner.ui.panels.today_panel import TodayPanel
from planner.ui.panels.warning_list import WarningList
from planner.ui.state.background import Background
from planner.ui.state.document import Document
from planner.ui.state.solver import Solver
from planner.ui.theme import Look
from planner.ui.widgets.cost_bar import CostBar
from planner.ui.widgets.figure_list import FigureList
from planner.ui.widgets.parts import ElidedLabel, button, clipped, column, having, label, say
from planner.whatif.plan_diff import plan_changes

_LONGEST = 400
_WIDEST_HEADLINE = 16  # characters; a longer one is set smaller
_COMPILING = "Preparing the solver for this computer. This happens once, for about a minute. You can go on."


class PlanPanel(QFrame):
    problems_wanted = Signal()

    def __init__(self, document: Document, solver: Solver, look: Look) -> None:
        super().__init__()
        self.setObjectName("panel")
        self.document, self.solver, self.look = document, solver, look
        self.heading, self.cost = ElidedLabel("heading"), label(wrap=False)
        font = self.cost.font()
        self._large = font.pointSizeF() * 1.9
        font.setBold(True)
        self.cost.setFont(font)
        self.cost.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.quality, self.state, self.change = label(), label(), label(style="muted")
        self.baseline, self.guarantee = label(), label(style="muted")
        self.to_problems = button("Show the problems", self.problems_wanted.emit, "link")
        self._cause: Notice | None = None
        self.way_out = button("", self._take_way_out, "link")
        self.bar = CostBar(look)
        self.by_cost = QCheckBox("Colour by cost to serve")
        self.by_cost.setToolTip("Each client's share of the whole cost, per unit of its demand.")
        self.parts, self.figures, self.progress = FigureList(), FigureList(), ProgressChart(look)
        self.goal, self.warnings = label(style="muted"), WarningList(document)
        self.warnings.all_wanted.connect(self.problems_wanted)
        self.saving, self.today = label(style="good"), TodayPanel(document)
        self.basis = label(style="muted")
        self.to_roads = button("Estimate road distances", lambda: document.fix(ROAD_ESTIMATE), "link")
        self.to_roads.setToolTip(f"{ROAD_ESTIMATE.message} This multiplies them by {number(ROAD_FACTOR)}.")
        self.additions = ModelParts(document, "PlanAdditions")
        top = column(self.goal, self.cost, self.quality, self.saving, self.baseline, spacing=1)
        self._compiling = having(QProgressBar(textVisible=False, maximum=0), accessibleName="Preparing")
        notes = (self.warnings, self.today, self.state, self._compiling, self.way_out, self.to_problems)
        parts = (
            self.bar,
            self.parts,
            3,
            self.figures,
            column(self.basis, self.to_roads, spacing=0),
            self.guarantee,
            self.by_cost,
            self.additions,
            QuestionsPanel(document),
        )
        self.setLayout(column(self.heading, top, *notes, self.change, *parts, None, margins=(12, 8)))
        self._verdict = ""
        self._judge, self._comparer = Background(self, in_turn=True), Background(self, in_turn=True)
        self._judge.finished.connect(self._take_verdict)
        self._comparer.finished.connect(self._say_change)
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
        self._show_headline(plan, shown.scenario)
        say(self.baseline, self._against_baseline(plan))
        self.change.setVisible(bool(self.change.text()) and shown is document.last)
        text, style = self._state()
        say(self.state, in_plain_words(text), style)
        self._compiling.setVisible(text == _COMPILING)
        self.to_problems.setVisible(style == "danger")
        self._offer_way_out(
            shown.plan if style == "danger" and shown is document.last and not document.stale else None
        )
        self.bar.setVisible(plan is not None)
        self.bar.show_parts(plan.cost_parts if plan else {})
        self._show_figures(plan, shown.scenario)
        say(self.basis, rests_on(shown.scenario) if plan else "")
        offered = plan is not None and shown is document.last and could_estimate_roads(document.scenario)
        self.to_roads.setVisible(offered)
        say(self.guarantee, plan.guarantee if plan and plan.method != "auto" else "")
        self.by_cost.setVisible(plan is not None and "cost_to_serve" in plan["assignments"].columns)
        progress = self.solver.progress if shown is document.last else []
        self.progress.show_progress(progress, plan.goal if plan else "cost")

    def _offer_way_out(self, failed: Plan | None) -> None:
        causes = (one for one in (failed.notices if failed else ()) if one.severity == "error" and one.fix)
        self._cause = cause = next(causes, None)
        self.way_out.setText(menu_text(cause.fix.label) if cause and cause.fix else "")
        self.way_out.setVisible(cause is not None)

    def _take_way_out(self) -> None:
        if self._cause:
            self.document.fix(self._cause)

    def _show_headline(self, plan: Plan | None, scenario: Scenario) -> None:
        outdated = self.document.stale and not self.document.following
        goal = GOALS[plan.goal if plan else "cost"]
        say(self.goal, _caption(plan, scenario) if plan and plan.goal != "cost" else "")
        say(self.cost, value_text(plan, scenario) if plan else "")
        font = self.cost.font()
        font.setPointSizeF(self._large * min(1, _WIDEST_HEADLINE / max(1, len(self.cost.text()))))
        self.cost.setFont(font)
        self.cost.setAccessibleDescription(goal.label)
        for widget in (self.cost, self.quality, self.today, self.baseline, self.parts, self.figures):
            widget.setEnabled(not outdated)
        warnings = warnings_about(scenario, plan) if plan and not outdated else []
        self.warnings.show_warnings(warnings)
        self.today.show_plan(scenario, plan, trusted=not warnings and not outdated)
        seconds = f", {number(plan.seconds, 2)} s" if plan and plan.seconds >= 0.01 else ""
        proven = plan and plan.status == "optimal" and not outdated and not warnings
        say(self.quality, plan.quality() + seconds if plan else "", "good" if proven else "strong")

    def _state(self) -> tuple[str, str]:
        document, solver, plan = self.document, self.solver, self.document.shown.plan
        model = MODELS.get(document.scenario.model)
        if lacking := [
            hint for name, hint in (model.needs if model else {}).items() if not len(document.scenario[name])
        ]:
            return "\n\n".join(lacking), ""
        if solver.errors:
            return clipped(solver.errors[0].message, _LONGEST), "danger"
        if solver.compiler.busy and solver.busy:
            return _COMPILING, "muted"
        if plan and document.outdated and not solver.busy:
            return clipped(
                f"The saved plan no longer holds. {plan.outdated} Press Solve.", _LONGEST
            ), "warning"
        if document.stale and not document.following:
            out_of_date = self._verdict or "Out of date after your edit. Press Solve."
            return "Solving…" if solver.busy else out_of_date, "warning"
        if plan and not plan.found and not document.stale:
            return clipped(
                f"{plan.quality()}. {plan.message.removeprefix(plan.quality() + '. ')}", _LONGEST
            ), "danger"
        if not (plan and plan.found):
            return "Solving…" if solver.busy else "Press Solve to make a plan.", "muted"
        return "", ""

    def _against_baseline(self, plan: Plan | None) -> str:
        project = self.document.project
        base = project.entries[project.baseline]
        if not (plan and base.plan) or project.active == project.baseline:
            return ""
        same_goal = plan.goal == base.plan.goal
        now, before = (plan.value, base.plan.value) if same_goal else (plan.cost, base.plan.cost)
        if not before:
            return ""
        change = percent((now or 0) / before - 1, signed=True)
        return f"{change}{'' if same_goal else ' in cost'} on {base.scenario.name}"

    def _show_figures(self, plan: Plan | None, scenario: Scenario) -> None:
        today = plan.today.plan if plan and plan.today and plan.today.plan.found else None
        before = {**today.cost_parts, **{one.key: one.value for one in key_figures(today)}} if today else {}

        def texts(key: str, value: float, unit: str) -> tuple[str, str]:
            write = brief_quantity if today else quantity
            return write(before[key], unit, scenario) if key in before else "", write(value, unit, scenario)

        parts = [
            (self.look.theme.colour(k), part_title(part), *texts(part, cost, "{money}"))
            for k, (part, cost) in enumerate(plan.cost_parts.items() if plan else ())
            if cost or before.get(part)
        ]
        self.parts.show_figures([("", " ", "Today", "Plan")] * bool(today) + parts)
        figures = {one.key: one for one in (key_figures(plan) if plan else ())}
        saving = figures.pop("saving", None)
        style = "good" if saving and saving.value and not self.warnings.warnings else "muted"
        say(self.saving, f"{saving.label}: {figure_text(saving, scenario)}" if saving else "", style)
        self.figures.show_figures(
            [("", one.label, *texts(key, one.value, one.unit)) for key, one in figures.items()]
        )

    def _ask_verdict(self) -> None:
        document, before = self.document, self.document.last
        plan, after = before.plan, document.scenario
        self._verdict = ""
        self._judge.cancel()
        judged = plan and plan.found and plan.model in MODELS and "verdict" in MODELS[plan.model].studies
        awaited = document.stale and not document.in_gesture and not self.solver.live
        if plan and judged and not plan.outdated and awaited:
            self._judge.start(lambda _run, _tell: _verdict_on(before.scenario, plan, after))

    def _take_verdict(self, message: str) -> None:
        self._verdict = message
        self._refresh()

    def _say_change(self, sentence: str) -> None:
        beside_today = self.document.last.plan and self.document.last.plan.today
        say(self.change, f"Since your last edit: {sentence}" if beside_today else sentence)

    def _ask_changes(self) -> None:
        earlier, now = self.solver.earlier, self.document.last
        before, after = earlier.plan if earlier else None, now.plan
        if before and after and after.found and before is not after and before.model == after.model:
            self._comparer.start(lambda _run, _tell: plan_changes(before, after).sentence(now.scenario))
        elif not self.document.following or not (after and after.found):
            self._comparer.cancel()
            say(self.change, "")


def _caption(plan: Plan, scenario: Scenario) -> str:
    """The heading of the goal's value, with the terms on which it was reached."""
    radius = quantity(scenario.settings.number("service_distance"), "{distance}", scenario)
    if plan.goal == "coverage":
        return f"Demand within {radius} ({percent(plan.figure('service_share') or 0.0)} of all)"
    if plan.goal == "fewest-sites":
        share = float(scenario.settings.given.get("min_service_share", 1.0))
        return f"Sites needed for {percent(share)} within {radius}"
    return GOALS[plan.goal].label


def _verdict_on(before: Scenario, plan: Plan, after: Scenario) -> str:
    from planner.whatif.post_optimality import verdict  # loads the solvers, so not on the window's thread

    return verdict(before, plan, after).message
