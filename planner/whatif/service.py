"""How well clients are served under a service goal, once a plan's sites or assignments have changed."""

import numpy as np

from planner.domain.arrays import Floats
from planner.domain.goal import GOALS, Goal
from planner.domain.scenario import Scenario

WITHIN_REACH = Goal("service-share", "Demand within reach", "%", maximised=True)
SERVICE_MEASURES = {
    "coverage": WITHIN_REACH,
    "fewest-sites": WITHIN_REACH,
    "longest-distance": GOALS["longest-distance"],
}
"""By goal, what a given set of sites is judged by."""


def service_of(scenario: Scenario, amount: Floats, distance: Floats) -> float:
    """The measure of the scenario's goal, for these assignments."""
    from planner.models.siting.rule_rows import within_radius  # here, since it loads scipy

    if SERVICE_MEASURES[scenario.settings.text("goal")] is not WITHIN_REACH:
        return float(distance.max(initial=0))
    total = scenario.clients["demand"].sum()
    return min(1.0, float(np.sum(amount[within_radius(scenario, distance)]) / total)) if total else 1.0
