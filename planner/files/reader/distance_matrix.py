"""Distances as a matrix, with the sites on either side, and perhaps demands or capacities in its margins."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from planner.domain.arrays import Floats, Texts, texts
from planner.domain.column import Column
from planner.domain.references import homes
from planner.domain.scenario import Scenario
from planner.domain.schema import INPUT_TABLES
from planner.domain.table import Table
from planner.domain.wording import listing
from planner.files.numbers import is_dash
from planner.files.reader.cells import read_numbers
from planner.files.reader.grid import as_texts, require_within_limits
from planner.files.reader.headings import HINT, meanings, plain_words, unit_in
from planner.files.reader.matrix_sides import (
    DISTANCE_COLUMNS,
    OTHER_SIDE,
    side_of_rows,
)
from planner.files.reader.merging import merged
from planner.files.reader.no_route import blank_if_no_route, holds_numbers
from planner.files.reader.options import Reading
from planner.files.reader.references import ids_for, share_known, with_ids
from planner.files.reader.unlisted_places import add_distant_places

_MARGINS = {"demand": "client", "penalty": "client"} | dict.fromkeys(
    ("opening_cost", "handling_cost", "capacity"), "site"
)
_NO_DISTANCES = re.compile(r"(grand )?total|sum|average|mean|min(imum)?|max(imum)?|nearest|closest")


def share_of_places(keys: list[str], scenario: Scenario) -> float:
    return max(share_known(keys, DISTANCE_COLUMNS[role], scenario) for role in OTHER_SIDE)


def margin_role(label: str) -> str:
    """What a row or column holds, if it is not a place's distances; 'other' if it is of no use here."""
    ranks = meanings(label)
    role = next(
        (role for role in _MARGINS if ranks.get(role, HINT) < HINT or role in plain_words(label).split()), ""
    )
    known = any(ranks.get(name, HINT) < HINT for name in ("lat", "lon", "id", "postcode"))
    is_other = (known and len(label) > 1) or _NO_DISTANCES.fullmatch(plain_words(label))
    return role or "other" * bool(is_other)


def read_matrix(reading: Reading, scenario: Scenario) -> None:
    body = reading.body
    corner, across, beside = _matrix_columns(reading, scenario)
    labels = as_texts(body.columns[corner])
    strangers = set(labels[[*range(min(3, len(body))), *range(-min(4, len(body)), 0)]].tolist())
    strangers -= _places_among(strangers, scenario)
    beneath = {row: role for row, key in enumerate(labels) if key in strangers and (role := margin_role(key))}
    rows = np.delete(np.arange(len(body)), list(beneath))
    if not across or not len(rows):
        reading.refuse("found no distances in it.")
        return
    require_within_limits(f"{body.grid.origin}, as a list of pairs,", len(body) * len(across), 1)
    down, top = labels[rows], texts(across)
    numbers = _numbers(reading, across, labels)
    margins = {
        "down": {
            role: read_numbers(reading, {role: (_margin(role), body.columns[h])})[role][rows]
            for role, h in beside.items()
        },
        "top": {role: numbers[row] for row, role in beneath.items() if role in _MARGINS},
    }
    implied = [
        *(_MARGINS[role] for role in margins["down"]),
        *(OTHER_SIDE[_MARGINS[role]] for role in margins["top"]),
    ]
    lengths = numbers[rows]
    side = side_of_rows(reading, scenario, corner, (down, top, lengths), implied)
    reading.roles, reading.offered_roles, reading.is_matrix = {side: corner}, tuple(OTHER_SIDE), True
    reading.unit_headings = {"distance": corner if unit_in(corner) else body.grid.title, **beside}
    reading.unit_headings |= {role: labels[row] for row, role in beneath.items() if role in _MARGINS}
    ids = {
        side: with_ids(reading, DISTANCE_COLUMNS[side], down, scenario),
        OTHER_SIDE[side]: with_ids(reading, DISTANCE_COLUMNS[OTHER_SIDE[side]], top, scenario),
    }
    keys = {side: np.repeat(ids[side], len(top)), OTHER_SIDE[side]: np.tile(ids[OTHER_SIDE[side]], len(down))}
    listed, lines = ~np.isnan(lengths.ravel()), np.repeat(body.lines[rows], len(top))
    columns = {role: keys[role][listed] for role in OTHER_SIDE} | {"distance": lengths.ravel()[listed]}
    reading.tables.append(Table("distances", columns, origin=body.grid.origin, lines=lines[listed]))
    add_distant_places(reading, scenario)
    for role, values in ((side, margins["down"]), (OTHER_SIDE[side], margins["top"])):
        add_margins(reading, scenario, role, ids[role], values)


