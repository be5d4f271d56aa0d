"""A plan's tables with the titles and columns that people see."""

from planner.domain.plan import Plan
from planner.domain.table import Table

_TITLES = {
    "facilities": "Open sites",
    "production": "Open plants",
    "flows": "Flows",
    "assignments": "Who serves whom",
    "unserved": "Not served",
    "lanes": "Lanes",
    "fleet": "Trucks by kind",
    "routes": "Routes",
    "tours": "Steps of the tour",
    "truck_totals": "Each truck's totals",
}


def result_titles(plan: Plan) -> dict[str, str]:
    """By name, for the tables that have rows, in reading order."""
    titles = _TITLES | {name: name.capitalize() for name in plan.tables if name not in _TITLES}
    return {name: title for name, title in titles.items() if name in plan.tables and len(plan[name])}


def visible_columns(table: Table) -> list[str]:
    """Those of a result table that tell a reader something."""
    names = [name for name in table.columns if not name.endswith("_table") and table.any_filled(name)]
    if {"rank", "demand"} <= set(names):  # with backups, `amount` counts connections
        names = ["demand" if name == "amount" else name for name in names if name != "demand"]
    if "town" in names:  # beside the name
        names.insert(1, names.pop(names.index("town")))
    return names
