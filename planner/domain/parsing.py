"""Python values and texts as the arrays of a table."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from planner.domain.arrays import Array, texts
from planner.domain.column import Column
from planner.domain.errors import InputError, error
from planner.domain.frames import plain_values


def by_column(data: Any, table: str) -> Mapping[str, Any]:
    if isinstance(data, Mapping):
        return data
    rows = list(data) if isinstance(data, Iterable) and not isinstance(data, str) else [data]
    if not all(hasattr(row, "get") for row in rows):
        raise InputError(
            f"{table} is no table. Give a dictionary of columns, a list of dictionaries or a DataFrame. "
            "For a file, use planner.load."
        )
    return {key: [row.get(key) for row in rows] for key in {k: 0 for row in rows for k in row}}


def parsed_column(column: Column, values: Any, table: str) -> Array:
    if not isinstance(values, Iterable):
        raise InputError(f"{table}: {column.name} is a single value. Give one for each row.")
    values = plain_values(values, column)
    if column.numeric and isinstance(values, np.ndarray) and values.dtype.kind in "fiu":
        return np.array(values, dtype=float)  # Scenario validation checks the range of whole arrays
    cells: list[Any] = []
    for row, value in enumerate(values):
        try:
            cells.append(column.parse(value))
        except ValueError as fault:
            raise InputError(error(f"{table}, row {row + 1}: {fault}", table, [row], column.name)) from None
    return np.array(cells, dtype=float) if column.numeric else texts(cells)
