"""What hovering over a thing says."""

import math
from collections.abc import Callable, Iterable

from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.domain.wording import number, with_unit

_LONGEST = 160


def shortened(text: str) -> str:
    return text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…"


def facts_of(table: Table, names: Iterable[str], scenario: Scenario) -> Callable[[int], list[str]]:
    """For a row, the labels and values of those columns that are filled. Row −1 has none."""
    columns = [table.describe(name) for name in names if name in table.columns]
    read = [(column, table.raw(column.name), scenario.unit(column.unit)) for column in columns]

    def facts(row: int) -> list[str]:
        pairs = []
        for column, cells, unit in read if row >= 0 else ():
            if text := _amount(float(cells[row]), unit) if column.numeric else cells[row]:
                pairs += [column.label, shortened(text)]
        return pairs

    return facts


def _amount(value: float, unit: str) -> str:
    if not math.isfinite(value):
        return ""
    if unit == "%":
        return f"{value:.0%}"
    return with_unit(number(round(value) if abs(value) >= 100 else float(f"{value:.3g}")), unit)
