"""Columns to and from pandas and Polars, without importing either until a frame is asked for."""

from collections.abc import Iterable
from importlib import import_module
from types import ModuleType
from typing import Any

import numpy as np

from planner.domain.arrays import Array
from planner.domain.column import Column
from planner.domain.errors import PlannerError


def library_of(value: object) -> str:
    """'pandas', 'polars' or 'networkx' for one of their objects, also of a subclass; else ''."""
    packages = (kind.__module__.partition(".")[0] for kind in type(value).__mro__)
    return next((name for name in packages if name in ("pandas", "polars", "networkx")), "")


def optional_library(name: str) -> ModuleType:
    try:
        return import_module(name)
    except ImportError as fault:
        raise PlannerError(f"This needs {name}, which is not installed. Run: pip install {name}") from fault


def plain_values(values: Any, column: Column) -> Iterable[object]:
    """A series as an array of numbers, or as a list with None for each blank. Anything else as it is."""
    library = library_of(values)
    if library not in ("pandas", "polars"):
        return values
    if column.numeric and (numbers := values.to_numpy()).dtype.kind in "fiu":
        return numbers
    cells = values.to_list()
    if library == "pandas":
        cells = [None if blank else cell for cell, blank in zip(cells, values.isna().tolist(), strict=True)]
    if column.numeric:
        return cells
    # One blank turns a column of whole numbers into floats, and the id 7 must not become '7.0'.
    return [int(cell) if isinstance(cell, float) and cell.is_integer() else cell for cell in cells]


def frame_values(values: Array, column: Column) -> Array | list[str | None]:
    """A copy for a frame: counts as integers where all are given, and None for a blank text."""
    if values.dtype == object:
        return [text or None for text in values.tolist()]
    return values.astype(np.int64 if column.kind == "whole" and np.isfinite(values).all() else float)
