"""What can be said of the rates table without solving."""

from collections.abc import Iterator

import numpy as np

from planner.domain.errors import InputError, Notice, warning
from planner.domain.scenario import Scenario
from planner.domain.wording import counted, listing
from planner.geo.resolved import Resolved
from planner.models.siting.rated_pairs import site_rates
from planner.models.siting.rates import rated_lanes


def about_rates(resolved: Resolved, one_tier: bool) -> Iterator[Notice]:
    scenario = resolved.scenario
    try:
        rated_lanes(scenario)
    except InputError as fault:
        yield from fault.problems
        return
    if one_tier:
        yield from _unused_rates(scenario)
    if not len(scenario["links"]) and not len(scenario["distances"]):
        yield from _unplaced(resolved, ("sites", "clients") if one_tier else ("plants", "sites", "clients"))


def _unused_rates(scenario: Scenario) -> Iterator[Notice]:
    if len(rows := np.setdiff1d(np.arange(len(scenario["rates"])), site_rates(scenario)[2])):
        text = (
            f"The {scenario.model} model does not use {counted(len(rows), 'row')} of rates: it takes only "
            "those from a site to a client, for all products."
        )
        yield warning(text, "rates", rows[:1000])


def _unplaced(resolved: Resolved, tables: tuple[str, ...]) -> Iterator[Notice]:
    places, settings = resolved.places, resolved.scenario.settings
    used = np.unique(np.concatenate([places.of[name] for name in tables]))
    unplaced = used[~places.placed[used]]
    names = listing([*map(places.label, unplaced[:6].tolist()), *[""] * (len(unplaced) - 6)])
    if 0 < len(unplaced) < len(used) and settings["lanes"] == "all":
        yield warning(f"Without a position, {names} can use only the lanes in rates.", "rates")
    if len(unplaced) and "service_distance" in settings.given:
        yield warning(
            f"Without a position, the lanes of {names} count as beyond the service radius.", "rates"
        )
