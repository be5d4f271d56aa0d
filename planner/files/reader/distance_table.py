"""Distances in long form or as a matrix, with the sites on either side."""

from dataclasses import replace

import numpy as np

from planner.domain.arrays import Texts, texts
from planner.domain.references import homes
from planner.domain.scenario import Scenario
from planner.domain.schema import INPUT_TABLES
from planner.domain.table import Table
from planner.domain.wording import counted, listing
from planner.files.reader.cells import read_numbers
from planner.files.reader.column_mapping import assign_roles, find_heading, free_headings
from planner.files.reader.grid import as_texts, require_within_limits
from planner.files.reader.header_detection import Body, readings_as_number
from planner.files.reader.headings import ALIAS, HINT, meanings, plain_words
from planner.files.reader.options import Reading
from planner.files.reader.records import read_records
from planner.files.reader.references import ids_for, share_known, with_ids

_COLUMNS = INPUT_TABLES["distances"]
_DISTANCE = _COLUMNS["distance"]
_OTHER = {"site": "client", "client": "site"}


def read_distances(reading: Reading, scenario: Scenario) -> None:
    given = reading.choices.columns
    if not given.get("distance") and is_matrix(reading.body, scenario):
        _read_matrix(reading, scenario)
    else:
        assign_roles(reading)
        _ends_by_cells(reading, scenario)
        if (
            "distance" not in {*reading.roles, *given}
            and len(reading.roles) == 2
            and len(free_headings(reading)) == 1
        ):
            reading.roles["distance"] = free_headings(reading)[0]
        if "distance" not in reading.roles:
            reading.refuse(f"found no column for distance. {reading.way_out('columns')}")
            return
        read_records(reading, scenario, needs_positions=False)
    if reading.tables:
        _add_unlisted_places(reading, scenario)


def is_matrix(body: Body, scenario: Scenario) -> bool:
    """Whether the headings after the first are places, rather than names of columns."""
    across = list(body.columns)[1:]
    if headings_are_places(body, scenario):
        return True
    named = {role for heading in body.columns for role, rank in meanings(heading).items() if rank < HINT}
    if {"site", "client"} <= named or any(
        meanings(heading).get("distance", HINT) < HINT for heading in across
    ):
        return False
    if not across or not all(_holds_numbers(body, heading) for heading in across[:5]):
        return False
    return len(across) > 4 or len(set(next(iter(body.columns.values())).tolist())) == len(body)


def headings_are_places(body: Body, scenario: Scenario) -> bool:
    across = [heading for heading in body.columns if _holds_numbers(body, heading)]
    return max(_share_of_places(headings, scenario) for headings in (across, across[1:])) > 0.5


def _ends_by_cells(reading: Reading, scenario: Scenario) -> None:
    """Unless the headings are just 'site' and 'client', the ids in a column tell which it is."""
    body, roles = reading.body, reading.roles
    sure = {role for role in _OTHER if role in roles and meanings(roles[role]).get(role, HINT) < ALIAS}
    for role in [role for role in _OTHER if role not in sure and role not in reading.choices.columns]:
        taken = {
            roles.get("distance"),
            *(roles.get(other) for other in sure | reading.choices.columns.keys()),
        }
        headings = sorted((h for h in body.columns if h not in taken), key=lambda h: h != roles.get(role))[
            :20
        ]
        shares = {
            heading: share_known(body.sample(heading), _COLUMNS[role], scenario) for heading in headings
        }
        best = max(shares, key=lambda heading: shares[heading], default="")
        if best and shares[best] > 0.5:
            if roles.get(_OTHER[role]) == best:
                del roles[_OTHER[role]]
                roles |= {_OTHER[role]: roles[role]} if role in roles else {}
            roles[role] = best
            sure.add(role)


def _matrix_columns(reading: Reading, scenario: Scenario) -> tuple[str, list[str]]:
    """The column that names the rows, and the columns of distances."""
    body = reading.body
    places = {key for role in _OTHER for key in ids_for(body.columns, homes(scenario, _COLUMNS[role]))}
    wordy = [
        heading for heading in body.columns if heading not in places and not _holds_numbers(body, heading)
    ]
    corner = next(iter(body.columns))
    if wordy and (corner in places or not _share_of_places(body.sample(corner), scenario)):
        corner = wordy[0]
    if unused := [heading for heading in wordy if heading != corner]:
        reading.remark(f"passed over {listing(unused)}: it holds no distances.")
    return corner, [heading for heading in body.columns if heading != corner and heading not in wordy]


