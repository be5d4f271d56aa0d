"""Headings and cells as people read them."""

import numpy as np

from planner.domain.arrays import Array
from planner.domain.column import ANY_PLACE, Column
from planner.domain.references import targets
from planner.domain.scenario import Scenario
from planner.geo.place_names import NAMED_BY_TOWN, row_name

CHOICE_WORDS = {
    "candidate": "May open",
    "required": "Must open",
    "excluded": "Cannot open",
    "marked": "Marked stations",
    "anywhere": "Anywhere",
    "time": "Driving time",
    "km": "Kilometres",
    "mi": "Miles",
    "cost": "Lowest cost",
    "coverage": "Most demand within reach",
    "fewest-sites": "Fewest sites to reach demand",
    "longest-distance": "Shortest worst trip",
    "finish-time": "Finish soonest",
}
_STATUS_WORDS = {
    "optimal": "Proven best",
    "feasible": "Checked",
    "infeasible": "Impossible",
    "no-plan": "No plan found",
}


def heading(column: Column, scenario: Scenario) -> str:
    unit = "" if column.unit == "%" else scenario.unit(column.unit)
    return f"{column.label} ({unit})" if unit else column.label


def named(scenario: Scenario, column: Column, key: str, home: str = "") -> str:
    """In results, a thing goes by its name, and a site by its town too. `home` is its table, if known."""
    for name in [home] if home else targets(column):
        table = scenario.candidates if name == "sites" else scenario[name]
        if name in NAMED_BY_TOWN and (home or column.refers_to != ANY_PLACE) and key in table.row_of:
            return row_name(scenario, table.row_of[key], name)
        if "name" in table.columns and key in table.row_of:
            return table.label(table.row_of[key])
    return key


def in_words(column: Column, cell: str) -> str:
    if column.kind == "choice":
        return CHOICE_WORDS.get(cell, cell.capitalize())
    return _STATUS_WORDS.get(cell, cell) if column.label == "Status" else cell


def shared_decimals(column: Column, values: Array) -> int | None:
    """How many decimals make a column of results line up. None for texts, shares, and nothing but zeros."""
    known = np.abs(values[np.isfinite(values)]) if column.numeric else values[:0]
    if not known.any() or column.unit == "%":
        return None
    decimals = int(np.clip(2 - np.floor(np.log10(np.median(known[known > 0]))), 0, 12))
    decimals = 4 if column.name in ("lat", "lon") else decimals
    return next((fewer for fewer in range(decimals) if np.array_equal(known, known.round(fewer))), decimals)
