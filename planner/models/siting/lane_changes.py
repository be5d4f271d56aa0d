"""The comparisons by which `Pairs.changes_since` finds the lanes that an edit has touched."""

from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Bools, Ints, Texts
from planner.domain.scenario import Scenario
from planner.domain.schema import PLACE_TABLES
from planner.domain.settings import COMMON_SETTINGS
from planner.domain.table import Table

_LABELS = ("model", "currency", "demand_unit", "distance_unit", "time_unit")
"""Every other common setting shapes distances."""
_MOST_ROWS_MATCHED = 200_000


class LaneChanges(NamedTuple):
    """A lane costs `factor` times what it did, unless its site or its client is touched. New ones are."""

    old_site: Ints
    """For each site after the edit, its row before it, or −1."""
    old_client: Ints
    touched_sites: Bools
    touched_clients: Bools
    factor: float


def rows_now(table: Table, ids: Texts) -> Ints:
    """`table.rows_of`, but quick where the ids are the table's own."""
    return np.arange(len(table)) if ids is table.ids else table.rows_of(ids)


def moved(old: Table, new: Table) -> tuple[Ints, Bools]:
    """The old row of each new one, and whether it is new or stands elsewhere."""
    rows = np.arange(len(new)) if new.ids is old.ids else rows_now(old, new.ids)
    if old is new or not len(old):
        return rows, rows < 0
    was, now = old.positions()[rows], new.positions()
    return rows, (rows < 0) | ((was != now) & ~(np.isnan(was) & np.isnan(now))).any(axis=1)


def clients_of_changed_rows(old: Table, new: Table, clients: Table) -> Bools | bool:
    """For a table of pairs. True stands for all clients."""
    if old.same_as(new):
        return False
    keys = sorted({"client", *old.columns, *new.columns}, key=lambda key: key != "client")
    if all(np.array_equal(old.raw(key), new.raw(key)) for key in ("site", "client")):
        ids = new.raw("client")[np.any([old[key] != new[key] for key in keys], axis=0)].tolist()
    elif len(old) + len(new) > _MOST_ROWS_MATCHED:
        return True
    else:
        was, now = (set(zip(*(table[key].tolist() for key in keys), strict=True)) for table in (old, new))
        ids = [row[0] for row in was ^ now]
    return np.isin(np.arange(len(clients)), clients.rows_of(ids))


def any_distance_may_differ(old: Scenario, new: Scenario) -> bool:
    """Whether a site and a client that have not moved can be nearer or farther than they were."""
    if any(old.settings[key] != new.settings[key] for key in COMMON_SETTINGS if key not in _LABELS):
        return True
    if old.geographic != new.geographic or not old["links"].same_as(new["links"]):
        return True
    if not len(new["links"]):
        if len(old["distances"]) or len(new["distances"]):
            return not (len(old["distances"]) and len(new["distances"]))
        if not any(np.isnan(table.positions()).any() for table in (new.candidates, new.clients)):
            return False
    # Along links, and where a place takes its position from a twin, one move can change other distances.
    return any(
        len(old[name]) != len(new[name]) or moved(old[name], new[name])[1].any() for name in PLACE_TABLES
    )
