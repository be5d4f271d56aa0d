"""The sites that models choose from: those listed, and new ones at the clients' places."""

import math
import re
from collections.abc import Mapping
from functools import lru_cache
from itertools import count

import numpy as np

from planner.domain.arrays import Array, Ints
from planner.domain.schema import POSITION_COLUMNS, TABLE_SPECS
from planner.domain.table import Table

_TOWN_HEADINGS = ("town", "city", "ort", "stadt", "ville", "ciudad", "cidade", "citta", "città", "plaats")
_WHOSE = re.compile(r"^(ship(ping|[ _-]?to)?|delivery|destination|customer|client|site|warehouse)[ _-]*")


def town_column(table: Table) -> str:
    """The user's own column that names each row's town, or ''."""
    texts = (key for key, values in table.columns.items() if values.dtype == object)
    return next((key for key in texts if _WHOSE.sub("", key.strip().casefold()) in _TOWN_HEADINGS), "")


@lru_cache(maxsize=4)
def with_statuses(sites: Table) -> Table:
    """A site that runs today is required, unless it has a status of its own."""
    if "existing" not in sites.columns:
        return sites
    kept = np.flatnonzero((sites.raw("existing") == "yes") & ~sites.filled("status"))
    return sites.with_cells(kept, {"status": "required"}) if len(kept) else sites


def new_sites(columns: Mapping[str, Array], cost: float, capacity: float) -> Table:
    """Sites that are not listed, on the terms of the settings."""
    size = len(columns["id"])
    terms = {"opening_cost": np.full(size, cost)} if cost else {}
    terms |= {"capacity": np.full(size, capacity)} if capacity < math.inf else {}
    return Table("sites", {**columns, **terms})


@lru_cache(maxsize=4)
def with_clients_places(listed: Table, clients: Table, cost: float, capacity: float) -> tuple[Table, Ints]:
    """The listed sites and then a new one at each client, and the rows of those clients.

    A new site has its client's id, numbered if a site elsewhere has that. A listed site with both the id and
    the place of a client speaks for that place.
    """
    shared = ("name", *POSITION_COLUMNS)
    columns = {"id": clients.ids} | {key: values for key, values in clients.columns.items() if key in shared}
    rows = np.arange(len(clients))
    if not len(listed):
        return new_sites(columns, cost, capacity), rows
    ids, at_sites, at_clients = clients.ids.copy(), listed.positions(), clients.positions()
    wanted = np.ones(len(clients), dtype=bool)
    for row in np.flatnonzero(listed.rows_of(ids.tolist()) >= 0).tolist():
        numbered, own = count(2), ids[row]
        while (site := listed.row_of.get(ids[row])) is not None:
            if not (np.abs(at_sites[site] - at_clients[row]) > 0).any():
                wanted[row] = False
                break
            ids[row] = next(key for k in numbered if (key := f"{own} ({k})") not in clients.row_of)
    added = new_sites(columns | {"id": ids}, cost, capacity).take(wanted)
    return followed_by(listed, added), rows[wanted]


def followed_by(listed: Table, added: Table) -> Table:
    """Both, with the file and rows of the listed ones kept for messages."""
    both = listed.extended(added)
    lines = None if listed.lines is None else np.append(listed.lines, len(listed) + 2 + np.arange(len(added)))
    return Table("sites", both.columns, origin=listed.origin, lines=lines, described=listed.described)


def without_blank_columns(table: Table) -> Table:
    return Table(table.name, {key: cells for key, cells in table.columns.items() if table.filled(key).any()})


def named_as_sites(tables: Mapping[str, Table]) -> set[str]:
    """The ids in every column that may name a site but no client, such as that of the rules."""
    ids: set[str] = set()
    for spec in (spec for spec in TABLE_SPECS.values() if spec.name in tables):
        for column in spec.references:
            as_site = "sites" in column.refers_to and "clients" not in column.refers_to
            if as_site and column.name in tables[spec.name].columns:
                ids.update(tables[spec.name].raw(column.name).tolist())
    return ids - {""}
