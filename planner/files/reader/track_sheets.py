"""Tells a robot's track and its jobs by their headings, whatever their sheets are called."""

from collections.abc import Mapping

from planner.domain.scenario import Scenario
from planner.files.reader.glances import glance, is_result
from planner.files.reader.grid import Grid
from planner.files.reader.headings import roles_among, table_hinted
from planner.files.reader.joins import POSITIONS


def track_and_jobs(tables: Mapping[Grid, str], taken: set[str], scenario: Scenario) -> dict[Grid, str]:
    """Only where there are no clients: beside those, rows of From and To may be lanes or shipments."""
    found: dict[Grid, str] = {}
    for grid, table in tables.items():
        is_open = not table or (table == "clients" and table_hinted(grid.title) != "clients")
        if not is_open or not len(grid) or grid.hidden or is_result(grid):
            continue
        roles = roles_among(glance(grid).columns)
        if {"from", "to"} <= roles and not roles & POSITIONS:
            is_track = "one_way" in roles or ("count" not in roles and bool(roles & {"length", "minutes"}))
            kind = "links" if is_track else "jobs"
            if kind not in {*taken, *tables.values(), *found.values()}:
                found[grid] = kind
    present = {name for name in scenario.tables if len(scenario[name])}
    kinds = {*taken, *present, *{**tables, **found}.values()}
    return found if "jobs" in kinds and kinds & {"links", "junctions"} and "clients" not in kinds else {}
