"""Cost against service level: the cheapest plan for each share of the demand within the service radius."""

import math
from collections.abc import Iterator

from planner.domain.scenario import Scenario
from planner.engine.run import Run
from planner.models.catalog import model_named
from planner.whatif.batch import Point
from planner.whatif.solve_variant import solve_variant
from planner.whatif.sweep import sweep_points

_MOST_STEPS = 8


def service_points(scenario: Scenario, run: Run, method: str, seconds_each: float) -> Iterator[Point]:
    """Round shares, from what the cheapest plan reaches anyway to the most that was found in reach.

    Where sites are counted and cost nothing, the points keep that goal, since all would open otherwise.
    """
    asked = scenario.settings.number("min_service_share")
    counted = scenario.settings["goal"] == "fewest-sites" and not (
        scenario.candidates["opening_cost"].any() or scenario.settings.number("new_site_cost")
    )
    base = scenario.with_settings(goal="fewest-sites" if counted else None, min_service_share=None)
    low, high = 0.5, 1.0
    if not counted:
        low = solve_variant(run, base, run.start, seconds_each, method).figure("service_share") or 0.0
    if "coverage" in model_named(scenario.model).goals:
        limit = min(base.settings.number("max_sites"), len(base.candidates) + len(base.clients))
        widest = base.with_settings(goal="coverage", max_sites=limit)
        high = solve_variant(run, widest, run.start, seconds_each, method).figure("service_share") or high
    shares = {*_round_shares(min(low, high), high), *[asked] * (asked > 0)}
    yield from sweep_points(base, {"min_service_share": sorted(shares)}, run, method, seconds_each)


def _round_shares(low: float, high: float) -> list[float]:
    first, last = (math.floor(1000 * share + 1e-9) for share in (low, high))
    step = next(step for step in (5, 10, 20, 50, 100, 200) if last - first <= _MOST_STEPS * step)
    return [thousandths / 1000 for thousandths in (first, *range(first + -first % step, last, step), last)]
