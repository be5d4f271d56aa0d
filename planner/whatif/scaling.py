"""Scales a column, as in 'demand +20%'."""

from collections.abc import Sequence

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.domain.errors import InputError, error
from planner.domain.scenario import Scenario
from planner.domain.schema import INPUT_TABLES
from planner.domain.wording import number


def scaled(
    scenario: Scenario,
    table: str,
    column: str,
    factor: float | Floats,
    rows: Sequence[int] | Ints | None = None,
) -> Scenario:
    """Multiplies the column on `rows`, or on all, by one factor or one a row.

    A blank is scaled as its default, 'no limit' stays so, and whole numbers are rounded.
    """
    if table not in INPUT_TABLES:
        raise InputError(f"There is no table '{table}'. The tables are {', '.join(INPUT_TABLES)}.")
    edited = scenario.editable_sites if table == "sites" else scenario[table]
    described = edited.describe(column)
    if not described.numeric:
        raise InputError(f"{table} has no column of numbers called '{column}'.")
    for value in np.atleast_1d(factor)[~np.isfinite(factor) | np.less(factor, 0)].ravel():
        raise InputError(f"The factor is {number(value)}. Enter a number, 0 or more, such as 1.2 for +20%.")
    chosen = np.arange(len(edited)) if rows is None else np.asarray(rows, dtype=np.int64)
    old = edited[column][chosen]
    limited = np.isfinite(old)
    chosen, new = chosen[limited], old[limited] * np.broadcast_to(factor, old.shape)[limited]
    new = np.floor(new + 0.5) if described.kind == "whole" else _tidy(new)
    for wrong in np.flatnonzero(described.out_of_range(new)):
        row = chosen[wrong]
        raise InputError(
            error(f"{edited.where(row)}: {described.range_fault(new[wrong])}", table, [row], column)
        )
    return scenario.with_table(edited.with_cells(chosen, {column: new})) if len(chosen) else scenario


def _tidy(values: Floats) -> Floats:
    """Makes 100 × 1.1 read 110, not 110.00000000000001."""
    rounded = np.round(values, 8)
    return np.where(np.abs(rounded - values) <= 1e-15 * np.abs(values), rounded, values)
