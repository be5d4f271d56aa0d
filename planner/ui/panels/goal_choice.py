"""What the plan makes best, with the radius, share or limit that this goal needs."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtWidgets import QWidget

from planner.domain.column import Cell
from planner.domain.scenario import Scenario
from planner.domain.settings import SETTINGS
from planner.models.catalog import MODELS
from planner.models.goal_checks import lacking_settings
from planner.ui.formatting import cell_text
from planner.ui.widgets.form import Choice, Form
from planner.ui.widgets.parts import column, label, row, say

_RADIUS, _LIMIT = (replace(SETTINGS[key], blank_means="") for key in ("service_distance", "max_sites"))
_TERMS = {
    "coverage": (_RADIUS, _LIMIT),
    "fewest-sites": (_RADIUS, replace(SETTINGS["min_service_share"], blank_means="all")),
    "longest-distance": (_LIMIT,),
}
_TO_ENTER = {
    "service_distance": "Enter how far from its site a client may be.",
    "max_sites": "Enter how many sites may open.",
}
_DAYS_DRIVE = {"km": "500 km", "mi": "300 mi"}


class GoalChoice(QWidget):
    def __init__(self, apply: Callable[[str, Cell], object]) -> None:
        super().__init__()
        self._apply = apply
        self.choice, self.terms, self.hint = Choice("Goal"), Form(apply), label(style="warning")
        self.choice.setToolTip(SETTINGS["goal"].help)
        self.choice.setMinimumContentsLength(6)
        self.choice.setSizeAdjustPolicy(Choice.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.choice.activated.connect(self._choose)
        self._lacking: list[str] = []
        top = row(label("Goal", wrap=False), (self.choice, 1))
        self.setLayout(column(top, self.terms, self.hint, spacing=5))

    def show_for(self, scenario: Scenario) -> set[str]:
        """Returns the settings that it shows. A goal of another model stays in view until it is changed."""
        model, goal = MODELS.get(scenario.model), scenario.settings.text("goal")
        offered = dict.fromkeys((*model.goals, goal)) if model else {}
        self.setVisible(len(offered) > 1)
        if not model or len(offered) == 1:
            return {"goal"}
        self.choice.clear()
        for name in offered:
            self.choice.addItem(cell_text(SETTINGS["goal"], name), name)
        self.choice.choose(goal)
        terms = _TERMS.get(goal, ()) if goal in model.goals else ()
        cells = {term.name: scenario.settings.given.get(term.name, term.blank) for term in terms}
        self.terms.show_cells(terms, cells, scenario)
        self.terms.setVisible(bool(terms))
        self._lacking = [key for key in lacking_settings(scenario, model) if key in cells]
        say(self.hint, " ".join(_to_enter(key, scenario) for key in self._lacking))
        return {"goal", *cells}

    def _choose(self) -> None:
        self._apply("goal", self.choice.currentData())
        if self._lacking:
            self.terms.editors[self._lacking[0]].setFocus()


def _to_enter(key: str, scenario: Scenario) -> str:
    day = _DAYS_DRIVE.get(scenario.unit("{distance}")) if scenario.geographic else None
    return _TO_ENTER[key] + (f" A day's drive is about {day}." if day and key == "service_distance" else "")
