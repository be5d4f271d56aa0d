"""Costs, shares and names as they appear in sentences, reports and the window."""

import math
from collections.abc import Callable, Iterable
from typing import TypeAlias

from planner.domain.scenario import Scenario
from planner.domain.wording import with_unit
from planner.geo.place_names import place_names

Writer: TypeAlias = Callable[[float, int], str]
"""Writes a number with so many decimals."""


def fixed(value: float, decimals: int) -> str:
    return f"{round(value, decimals) + 0.0:,.{decimals}f}".replace("-", "−")


def significant(value: float, digits: int = 4, write: Writer = fixed) -> str:
    """With separators, and decimals only up to `digits` significant ones."""
    if not math.isfinite(value):
        return "" if math.isnan(value) else "∞"
    magnitude = math.floor(math.log10(abs(value))) + 1 if value else 1
    decimals = min(max(digits - magnitude, 0), 12)
    return write(value, len(f"{value:.{decimals}f}".partition(".")[2].rstrip("0")))


def quantity(value: float, unit: str, scenario: Scenario | None = None, write: Writer = fixed) -> str:
    """A number with its unit, given as in Column. The window brings a `write` for the user's locale."""
    if unit == "%":
        return percent(value, write=write)
    in_cents = unit == "{money}" and 0.1 <= abs(value) < 1000 and round(value, 2) % 1
    amount = write(value, 2) if in_cents else significant(value, write=write)
    return with_unit(amount, scenario.unit(unit) if scenario else "")


def money(amount: float, scenario: Scenario | None = None) -> str:
    return quantity(amount, "{money}", scenario)


def percent(fraction: float, signed: bool = False, write: Writer = fixed) -> str:
    value = 100 * fraction
    if 99.95 <= value < 100 - 1e-7 and not signed:
        value = 99.9  # 100% would say that nobody is left out
    shown = round(value, 1) if abs(value) >= 1 else round(value, 2) or float(f"{round(value, 7):.1g}")
    return f"{'+' if signed and shown > 0 else ''}{significant(shown, 12, write)}%"


def site_names(scenario: Scenario | None, ids: Iterable[str], table: str = "sites") -> list[str]:
    """With their towns. An id stands for itself if the scenario has no such site."""
    return list(ids) if scenario is None else place_names(scenario, ids, table)
