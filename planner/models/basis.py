"""What a plan's figures rest on, in a few words."""

from planner.domain.errors import Fix, Notice
from planner.domain.scenario import Scenario
from planner.domain.wording import number
from planner.models.catalog import MODELS

ROAD_FACTOR = 1.25
"""Straight lines understate roads by about a fifth."""
ROAD_ESTIMATE = Notice(
    "Straight lines understate road distance by about a fifth.",
    table="settings",
    column="detour_factor",
    fix=Fix("Estimate road distances", (("detour_factor", str(ROAD_FACTOR)),)),
)
_DELIVERIES = {
    1: "All demand in one delivery",
    4: "Quarterly deliveries (4 a year)",
    12: "Monthly deliveries (12 a year)",
    52: "Weekly deliveries (52 a year)",
}
_UNITS = {"mi": "miles", "min": "minutes"}


def rests_on(scenario: Scenario) -> str:
    """'Straight-line distances, in km. Weekly deliveries.'"""
    model, count = MODELS.get(scenario.model), int(scenario.settings.number("deliveries"))
    if model is None or "deliveries" not in model.settings:
        return distance_basis(scenario)
    return f"{distance_basis(scenario)} {_DELIVERIES.get(count, f'{number(count)} deliveries')}."


def distance_basis(scenario: Scenario) -> str:
    """One sentence: which distances are in use, and in which unit."""
    unit, factor = scenario.unit("{distance}"), scenario.settings.number("detour_factor")
    if len(scenario["links"]):
        what = "Driving times" if scenario.settings["measure"] == "time" else "Distances"
        words = f"{what} along the {'roads' if scenario.geographic else 'links'}"
    elif _from_table(scenario):
        words = "Distances from your table"
    elif factor == 1:
        words = "Straight-line distances"
    elif scenario.geographic and factor > 1:
        words = f"Road distances estimated as straight lines × {number(factor)}"
    else:
        words = f"Straight-line distances × {number(factor)}"
    return f"{words}, in {_UNITS.get(unit, unit)}." if unit else f"{words}."


def could_estimate_roads(scenario: Scenario) -> bool:
    """Whether it is a map with plain straight lines, so that `ROAD_ESTIMATE` applies."""
    straight = not len(scenario["links"]) and not _from_table(scenario)
    return scenario.geographic and straight and scenario.settings["detour_factor"] == 1


def _from_table(scenario: Scenario) -> bool:
    model = MODELS.get(scenario.model)
    return len(scenario["distances"]) > 0 and (model is None or "distances" in model.columns)
