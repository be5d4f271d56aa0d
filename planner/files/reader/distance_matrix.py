"""Distances as a matrix, with the sites on either side, and perhaps demands or capacities in its margins."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from planner.domain.arrays import Array, Floats, Texts, texts
from planner.domain.column import Column
from planner.domain.errors import Fix
from planner.domain.references import homes
from planner.domain.scenario import Scenario
from planner.domain.schema import INPUT_TABLES
from planner.domain.table import Table
from planner.domain.wording import listing
from planner.files.numbers import is_dash
from planner.files.reader.cells import read_numbers
from planner.files.reader.column_mapping import find_heading
from planner.files.reader.grid import as_texts, require_within_limits
from planner.files.reader.header_detection import Body, readings_as_number
from planner.files.reader.headings import HINT, meanings, plain_words, unit_in
from planner.files.reader.merging import merged
from planner.files.reader.options import Reading
from planner.files.reader.references import ids_for, share_known, with_ids
from planner.files.reader.unlisted_places import add_distant_places

DIRECTIONS = ("from", "to", "origin", "destination", "source", "target")
_COLUMNS = INPUT_TABLES["distances"]
_OTHER = {"site": "client", "client": "site"}
_MARGINS = {"demand": "client", "penalty": "client"} | dict.fromkeys(
    ("opening_cost", "handling_cost", "capacity"), "site"
)
_SIDE_WORDS = dict.fromkeys(("plant", "hub", "lager", "candidate"), "site") | dict.fromkeys(
    ("cliente", "kunde", "kunden"), "client"
)
_NO_DISTANCES = re.compile(r"(grand )?total|sum|average|mean|min(imum)?|max(imum)?|nearest|closest")
_NO_ROUTE = {"na", "n/a", "nan", "null", "none", "inf", "+inf", "infinity", "∞", "<null>", "<na>", "no route"}


def blank_if_no_route(cells: Array) -> Array:
    words = {
        c
        for c in set(cells.tolist())
        if type(c) is str and (c.lower() in _NO_ROUTE or (len(c) < 4 and is_dash(c)))
    }
    return texts("" if cell in words else cell for cell in cells.tolist()) if words - {""} else cells


def holds_numbers(body: Body, heading: str) -> bool:
    sample = [cell for cell in body.sample(heading) if cell.lower() not in _NO_ROUTE and not is_dash(cell)]
    return any(map(readings_as_number, sample[:20] or ["0"]))


def share_of_places(keys: list[str], scenario: Scenario) -> float:
    return max(share_known(keys, _COLUMNS[role], scenario) for role in _OTHER)


def turning_fix(label: str, with_places: bool) -> Fix:
    columns = (("distances", "site", "client"), ("distances", "client", "site"))
    return Fix(label, columns=columns, swapped_tables=("sites", "clients") if with_places else ())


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
        *(_OTHER[_MARGINS[role]] for role in margins["top"]),
    ]
    lengths = numbers[rows]
    side = _side_of_rows(reading, scenario, corner, (down, top, lengths), implied)
    reading.roles, reading.offered_roles, reading.is_matrix = {side: corner}, tuple(_OTHER), True
    reading.unit_headings = {"distance": corner if unit_in(corner) else body.grid.title, **beside}
    reading.unit_headings |= {role: labels[row] for row, role in beneath.items() if role in _MARGINS}
    ids = {
        side: with_ids(reading, _COLUMNS[side], down, scenario),
        _OTHER[side]: with_ids(reading, _COLUMNS[_OTHER[side]], top, scenario),
    }
    keys = {side: np.repeat(ids[side], len(top)), _OTHER[side]: np.tile(ids[_OTHER[side]], len(down))}
    listed, lines = ~np.isnan(lengths.ravel()), np.repeat(body.lines[rows], len(top))
    columns = {role: keys[role][listed] for role in _OTHER} | {"distance": lengths.ravel()[listed]}
    reading.tables.append(Table("distances", columns, origin=body.grid.origin, lines=lines[listed]))
    add_distant_places(reading, scenario)
    for role, values in ((side, margins["down"]), (_OTHER[side], margins["top"])):
        add_margins(reading, scenario, role, ids[role], values)


def _margin(role: str) -> Column:
    return INPUT_TABLES[f"{_MARGINS[role]}s"][role]


def _places_among(keys: Iterable[str], scenario: Scenario) -> set[str]:
    return {key for role in _OTHER for key in ids_for(keys, homes(scenario, _COLUMNS[role]))}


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
    lengths = read_numbers(long, {"distance": (_COLUMNS["distance"], blank_if_no_route(cells.ravel()))})
    for problem in long.problems:
        rows = tuple(row // len(across) for row in problem.rows)
        column = f", column {across[problem.rows[0] % len(across)]}: distance" if rows else ": distance"
        reading.problems.append(
            replace(problem, message=problem.message.replace(": distance", column, 1), rows=rows)
        )
    reading.bad |= long.bad.reshape(cells.shape).any(axis=1)
    reading.doubts |= long.doubts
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
        if name == "sites" and scenario.sites_implied and share_known(ids, _COLUMNS[side], scenario):
            table = merged(scenario.candidates, table, "update")
        reading.tables.append(table)


def side_named(label: str) -> str:
    """'Depot 3' is a site, and 'Customers' are clients."""
    word = plain_words(label).partition(" ")[0].removesuffix("s")
    if word in DIRECTIONS:
        return ""
    return _SIDE_WORDS.get(word) or next((role for role in _OTHER if role in meanings(word)), "")


def _side_of_rows(
    reading: Reading, scenario: Scenario, corner: str, matrix: tuple[Texts, Texts, Floats], implied: list[str]
) -> str:
    """As the user says; else by the ids, the margins or the words; else the longer side holds the clients."""
    (down, top, lengths), given = matrix, reading.choices.columns
    for role in _OTHER:
        if given.get(role) and find_heading(reading.body, given[role]) == corner:
            return role
    fit = {
        role: share_known(down, _COLUMNS[role], scenario) + share_known(top, _COLUMNS[other], scenario)
        for role, other in _OTHER.items()
    }
    if scenario.sites_implied and max(fit.values()) <= 1.5:  # the side that names no client holds the sites
        fit = {
            "client": share_known(down, _COLUMNS["client"], scenario),
            "site": share_known(top, _COLUMNS["client"], scenario),
        }
    alike = set(down.tolist()) == set(top.tolist())
    clues = [
        max(fit, key=lambda role: fit[role]) if fit["site"] != fit["client"] else "",
        *implied,
        side_named(corner),
    ]
    if alike:
        first_word = plain_words(corner).partition(" ")[0]
        symmetric = np.array_equal(down, top) and np.allclose(lengths, lengths.T, equal_nan=True)
        clues += [*(role for role in _OTHER if role in meanings(first_word)), "site" * symmetric]
    else:
        clues += [side_named(down[0]), _OTHER.get(side_named(top[0]), "")]
    side = next(filter(None, clues), "client" if len(down) > len(top) else "site")
    other = _OTHER[side]
    text = f"read as a matrix with a row for each {side} and a column for each {other}."
    if any(clues):
        reading.remark(text)
    else:
        with_places = not len(scenario.clients) and not len(scenario["sites"])
        fix = turning_fix(f"Take the rows as {other}s", with_places) if with_places or alike else None
        way_out = reading.how_to_choose(other, corner)
        reading.warn(f"{text} Its ids would fit the other way too. {way_out}", fix=fix)
    return side
