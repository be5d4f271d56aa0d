"""Finds the rows of a table by their town."""

import numpy as np

from planner.domain.arrays import Ints
from planner.domain.candidates import town_column
from planner.domain.table import Table
from planner.geo.gazetteer import gazetteer, name_key
from planner.geo.nearest_town import nearest_towns
from planner.geo.sphere import chord_to_distance, embedded

_LEAST_LETTERS = 3
_MOST_TOWNS = 200
_MOST_LOOKED_UP = 1000
_FARTHEST_KM = 150


def rows_in_town(table: Table, text: str) -> Ints:
    """Those whose town starts like `text`: their own, else the one that they lie in or near.

    Of the latter it finds only those nearest to the town's centre, so that it keeps up with typing.
    """
    key, column = name_key(text.partition(",")[0]), town_column(table)
    if len(key) < _LEAST_LETTERS:
        return np.zeros(0, dtype=np.int64)
    own = table.raw(column).tolist() if column else []
    fitting = {town for town in set(own) if f" {key}" in f" {name_key(town)}"}
    by_name = np.flatnonzero([town in fitting for town in own])
    positions = np.column_stack([table.raw("lon"), table.raw("lat")])
    rest = np.flatnonzero((np.abs(positions) <= (360, 90)).all(axis=1) & ~table.filled(column))
    if not len(rest) or not len(towns := np.unique(np.concatenate(gazetteer().spelled(key, as_prefix=True)))):
        return by_name
    from scipy.spatial import KDTree  # here, since the window's start does not wait for scipy

    centres = KDTree(embedded(gazetteer().positions[towns[:_MOST_TOWNS]], True))
    away = chord_to_distance(centres.query(embedded(positions[rest], True))[0], True)
    closest = np.argsort(away, kind="stable")[:_MOST_LOOKED_UP]
    near = rest[closest[away[closest] < _FARTHEST_KM]]
    return np.append(by_name, near[np.isin(nearest_towns(positions[near]), towns)])
