"""Where new sites may stand, and on what terms."""

import numpy as np
from PySide6.QtWidgets import QWidget

from planner.domain.column import Cell
from planner.domain.scenario import Scenario
from planner.domain.settings import SETTINGS
from planner.models.catalog import MODELS
from planner.models.model import NEW_SITE_SETTINGS
from planner.ui.state.document import Document
from planner.ui.widgets.form import Choice, Form
from planner.ui.widgets.parts import column, label, row

_WORDS = {"sites": "None: only listed", "clients": "At clients' places", "anywhere": "Anywhere"}
_TERMS = {"new_site_cost": "opening_cost", "new_site_capacity": "capacity"}


class NewSiteChoice(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        setting = SETTINGS["candidates"]
        self.choice, self.terms, title = Choice(setting.label), Form(self._set), label(setting.label)
        title.setFixedWidth(118)
        self.choice.setMinimumContentsLength(6)
        self.choice.setSizeAdjustPolicy(Choice.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        for widget in (title, self.choice):
            widget.setToolTip(setting.help)
        self.choice.activated.connect(self._choose)
        self.setLayout(column(row(title, (self.choice, 1), spacing=5), self.terms, spacing=5))

    def show_for(self, scenario: Scenario) -> set[str]:
        """Returns the settings that it shows."""
        model, where = MODELS.get(scenario.model), scenario.settings.text("candidates")
        read = [key for key in NEW_SITE_SETTINGS if model and key in model.settings]
        self.setVisible(bool(read))
        if not (model and read):
            return set()
        # With no list, the clients' places are the candidates under either of the first two choices.
        offered = ["sites", "clients"] if len(scenario["sites"]) else ["clients"]
        offered += ["anywhere"] * (model.anywhere or where == "anywhere")
        self.choice.clear()
        for key in offered:
            self.choice.addItem(_WORDS[key], key)
        self.choice.choose(where if where in offered else "clients")
        terms = read[1:] if where != "sites" else []
        cells = {key: scenario.settings.given.get(key, SETTINGS[key].blank) for key in terms}
        self.terms.show_cells([SETTINGS[key] for key in terms], cells, scenario)
        self.terms.setVisible(bool(terms))
        return {"candidates", *terms}

    def _choose(self) -> None:
        """New sites start on the terms of a typical listed one, since free ones would open everywhere."""
        scenario, where = self.document.scenario, self.choice.currentData()
        sites, given, model = scenario["sites"], scenario.settings.given, MODELS[scenario.model]
        if where == scenario.settings["candidates"]:
            return
        typical = {
            key: np.sort(sites[name])[len(sites) // 2]
            for key, name in _TERMS.items()
            if scenario.settings["candidates"] == "sites" and key in model.settings and key not in given
            if sites.filled(name).any()
        }
        self.document.edit(
            "Choose where new sites may stand", scenario.with_settings(candidates=where, **typical)
        )

    def _set(self, key: str, cell: Cell) -> None:
        scenario = self.document.scenario.with_settings(**{key: cell})
        if scenario.settings != self.document.scenario.settings:
            self.document.edit(f"Set {SETTINGS[key].label.lower()}", scenario)
