"""Rows that share a key."""

import numpy as np

from planner.domain.schema import TABLE_SPECS
from planner.domain.table import Table


def added_up(table: Table) -> Table:
    """Where repeats add up: the first row of each key, with the sums of the declared numbers."""
    spec = TABLE_SPECS[table.name]
    if spec.repeats != "add up" or not len(table):
        return table
    numbers: dict[tuple[str, ...], int] = {}
    keys = zip(*(table.raw(name).tolist() for name in spec.key), strict=True)
    group = np.array([numbers.setdefault(key, len(numbers)) for key in keys])
    sums = {column.name: np.bincount(group, table[column.name]) for column in spec.columns if column.numeric}
    return table.take(np.unique(group, return_index=True)[1]).with_columns(sums)
