"""Costs, shares and names as they appear in what-if sentences."""

from collections.abc import Iterable

from planner.domain.scenario import Scenario
from planner.domain.wording import number, with_unit
from planner.geo.place_names import place_names


def money(amount: float, scenario: Scenario | None = None) -> str:
    rounded = round(amount) if abs(amount) >= 1000 else float(f"{amount:.4g}")
    return with_unit(number(rounded), scenario.unit("{money}") if scenario else "")


def percent(fraction: float, signed: bool = False) -> str:
    value = 100 * fraction
    shown = number(round(value, 1) if abs(value) >= 1 else round(value, 2) or float(f"{value:.1g}"))
    return f"{'+' if signed and value > 0 else ''}{shown}%"


def site_names(scenario: Scenario | None, ids: Iterable[str], table: str = "sites") -> list[str]:
    """With their towns. An id stands for itself if the scenario has no such site."""
    return list(ids) if scenario is None else place_names(scenario, ids, table)
