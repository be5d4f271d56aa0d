"""Sites, plants and clients as a person knows them: with their towns."""

import re
from collections.abc import Iterable

import numpy as np

from planner.domain.arrays import Ints, Texts, texts
from planner.domain.candidates import town_column
from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.geo.nearest_town import town_labels


def place_names(scenario: Scenario, ids: Iterable[str], table: str = "sites") -> list[str]:
    """'C1009, near Memphis, TN', but only 'Memphis DC'. An id stands for itself if there is no such row."""
    keys = texts(list(ids))
    rows = _table(scenario, table).rows_of(keys.tolist())
    keys[rows >= 0] = row_names(scenario, rows[rows >= 0], table)
    return list(keys)


def row_names(scenario: Scenario, rows: Iterable[int], table: str = "sites") -> list[str]:
    """As `place_names`, by row. The rows of sites are those of `scenario.candidates`."""
    index, places = np.fromiter(rows, dtype=np.int64), _table(scenario, table)
    own, nearest = own_towns(scenario, index, table), _nearest(scenario, places, index)
    return list(map(_with_town, map(places.label, index.tolist()), own, nearest))


def row_name(scenario: Scenario, row: int, table: str = "sites") -> str:
    return row_names(scenario, [row], table)[0]


def own_towns(scenario: Scenario, rows: Ints, table: str = "sites") -> Texts:
    """From the user's own column, or blank. A site at a client's place has that client's."""
    towns, listed = texts([""] * len(rows)), rows < len(scenario[table])
    if column := town_column(scenario[table]):
        towns[listed] = scenario[table].raw(column)[rows[listed]]
    if not listed.all():
        clients = scenario.candidate_clients[rows[~listed] - len(scenario[table])]
        towns[~listed] = own_towns(scenario, clients, "clients")
    return towns


def _table(scenario: Scenario, name: str) -> Table:
    return scenario.candidates if name == "sites" else scenario[name]


def _nearest(scenario: Scenario, places: Table, rows: Ints) -> Texts:
    towns = texts([""] * len(rows))
    if scenario.geographic and {"lon", "lat"} <= places.columns.keys():
        positions = np.column_stack([places.raw(axis)[rows] for axis in ("lon", "lat")])
        if (placed := (np.abs(positions) <= (360, 90)).all(axis=1)).any():
            towns[placed] = town_labels(positions[placed])
    return towns


def _with_town(label: str, own: str, nearest: str) -> str:
    town = (own.strip() or nearest).partition(",")[0]
    if not town or label.startswith("Near ") or _words(town) in _words(label):
        return label
    if not own.strip():
        return f"{label}, near {nearest}"
    return f"{label}, {nearest if _words(nearest.partition(',')[0]) == _words(own) else own.strip()}"


def _words(text: str) -> str:
    return " ".join(["", *re.findall(r"[^\W\d_]+", text.casefold()), ""])
