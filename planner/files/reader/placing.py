"""Places the rows that have no coordinates."""

import numpy as np

from planner.domain.arrays import Array, Bools
from planner.domain.scenario import Scenario
from planner.domain.schema import POSITION_COLUMNS
from planner.files.reader.merging import rows_before
from planner.files.reader.options import Reading

_ENOUGH_NAMES = 5  # fewer may all be towns by chance


def place_the_rest(reading: Reading, columns: dict[str, Array], scenario: Scenario) -> None:
    def unplaced() -> Bools:
        lacking = ~reading.bad
        for name in columns.keys() & set(POSITION_COLUMNS):
            lacking &= np.isnan(columns[name])
        if reading.choices.mode == "update":
            lacking &= (
                rows_before(scenario, reading.choices.table, reading.choices).rows_of(columns["id"]) < 0
            )
        return lacking

    roles = reading.roles
    if not unplaced().any():
        return
    if "x" not in columns or np.isnan(columns["x"]).all():
        from planner.files.reader.town_lookup import look_like_towns, place_by_town

        may_guess = "name" in roles and not {"town", "name"} & reading.choices.columns.keys()
        may_guess &= len(reading.body) >= _ENOUGH_NAMES or bool(roles.keys() & {"region", "country"})
        if "town" not in roles and may_guess and look_like_towns(reading.body.sample(roles["name"])):
            roles["town"] = roles.pop("name")
        if "town" in roles:
            place_by_town(reading, columns, unplaced())
    rows = np.flatnonzero(unplaced())
    if len(rows) == len(reading.body):
        reading.remark(f"found no coordinates or towns, so it needs distances. {reading.way_out('columns')}")
    elif len(rows) and (reading.choices.skip_bad_rows or reading.choices.in_window):
        reading.reject(rows, "", "it has no position. Enter its coordinates, or its town.")
