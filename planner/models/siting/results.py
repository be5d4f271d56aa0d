"""What the plans of several models say alike."""

import numpy as np

from planner.domain.arrays import Array, Floats
from planner.domain.plan import Figure
from planner.domain.scenario import Scenario
from planner.models.siting.rule_rows import within_radius


def utilisation(load: Array, room: Floats) -> Floats:
    """Blank where there is no room, or no limit to it."""
    return np.divide(load, room, out=np.full(len(load), np.nan), where=np.isfinite(room) & (room > 0))


def service_figures(scenario: Scenario, amount: Floats, distance: Floats, demand: float) -> list[Figure]:
    """Of deliveries of these amounts over these distances, out of all `demand`."""
    figures = []
    if len(amount) and not np.isnan(distance).any():
        mean = float(np.average(distance, weights=amount))
        figures.append(Figure("mean_distance", "Mean distance", mean, "{distance}"))
        figures.append(Figure("longest_distance", "Longest distance", float(distance.max()), "{distance}"))
    if demand > 0:
        figures.append(Figure("served_share", "Demand served", min(1.0, float(amount.sum() / demand)), "%"))
        if not np.isnan(scenario.settings.number("service_distance")):
            near = min(1.0, float(amount[within_radius(scenario, distance)].sum() / demand))
            figures.append(Figure("service_share", "Within the service radius", near, "%"))
    return figures
