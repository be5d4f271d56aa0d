"""Picks the model and holds its settings."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QToolButton

from planner.domain.column import Cell, Column
from planner.domain.errors import InputError
from planner.domain.scenario import Scenario
from planner.domain.settings import COMMON_SETTINGS, SETTINGS
from planner.models.catalog import MODELS
from planner.models.model import NEW_SITE_SETTINGS
from planner.models.switching import switched
from planner.ui.formatting import number
from planner.ui.panels.goal_choice import GoalChoice
from planner.ui.panels.model_parts import ModelParts
from planner.ui.panels.new_site_choice import NewSiteChoice
from planner.ui.state.document import Document
from planner.ui.state.edits import has_tours
from planner.ui.state.solver import Options, Solver
from planner.ui.widgets.card_choice import CardChoice
from planner.ui.widgets.form import Choice, Form
from planner.ui.widgets.parts import Item, column, having, label, panel, row, say

_PLAIN_SETTINGS = 5
_LIKE_GOALS = ("min_sites", "max_distance")
_ROAD_SETTINGS = ("measure", "snap")
_OPTIONS = (
    Column(
        "time_limit",
        "Time limit",
        "number",
        "Solving stops then, with the best plan.",
        30.0,
        "s",
        positive=True,
    ),
    Column(
        "gap",
        "Good enough at",
        "number",
        "Stops once the plan is proven this close to the best.",
        None,
        "%",
        "proven best",
        maximum=0.99,
    ),
    Column("seed", "Seed", "whole", "Another seed makes the search try other plans.", 0.0, maximum=2**31 - 1),
)


class ModelPanel(QFrame):
    def __init__(self, document: Document, solver: Solver) -> None:
        super().__init__()
        self.setObjectName("panel")
        self.document, self.solver = document, solver
        self.chooser, self._question = CardChoice("Model"), label(style="muted")
        for name, model in MODELS.items():
            self.chooser.add_card(name, model.title, model.question, model.help)
        self.chooser.activated.connect(self._choose_model)
        self.extras = ModelParts(document, "Controls")
        self.settings, self.more_settings, self.options = (
            Form(self._set),
            Form(self._set),
            Form(self._set_option),
        )
        self.goal, self.new_sites = GoalChoice(self._set), NewSiteChoice(document)
        self.method, self._method_help = Choice("Method"), label(style="muted")
        self.method.activated.connect(self._choose_method)
        title = label("Method")
        title.setFixedWidth(118)
        advanced = panel(
            column(
                self.more_settings,
                4,
                row(title, (self.method, 1), spacing=5),
                self._method_help,
                self.options,
            )
        )
        advanced.hide()
        self.advanced = having(
            QToolButton(), text="▸ Advanced", checkable=True, objectName="section", accessibleName="Advanced"
        )
        self.advanced.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly)
        self.advanced.toggled.connect(advanced.setVisible)
        self.advanced.toggled.connect(
            lambda shown: self.advanced.setText(f"{'▾' if shown else '▸'} Advanced")
        )
        parts: tuple[Item, ...] = (
            row(label("MODEL", "heading", wrap=False), (self.chooser, 1)),
            self._question,
            2,
            self.goal,
            self.extras,
            self.settings,
            self.new_sites,
            self.advanced,
            advanced,
        )
        self.setLayout(column(*parts, None, margins=(10, 8)))
        document.changed.connect(self._refresh)

    def show_setting(self, key: str) -> None:
        self.advanced.setChecked(self.advanced.isChecked() or key in self.more_settings.editors)
        of_new_sites = {"candidates": self.new_sites.choice, **self.new_sites.terms.editors}
        of_goal = {"goal": self.goal.choice, **self.goal.terms.editors}
        if editor := {**of_new_sites, **of_goal, **self.settings.editors, **self.more_settings.editors}.get(
            key
        ):
            editor.setFocus()

    def _refresh(self) -> None:
        scenario, options = self.document.scenario, self.solver.options
        if self.document.in_gesture:
            return
        model = MODELS.get(scenario.model)
        self.chooser.choose(scenario.model)
        say(self._question, model.question if model else "")
        own = model.settings if model else ()
        roads = _ROAD_SETTINGS[:1] if scenario["links"].filled("minutes").any() else ()
        of_goal = self.goal.show_for(scenario)
        first = [key for key in own if key not in (*NEW_SITE_SETTINGS, "goal")][:_PLAIN_SETTINGS]
        if "service_distance" in first and "min_service_share" in own:
            first += ["min_service_share"] * bool(
                {"service_distance", "min_service_share"} & set(scenario.settings.given)
            )
        if len(of_goal) > 1:  # beside a goal of nearly their name, these would be taken for its terms
            first = [key for key in first if key not in _LIKE_GOALS or key in scenario.settings.given]
        plain = [key for key in (*first, *roads) if key not in of_goal]
        # Settings of other models stay in reach while they are set, so that they can be cleared.
        rest = {*own, *COMMON_SETTINGS, *scenario.settings.given} - {*plain, *of_goal, "model"}
        rest -= set() if len(scenario["links"]) else set(_ROAD_SETTINGS) - set(scenario.settings.given)
        rest -= _idle_units(scenario) - set(scenario.settings.given)
        rest -= self.new_sites.show_for(scenario)
        cells = {key: scenario.settings.given.get(key, setting.blank) for key, setting in SETTINGS.items()}
        self.settings.show_cells([SETTINGS[key] for key in plain], cells, scenario)
        self.more_settings.show_cells(
            [setting for key, setting in SETTINGS.items() if key in rest], cells, scenario
        )
        self.method.clear()
        for method in model.methods if model else ():
            self.method.addItem(method.title, method.name)
        self.method.choose(options.method)
        self._method_help.setText(model.method(options.method).help if model else "")
        gap = float("nan") if options.gap == Options.gap else options.gap
        self.options.show_cells(
            _OPTIONS, {"time_limit": options.time_limit, "gap": gap, "seed": options.seed}, scenario
        )

    def _choose_model(self) -> None:
        if (name := self.chooser.currentData()) != self.document.scenario.model:
            self.document.edit(f"Choose “{MODELS[name].title}”", switched(self.document.scenario, name))

    def _set(self, key: str, cell: Cell) -> None:
        scenario = self.document.scenario.with_settings(**{key: cell})
        if scenario.settings != self.document.scenario.settings:
            self.document.edit(f"Set {SETTINGS[key].label.lower()}", scenario)

    def _set_option(self, key: str, cell: Cell) -> None:
        value = float(cell)
        if value != value:
            value = getattr(Options, key)
        elif key == "time_limit" and value > 1e6:
            raise InputError(f"The time limit can be at most {number(1e6)} seconds.")
        setattr(self.solver.options, key, int(value) if key == "seed" else value)
        self._refresh()

    def _choose_method(self) -> None:
        self.solver.options.method = self.method.currentData()
        self._refresh()
        if self.solver.live:
            self.solver.solve()
        self.solver.state_changed.emit()


def _idle_units(scenario: Scenario) -> set[str]:
    """A unit that would change nothing here is easily taken for the one that does."""
    idle = set() if has_tours(scenario) and scenario.settings["measure"] != "time" else {"time_unit"}
    if not scenario.geographic:
        return idle | {"map_unit"}
    return idle if len(scenario["links"]) or len(scenario["distances"]) else idle | {"distance_unit"}
