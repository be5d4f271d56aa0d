"""The map unit that a new study starts with."""

from PySide6.QtCore import QLocale

from planner.domain.scenario import Scenario
from planner.domain.settings import SETTINGS


def in_local_units(scenario: Scenario) -> Scenario:
    """Miles where the user's roads are signed in them, unless the study already holds a length or a cost."""
    if QLocale().measurementSystem() == QLocale.MeasurementSystem.MetricSystem or not scenario.geographic:
        return scenario
    given = scenario.settings.given.keys() & SETTINGS.keys()
    if given & {"map_unit", "distance_unit"} or any("{distance}" in SETTINGS[key].unit for key in given):
        return scenario
    # Beside a fixed cost, the default rate per mile would give another plan than per km.
    for table in scenario.tables.values():
        units = "".join(table.describe(key).unit for key in table.columns if table.filled(key).any())
        if "{distance}" in units or "{money}" in units:
            return scenario
    return scenario.with_settings(map_unit="mi")
