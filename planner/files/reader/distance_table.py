"""Distances in long form or as a matrix, with the sites on either side."""

from dataclasses import replace

from planner.domain.scenario import Scenario
from planner.domain.schema import INPUT_TABLES
from planner.files.reader.column_mapping import assign_roles, free_headings
from planner.files.reader.distance_matrix import (
    DIRECTIONS,
    blank_if_no_route,
    holds_numbers,
    read_matrix,
    share_of_places,
    turning_fix,
)
from planner.files.reader.header_detection import Body
from planner.files.reader.headings import ALIAS, HINT, meanings, plain_words
from planner.files.reader.options import Reading
from planner.files.reader.records import read_records
from planner.files.reader.references import share_known
from planner.files.reader.unlisted_places import add_distant_places

_COLUMNS = INPUT_TABLES["distances"]
_OTHER = {"site": "client", "client": "site"}


def read_distances(reading: Reading, scenario: Scenario) -> None:
    given = reading.choices.columns
    if not given.get("distance") and is_matrix(reading.body, scenario):
        read_matrix(reading, scenario)
        return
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
    _without_no_route(reading)
    read_records(reading, scenario, needs_positions=False)
    if reading.tables:
        _query_direction(reading, scenario)
        add_distant_places(reading, scenario)


def is_matrix(body: Body, scenario: Scenario) -> bool:
    """Whether the headings after the first are places, rather than names of columns."""
    across = [h for h in list(body.columns)[1:] if holds_numbers(body, h) or "name" not in meanings(h)]
    if headings_are_places(body, scenario):
        return True
    named = {role for heading in body.columns for role, rank in meanings(heading).items() if rank < HINT}
    if {"site", "client"} <= named or any(
        meanings(heading).get("distance", HINT) < HINT and holds_numbers(body, heading)
        for heading in body.columns
    ):
        return False
    if not across or not all(holds_numbers(body, heading) for heading in across[:5]):
        return False
    return len(across) > 4 or len(set(next(iter(body.columns.values())).tolist())) == len(body)


def headings_are_places(body: Body, scenario: Scenario) -> bool:
    across = [heading for heading in body.columns if holds_numbers(body, heading)]
    return max(share_of_places(headings, scenario) for headings in (across, across[1:])) > 0.5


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


def _without_no_route(reading: Reading) -> None:
    heading = reading.roles["distance"]
    columns = {**reading.body.columns, heading: blank_if_no_route(reading.body.columns[heading])}
    reading.body = replace(reading.body, columns=columns)


def _query_direction(reading: Reading, scenario: Scenario) -> None:
    """'From' and 'to' do not say which is the site, and with no list of either, nor do the ids."""
    roles, table = reading.roles, reading.tables[0]
    vague = all(plain_words(roles[role]).partition(" ")[0] in DIRECTIONS for role in _OTHER)
    chosen = reading.choices.columns.keys() & _OTHER.keys()
    unlisted = not len(scenario.clients) and not len(scenario["sites"])
    if vague and unlisted and not chosen and set(table.raw("site")) != set(table.raw("client")):
        text = f"{roles['site']} is read as the sites, but its ids would fit the other way too."
        way_out = reading.how_to_choose("client", roles["site"])
        reading.warn(f"{text} {way_out}", fix=turning_fix(f"Take {roles['site']} as the clients", True))
