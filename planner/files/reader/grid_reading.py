"""Reads one grid as the table that its choices name."""

import numpy as np

from planner.domain.scenario import Scenario
from planner.domain.schema import PLACE_TABLES
from planner.domain.settings import SETTINGS
from planner.domain.wording import listing
from planner.files.reader.address_columns import starts_with_address
from planner.files.reader.column_mapping import assign_roles
from planner.files.reader.corrections import corrected
from planner.files.reader.distance_table import read_distances
from planner.files.reader.glances import glance
from planner.files.reader.grid import Grid
from planner.files.reader.header_detection import find_body
from planner.files.reader.headings import (
    ALIAS,
    HINT,
    meanings,
)
from planner.files.reader.layout_notices import report_layout
from planner.files.reader.options import Choices, Reading
from planner.files.reader.records import read_records
from planner.files.reader.roles import roles_of
from planner.files.reader.settings_table import read_settings, setting_named
from planner.files.reader.supply.products import read_clients, read_demands, read_plants, read_products
from planner.files.reader.supply.rates import read_rates
from planner.files.reader.trip_chart import is_chart, read_chart
from planner.files.reader.unlisted_places import add_linked_places

COLUMNS_USED = "*"
"""Stands in place of a column in the notice that says which heading was read as what."""
_SUPPLY_READERS = {"rates": read_rates, "demands": read_demands, "products": read_products}


def begin_reading(grid: Grid, choices: Choices, with_sites: bool, joined: bool) -> Reading:
    table, heading_line = choices.table, choices.heading_line
    if (
        table == "settings"
        and heading_line is None
        and len(grid)
        and setting_named(grid.row(0)[0]) in SETTINGS
    ):
        heading_line = 0
    if heading_line is None and table in PLACE_TABLES and starts_with_address(grid):
        heading_line = 0
    is_matrix = table in ("distances", "rates") or (table == "jobs" and is_chart(glance(grid, heading_line)))
    body = find_body(grid, heading_line, numbers_as_headings=is_matrix)
    body = corrected(body, choices.corrections)
    reading = Reading(body, choices, offered_roles=roles_of(table, with_sites), joined=joined)
    if grid.encoding_guess:
        reading.remark(f"read as {grid.encoding_guess}. {reading.way_out('encoding')}")
    for remark in body.remarks:
        reading.remark(remark)
    return reading


def read_body(reading: Reading, scenario: Scenario, needs_positions: bool, by_product: bool) -> None:
    body, grid, table = reading.body, reading.body.grid, reading.choices.table
    if not len(body):
        return
    cause = f"it has more cells than headings. Put a cell that holds '{grid.delimiter}' in quotation marks."
    reading.reject(np.flatnonzero(body.overlong), "", cause)
    if table == "settings":
        read_settings(reading)
    elif table == "distances":
        read_distances(reading, scenario)
    elif table == "jobs" and is_chart(body):
        read_chart(reading, scenario)
    elif table in _SUPPLY_READERS:
        _SUPPLY_READERS[table](reading, scenario)
    elif table == "plants" or (table == "clients" and by_product):
        (read_plants if table == "plants" else read_clients)(reading, scenario, needs_positions)
    else:
        assign_roles(reading)
        read_records(reading, scenario, needs_positions)
    if table == "links" and reading.tables:
        add_linked_places(reading, scenario)
    report_layout(reading)
    if not reading.choices.in_window:
        _say_columns_used(reading)


def _say_columns_used(reading: Reading) -> None:
    roles = dict(reading.roles)
    if "town" not in reading.doubts:  # no town was looked up, but its name may name the row
        town, *_ = [roles.pop(role, "") for role in ("town", "region", "country", "postcode")]
        roles = {"name": town} | roles if town else roles
    if meanings(roles.get("name", "")).get("name", HINT) < HINT:
        del roles["name"]
    if reading.summed:
        del roles["demand"]
    if reading.joined:
        roles.pop("id", "")
    renamed = [
        f"{heading} as {role}"
        for role, heading in roles.items()
        if meanings(heading).get(role, ALIAS) >= ALIAS
    ]
    if renamed and not reading.is_matrix:
        reading.remark(f"read {listing(renamed, 20)}.", role=COLUMNS_USED)
