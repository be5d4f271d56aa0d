"""Joins a table that only adds to the places of another, such as their demand, by a key that both hold."""

from dataclasses import replace

import numpy as np

from planner.domain.arrays import Array, texts
from planner.domain.errors import Notice, warning
from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.domain.wording import counted, listing
from planner.files.reader.grid import as_texts
from planner.files.reader.header_detection import Body
from planner.files.reader.headings import ALIAS, HINT, is_about_lines, meanings, roles_among
from planner.files.reader.options import Reading
from planner.files.reader.references import ids_for

POSITIONS = {"lat", "x", "town", "postcode"}
JOINED = {"clients": {"demand", "penalty"}, "sites": {"opening_cost", "handling_cost", "capacity"}}
"""What another sheet may add to each table, besides positions."""


def key_heading(body: Body, places: Table) -> str:
    """The column whose cells are most surely ids or names of `places`, or ''."""

    def merit(heading: str) -> tuple[bool, float]:
        ranks, keys = meanings(heading), set(body.sample(heading))
        named = bool(ranks.keys() & {"id", "name", "client", "site"})
        if not keys or is_about_lines(heading) or (not named and ranks.keys() - {"town", "postcode"}):
            return False, 0.0
        known = len(ids_for(keys, [places]))
        share = known / min(len(keys), len(places))
        if share <= 0.5 or (
            not named and all(map(str.isdigit, keys)) and heading != next(iter(body.columns))
        ):
            return False, 0.0
        return places.name.removesuffix("s") in ranks or ALIAS <= ranks.get("id", 0) < HINT, share

    merits = {heading: merit(heading) for heading in list(body.columns)[:30]} if len(places) else {}
    best = max(merits, key=lambda heading: merits[heading], default="")
    return best if best and merits[best][1] else ""


def adds_to(body: Body, places: Table) -> bool:
    """Whether it has something that `places` lack, rather than more places of the same kind."""
    roles = roles_among(body.columns)
    if not (places.filled("lat") | places.filled("x")).any() and roles & POSITIONS:
        return True
    brought = roles & JOINED.get(places.name, set())
    lacking = any(not places.filled(role).any() for role in brought)
    return not roles & {"lat", "x"} and (lacking or (bool(brought) and not roles & POSITIONS))


def match_keys(reading: Reading, columns: dict[str, Array], places: Table) -> None:
    """Turns the keys into ids. A list of positions may hold other places too; any other stranger is bad."""
    keys = as_texts(reading.body.columns[reading.roles["id"]]).tolist()
    found = ids_for(keys, [places])
    columns["id"] = texts(map(found.get, keys, keys))
    if places.filled("name").any():
        columns.pop("name", None)
    unknown = np.flatnonzero([key not in found for key in keys])
    if not reading.roles.keys() & JOINED[places.name]:
        reading.bad[unknown] = True
    else:
        where = places.origin or places.name
        reading.reject(
            unknown, "id", lambda row: f"'{keys[row]}' is not in {where}. Add it there, or correct it."
        )
    reading.remark(f"joined to the {places.name} by {reading.roles['id']}.")


def with_joined_demand(before: Scenario, after: Scenario, reading: Reading) -> tuple[Scenario, list[Notice]]:
    """Where another table gives all the demand, a client that it leaves out has none."""
    clients, origin = after.clients, reading.body.grid.origin
    if not len(before.clients) or before.clients.filled("demand").any() or not reading.tables:
        return after, []
    if reading.choices.table == "demands":
        rows = clients.rows_of(after["demands"].raw("client"))
        demand = np.bincount(rows[rows >= 0], after["demands"]["amount"][rows >= 0], len(clients))
        absent = np.setdiff1d(np.arange(len(clients)), rows)
    elif reading.joined and "demand" in reading.roles:
        absent = np.setdiff1d(np.arange(len(clients)), clients.rows_of(reading.tables[0].ids))
        demand = clients.raw("demand").copy()
        demand[absent] = 0
    else:
        return after, []
    after = after.with_table(clients.with_columns({"demand": demand}))
    if not len(absent):
        return after, []
    who = listing(clients.ids[absent].tolist(), 4)
    text = f"{origin} has no row for {counted(len(absent), 'client')} ({who}), whose demand is taken as 0."
    doubt = warning(f"{text} If that is wrong, add the rows.", "clients", column="demand")
    return after, [replace(doubt, severity="notice") if reading.choices.table == "demands" else doubt]
