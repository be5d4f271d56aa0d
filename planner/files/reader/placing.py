"""Places the rows that have no coordinates."""

import numpy as np

from planner.domain.arrays import Array, Bools, Floats
from planner.domain.scenario import Scenario
from planner.domain.schema import PLACE_TABLES, POSITION_COLUMNS
from planner.files.reader.address_columns import settle_address_columns
from planner.files.reader.merging import rows_before
from planner.files.reader.options import Reading
from planner.files.reader.town_lookup import place_by_address


def place_the_rest(reading: Reading, columns: dict[str, Array], scenario: Scenario) -> None:
    choices = reading.choices

    def unplaced() -> Bools:
        lacking = ~reading.bad
        for name in columns.keys() & set(POSITION_COLUMNS):
            lacking &= np.isnan(columns[name])
        if choices.mode == "update" and "id" in columns:
            lacking &= rows_before(scenario, choices.table, choices).rows_of(columns["id"]) < 0
        return lacking

    if not unplaced().any():
        return
    if "x" not in columns or np.isnan(columns["x"]).all():
        settle_address_columns(reading)
        if reading.roles.keys() & {"town", "postcode"}:
            place_by_address(reading, columns, unplaced(), _known_positions(columns, scenario))
    rows = np.flatnonzero(unplaced())
    if len(rows) == len(reading.body):
        way_out = reading.way_out("columns")
        reading.remark(f"found no coordinates, towns or postcodes, so it needs distances. {way_out}")
    elif len(rows) and (choices.skip_bad_rows or choices.in_window):
        reading.reject(rows, "", "it has no position. Enter its coordinates, town or postcode.")


def _known_positions(columns: dict[str, Array], scenario: Scenario) -> Floats:
    known = [np.column_stack([scenario[name].raw("lon"), scenario[name].raw("lat")]) for name in PLACE_TABLES]
    if "lat" in columns and "lon" in columns:
        known.append(np.column_stack([columns["lon"], columns["lat"]]))
    return np.concatenate(known)
