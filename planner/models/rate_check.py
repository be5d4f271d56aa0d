"""Whether a transport rate that nobody entered decides the plan."""

from collections.abc import Iterator

from planner.domain.errors import Notice, warning
from planner.domain.goal import COST
from planner.domain.scenario import Scenario
from planner.domain.units import symbol_of
from planner.models.model import Model


def about_default_rate(scenario: Scenario, model: Model) -> Iterator[Notice]:
    settings, sites = scenario.settings, scenario.candidates
    if "transport_rate" not in model.settings or "transport_rate" in settings.given or len(scenario["rates"]):
        return
    # Distances without a unit of length or time may be costs already, as in a cost matrix.
    from_table = len(scenario["distances"]) > 0 and not len(scenario["links"])
    unit = settings.text("distance_unit") if from_table else scenario.unit("{distance}")
    if settings["goal"] != COST.name or not symbol_of(unit):
        return
    anywhere = settings["candidates"] == "anywhere" and settings.number("new_site_cost") > 0
    if anywhere or sites["opening_cost"][sites["status"] == "candidate"].any():
        text = (
            f"No transport rate is entered, so opening costs are weighed against 1 per unit and {unit}. "
            "Enter transport_rate, even if it is 1."
        )
        yield warning(text, "settings", column="transport_rate")
