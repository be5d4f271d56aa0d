"""Distances in long form or as a matrix, with the sites on either side."""

from dataclasses import replace

import numpy as np

from planner.domain.references import homes
from planner.domain.scenario import Scenario
from planner.domain.schema import INPUT_TABLES
from planner.domain.table import Table
from planner.files.reader.cells import read_numbers
from planner.files.reader.column_mapping import assign_roles
from planner.files.reader.distance_matrix import add_margins, read_matrix, share_of_places
from planner.files.reader.grid import as_texts
from planner.files.reader.header_detection import Body
from planner.files.reader.headings import ALIAS, HINT, meanings
from planner.files.reader.matrix_sides import side_named, turning_fix
from planner.files.reader.no_route import blank_if_no_route, holds_numbers
from planner.files.reader.options import Reading
from planner.files.reader.order_lines import Groups
from planner.files.reader.records import read_records
from planner.files.reader.references import ids_for, share_known
from planner.files.reader.roles import free_headings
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
    is_open = _settle_direction(reading, scenario)
    _without_no_route(reading)
    read_records(reading, scenario, needs_positions=False)
    if reading.tables:
        if is_open:
            _query_direction(reading, scenario)
        add_distant_places(reading, scenario)
        _join_demand(reading, scenario)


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
    numeric = [heading for heading in across[:8] if holds_numbers(body, heading)]
    all_numeric = bool(across) and numeric[:5] == across[:5]
    names_rows = bool(across) and len(set(next(iter(body.columns.values())).tolist())) == len(body)
    return (all_numeric and len(across) > 4) or (names_rows and (all_numeric or len(numeric) > 2))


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


def _fit(reading: Reading, scenario: Scenario, site: str, client: str) -> float:
    """How well these columns' keys are those of the sites and clients, and all of them."""
    total = 0.0
    for role, heading in (("site", site), ("client", client)):
        keys, tables = set(as_texts(reading.body.columns[heading]).tolist()), homes(scenario, _COLUMNS[role])
        known = len(ids_for(keys, tables))
        total += known / len(keys) + 0.001 * known / max(1, len(tables[0]))
    return total


def _settle_direction(reading: Reading, scenario: Scenario) -> bool:
    """'From' and 'to' do not say which is the site, so the ids must. Whether they leave it open."""
    roles = reading.roles
    if not _OTHER.keys() <= roles.keys() or reading.choices.columns.keys() & _OTHER.keys():
        return False
    if any(side_named(roles[role]) == role for role in _OTHER):
        return False
    site, client = roles["site"], roles["client"]
    as_read, turned = _fit(reading, scenario, site, client), _fit(reading, scenario, client, site)
    if turned > as_read:
        roles |= {"site": client, "client": site}
    return turned == as_read


def _query_direction(reading: Reading, scenario: Scenario) -> None:
    table, heading = reading.tables[0], reading.roles["site"]
    sites, clients = (table.raw(role).tolist() for role in _OTHER)
    if set(sites) == set(clients):
        forth = dict(zip(zip(sites, clients, strict=True), table.raw("distance").tolist(), strict=True))
        if not len(scenario["sites"]) or all(forth.get(pair[::-1]) == km for pair, km in forth.items()):
            return  # among one set of places, goods go from 'from' to 'to'
    unlisted = not len(scenario.clients) and not len(scenario["sites"])
    text = f"{heading} is read as the sites, but its ids would fit the other way too."
    fix = turning_fix(f"Take {heading} as the clients", unlisted)
    reading.warn(f"{text} {reading.how_to_choose('client', heading)}", fix=fix)


def _join_demand(reading: Reading, scenario: Scenario) -> None:
    """Some exports repeat each client's demand beside its distances."""
    table, body = reading.tables[0], reading.body
    heading = next((h for h in free_headings(reading) if meanings(h).get("demand", HINT) < HINT), "")
    if heading not in table.columns or scenario.clients.filled("demand").any():
        return
    pairs = Groups.by(np.flatnonzero(~reading.bad & table.filled("client")), table.raw("client"))
    if not pairs.agree(body.columns[heading]) or not holds_numbers(body, heading):
        return
    demand = read_numbers(reading, {"demand": (INPUT_TABLES["clients"]["demand"], body.columns[heading])})
    rest = {key: cells for key, cells in table.columns.items() if key != heading}
    reading.tables[0] = Table(table.name, rest, origin=table.origin, lines=table.lines)
    reading.unit_headings["demand"] = heading
    add_margins(
        reading,
        scenario,
        "client",
        table.raw("client")[pairs.first],
        {"demand": demand["demand"][pairs.first]},
    )
    reading.remark(f"{heading} is read as each client's demand.")