def _holds_numbers(body: Body, heading: str) -> bool:
    return any(map(readings_as_number, body.sample(heading)[:20] or ["0"]))


def _share_of_places(keys: list[str], scenario: Scenario) -> float:
    return max(share_known(keys, _COLUMNS[role], scenario) for role in _OTHER)


def _read_matrix(reading: Reading, scenario: Scenario) -> None:
    body = reading.body
    corner, across = _matrix_columns(reading, scenario)
    if not across:
        reading.refuse("found no distances in it.")
        return
    require_within_limits(f"{body.grid.origin}, as a list of pairs,", len(body) * len(across), 1)
    down, top = as_texts(body.columns[corner]), texts(across)
    # As one long column, row by row, so that it is read with one decimal mark.
    cells = np.column_stack([body.columns[heading] for heading in across]).ravel()
    long = Reading(replace(body, lines=np.repeat(body.lines, len(across))), reading.choices)
    lengths = read_numbers(long, {"distance": (_DISTANCE, cells)})["distance"]
    for problem in long.problems:
        rows = tuple(row // len(across) for row in problem.rows)
        column = f", column {across[problem.rows[0] % len(across)]}: distance" if rows else ": distance"
        reading.problems.append(
            replace(problem, message=problem.message.replace(": distance", column, 1), rows=rows)
        )
    reading.bad |= long.bad.reshape(len(body), len(across)).any(axis=1)
    reading.doubts |= long.doubts
    reading.units |= long.units

    side = _side_of_rows(reading, scenario, corner, top, lengths.reshape(len(body), len(across)))
    reading.roles, reading.offered_roles, reading.is_matrix = {side: corner}, tuple(_OTHER), True
    keys = {
        side: np.repeat(with_ids(reading, _COLUMNS[side], down, scenario), len(across)),
        _OTHER[side]: np.tile(with_ids(reading, _COLUMNS[_OTHER[side]], top, scenario), len(body)),
    }
    listed = ~np.isnan(lengths)
    columns = {"site": keys["site"][listed], "client": keys["client"][listed], "distance": lengths[listed]}
    reading.tables.append(Table("distances", columns, origin=body.grid.origin, lines=long.body.lines[listed]))


def _side_of_rows(reading: Reading, scenario: Scenario, corner: str, top: Texts, lengths: np.ndarray) -> str:
    body, given = reading.body, reading.choices.columns
    down = as_texts(body.columns[corner])
    for role in _OTHER:
        if given.get(role) and find_heading(body, given[role]) == corner:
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
    first_word = next(iter(plain_words(corner).split()), "").removesuffix("s")
    named = [role for role in _OTHER if role in meanings(first_word)]
    if fit["site"] != fit["client"]:
        side, doubt = max(fit, key=lambda role: fit[role]), ""
    else:
        symmetric = np.array_equal(down, top) and np.allclose(lengths, lengths.T, equal_nan=True)
        side = named[0] if named else "client" if len(down) > len(top) else "site"
        doubt = (
            ""
            if named or symmetric
            else f" Its ids would fit the other way too. {reading.way_out('columns')}"
        )
    reading.remark(
        f"read as a matrix with a row for each {side} and a column for each {_OTHER[side]}.{doubt}"
    )
    return side


def _add_unlisted_places(reading: Reading, scenario: Scenario) -> None:
    """With no table of sites, or of clients, the distances alone may name them."""
    for role, name in (("client", "clients"), ("site", "sites")):
        ids = [key for key in dict.fromkeys(reading.tables[0].raw(role).tolist()) if key]
        if (
            len(scenario[name])
            or not ids
            or (role == "site" and share_known(ids, _COLUMNS[role], scenario) > 0)
        ):
            continue
        reading.tables.append(Table(name, {"id": texts(ids)}))
        reading.remark(
            f"there is no table of {name}, so its {counted(len(ids), role)} are added: {listing(ids, 4)}."
        )
