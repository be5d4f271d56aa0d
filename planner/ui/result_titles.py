"""What the window and the report call a plan's tables."""

from planner.domain.plan import Plan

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
