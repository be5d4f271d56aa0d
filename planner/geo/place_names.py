"""Sites, plants and clients as a person knows them: with their towns."""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from planner.domain.arrays import Floats, Ints, Texts, texts
from planner.domain.candidates import town_column
from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.geo.gazetteer import gazetteer, name_key
from planner.geo.nearest_town import town_labels, town_names
from planner.geo.sphere import straight_lines

NAMED_BY_TOWN = ("sites", "plants")
"""The tables whose rows are always shown with their towns."""
_AT_ONCE = 32
_SAME_TOWN_KM = 40


def place_names(scenario: Scenario, ids: Iterable[str], table: str = "sites") -> list[str]:
    """'C1009, near Memphis, TN', but only 'Memphis DC'. An id stands for itself if there is no such row."""
    keys = texts(list(ids))
    rows = _table(scenario, table).rows_of(keys.tolist())
    keys[rows >= 0] = row_names(scenario, rows[rows >= 0], table)
    return list(keys)


def row_names(scenario: Scenario, rows: Iterable[int], table: str = "sites") -> list[str]:
    """As `place_names`, by row. The rows of sites are those of `scenario.candidates`."""
    index = np.fromiter(rows, dtype=np.int64)
    labels = map(_table(scenario, table).label, index.tolist())
    return [
        f"{label}, {town}" if town else label
        for label, town in zip(labels, town_notes(scenario, index, table), strict=True)
    ]


def row_name(scenario: Scenario, row: int, table: str = "sites") -> str:
    """Quick enough to ask for cell by cell."""
    return _block(scenario, table, int(row) // _AT_ONCE)[row % _AT_ONCE]


def town_notes(scenario: Scenario, rows: Ints, table: str = "sites") -> list[str]:
    """What each row's name lacks: 'near Memphis, TN', its own town, or nothing."""
    positions, nearest = _positions(scenario, rows, table), texts([""] * len(rows))
    if (placed := np.isfinite(positions).all(axis=1)).any():
        nearest[placed] = town_labels(positions[placed])
    labels = map(_table(scenario, table).label, rows.tolist())
    return list(map(_note, labels, own_towns(scenario, rows, table), nearest, positions))


def towns_of(scenario: Scenario, rows: Ints, table: str = "sites") -> Texts:
    """Each row's own town, else on a map the one that it lies in or near."""
    distinct, which = np.unique(rows, return_inverse=True)
    towns = own_towns(scenario, distinct, table)
    towns[towns == ""] = town_names(_positions(scenario, distinct[towns == ""], table))
    return towns[which]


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


def _block(scenario: Scenario, table: str, number: int) -> list[str]:
    blocks, end = _blocks(scenario), min((number + 1) * _AT_ONCE, len(_table(scenario, table)))
    if (table, number) not in blocks:
        blocks[table, number] = row_names(scenario, range(number * _AT_ONCE, end), table)
    return blocks[table, number]


@lru_cache(maxsize=3)
def _blocks(_scenario: Scenario) -> dict[tuple[str, int], list[str]]:
    return {}


def _positions(scenario: Scenario, rows: Ints, table: str) -> Floats:
    """NaN for a row that is not on the globe."""
    places = _table(scenario, table)
    if not scenario.geographic or not {"lon", "lat"} <= places.columns.keys():
        return np.full((len(rows), 2), np.nan)
    positions = np.column_stack([places.raw(axis)[rows] for axis in ("lon", "lat")])
    return np.where(np.abs(positions) <= (360, 90), positions, np.nan)


def _note(label: str, own: str, nearest: str, position: Floats) -> str:
    own, words = own.strip(), name_key(label)
    town = name_key((own or nearest).partition(",")[0])
    if not town or label.startswith("Near ") or f" {town} " in f" {words} " or town.startswith(f"{words} "):
        return ""
    if own:
        return nearest if name_key(nearest.partition(",")[0]) == name_key(own) else own
    return "" if _is_town_at(label, position) else f"near {nearest}"


def _is_town_at(label: str, position: Floats) -> bool:
    """As München is, which the list calls Munich."""
    if any(map(str.isdigit, label)):
        return False
    towns = np.concatenate(gazetteer().spelled(name_key(label.partition(",")[0])))
    return bool((straight_lines(gazetteer().positions[towns], position[None], True) < _SAME_TOWN_KM).any())
