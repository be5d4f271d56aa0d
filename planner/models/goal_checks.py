"""What a goal or a service share needs entered before it means anything."""

from collections.abc import Iterator
from math import isinf, isnan

import numpy as np

from planner.domain.errors import Notice, error
from planner.domain.scenario import Scenario
from planner.domain.wording import counted
from planner.models.model import Model


def lacking_settings(scenario: Scenario, model: Model) -> list[str]:
    return [notice.column for notice in about_goals(scenario, model) if notice.severity == "error"]


def about_goals(scenario: Scenario, model: Model) -> Iterator[Notice]:
    settings, sites = scenario.settings, scenario.candidates
    goal = settings.text("goal") if settings["goal"] in model.goals else ""
    if isnan(settings.number("service_distance")):
        enter = "Enter service_distance: how far from its site a client still counts as near."
        if goal in ("coverage", "fewest-sites"):
            yield error(
                f"The goal {goal} needs a service radius. {enter}", "settings", column="service_distance"
            )
        elif "min_service_share" in model.settings and settings.number("min_service_share") > 0:
            yield error(
                f"min_service_share needs a service radius. {enter}", "settings", column="service_distance"
            )
    if goal in ("coverage", "longest-distance") and isinf(settings.number("max_sites")):
        # Option groups and least throughputs limit the sites in their own way; with statuses all is decided.
        limited = sites.filled("option_group").any() or sites["min_throughput"].any()
        decided = (
            np.isin(sites["status"], ("required", "excluded")).all() and settings["candidates"] != "anywhere"
        )
        if not limited and not decided:
            text = f"The goal {goal} needs a limit, or every site would open. Enter max_sites: how many may."
            yield error(text, "settings", column="max_sites")
    if goal == "longest-distance" and len(rows := np.flatnonzero(np.isfinite(scenario.clients["penalty"]))):
        text = f"The goal {goal} serves all, so it does not use penalty, set in {counted(len(rows), 'row')}."
        yield Notice(text, "notice", "clients", tuple(rows[:1000].tolist()), "penalty")