def _margin(role: str) -> Column:
    return INPUT_TABLES[f"{_MARGINS[role]}s"][role]


def _places_among(keys: Iterable[str], scenario: Scenario) -> set[str]:
    return {key for role in OTHER_SIDE for key in ids_for(keys, homes(scenario, DISTANCE_COLUMNS[role]))}


def _matrix_columns(reading: Reading, scenario: Scenario) -> tuple[str, list[str], dict[str, str]]:
    """The column that names the rows, the columns of distances, and the column for each other role."""
    body = reading.body
    places = _places_among(body.columns, scenario)
    wordy = [
        heading for heading in body.columns if heading not in places and not holds_numbers(body, heading)
    ]
    corner = next(iter(body.columns))
    if wordy and (corner in places or not share_of_places(body.sample(corner), scenario)):
        corner = wordy[0]
    others = [heading for heading in body.columns if heading != corner]
    roles = {h: "other" if h in wordy else margin_role(h) for h in others if h not in places}
    beside = {role: heading for heading, role in reversed(roles.items()) if role in _MARGINS}
    if unused := [heading for heading, role in roles.items() if role and heading not in beside.values()]:
        reading.remark(f"passed over {listing(unused)}: it holds no distances.")
    return corner, [heading for heading in others if not roles.get(heading)], beside


def _numbers(reading: Reading, across: list[str], labels: Texts) -> Floats:
    """Read as one long column, row by row, so that all have one decimal mark."""
    body = reading.body
    cells = np.column_stack([body.columns[heading] for heading in across])
    column_of = {heading: k for k, heading in enumerate(across)}
    for row, label in enumerate(labels.tolist()):
        if label in column_of and is_dash(str(cells[row, column_of[label]])):
            cells[row, column_of[label]] = "0"  # from a place to itself
    long = Reading(replace(body, lines=np.repeat(body.lines, len(across))), reading.choices)
    lengths = read_numbers(
        long, {"distance": (DISTANCE_COLUMNS["distance"], blank_if_no_route(cells.ravel()))}
    )
    for problem in long.problems:
        rows = tuple(row // len(across) for row in problem.rows)
        column = f", column {across[problem.rows[0] % len(across)]}: distance" if rows else ": distance"
        reading.problems.append(
            replace(problem, message=problem.message.replace(": distance", column, 1), rows=rows)
        )
    reading.bad |= long.bad.reshape(cells.shape).any(axis=1)
    reading.doubts |= long.doubts
    reading.cell_units |= long.cell_units
    return lengths["distance"].reshape(cells.shape)


def add_margins(
    reading: Reading, scenario: Scenario, side: str, ids: Texts, values: dict[str, Floats]
) -> None:
    name = f"{side}s"
    for role in [role for role in values if _MARGINS[role] != side or scenario[name].filled(role).any()]:
        heading = reading.unit_headings.pop(role)
        reading.warn(
            f"{heading} is not read: the {_MARGINS[role]}s have their own, or are on the other side."
        )
        del values[role]
    if values:
        reading.tables = [table for table in reading.tables if table.name != name]
        known = scenario[name].rows_of(ids) >= 0 if len(scenario[name]) else ids != ""
        table = Table(name, {"id": ids, **values}).take(known)
        if name == "sites" and scenario.sites_implied and share_known(ids, DISTANCE_COLUMNS[side], scenario):
            table = merged(scenario.candidates, table, "update")
        reading.tables.append(table)
