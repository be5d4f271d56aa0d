"""Choosing another model in the window, with the values without which it would say nothing new."""

import numpy as np

from planner.domain.scenario import Scenario
from planner.models.catalog import MODELS
from planner.models.rules import rows_set


def switched(scenario: Scenario, name: str) -> Scenario:
    """Fills in the new model's first values where the user has none, and takes back the old one's.

    A goal that the new model lacks gives way to cost.
    """
    for rule, value in (MODELS[scenario.model].first_values if scenario.model in MODELS else {}).items():
        table, _, key = rule.rpartition(".")
        if (scenario[table][key] == value).all() if table else scenario.settings[key] == value:
            scenario = _with_value(scenario, table, key, np.nan)
    for rule, value in MODELS[name].first_values.items():
        table, _, key = rule.rpartition(".")
        if not (len(rows_set(scenario[table], key)) if table else key in scenario.settings.given):
            scenario = _with_value(scenario, table, key, value)
    goal = scenario.settings.given.get("goal")
    return scenario.with_settings(model=name, goal=goal if goal in MODELS[name].goals else None)


def _with_value(scenario: Scenario, table: str, key: str, value: float) -> Scenario:
    if not table:
        return scenario.with_settings(**{key: value})
    return scenario.with_table(scenario[table].with_columns({key: np.full(len(scenario[table]), value)}))
