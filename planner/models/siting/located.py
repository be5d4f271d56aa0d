"""Adds to a plan's open sites where they stand, whichever model opened them."""

from collections.abc import Mapping

import numpy as np

from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.geo.nearest_town import town_names
from planner.geo.place_names import own_towns


def with_locations(scenario: Scenario, tables: Mapping[str, Table]) -> Mapping[str, Table]:
    """`facilities` gains positions if it has a site that is not listed, and on a map each site's town."""
    opened = tables.get("facilities")
    if opened is None or not len(opened):
        return tables
    sites, ids = scenario.candidates, opened.raw("site").tolist()
    rows, axes = sites.rows_of(ids), ("lon", "lat") if scenario.geographic else ("x", "y")
    known, listed = rows >= 0, (rows >= 0) & (rows < len(scenario["sites"]))
    positions = np.column_stack([opened.raw(axis) for axis in axes])
    positions[known] = np.column_stack([sites.raw(axis)[rows[known]] for axis in axes])
    columns = {}
    if scenario.geographic:
        towns = np.full(len(ids), "", dtype=object)
        towns[known] = own_towns(scenario, rows[known])
        towns[towns == ""] = town_names(positions[towns == ""])
        columns["town"] = towns
    if not listed.all() and np.isfinite(positions).any():
        columns |= {axis: positions[:, axes.index(axis)] for axis in sorted(axes)}
    return {**tables, "facilities": opened.with_columns(columns)} if columns else tables
