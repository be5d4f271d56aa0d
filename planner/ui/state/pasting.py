"""Blocks of cells into a table, and copies of things onto the map."""

from collections.abc import Mapping, Sequence

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.domain.column import Column
from planner.domain.errors import InputError
from planner.domain.scenario import Scenario
from planner.domain.schema import POSITION_COLUMNS, TABLE_SPECS
from planner.domain.table import Table
from planner.ui.formatting import parse_typed
from planner.ui.state.edits import (
    new_ids,
    position_cells,
    require_no_new_errors,
    table_of,
    to_extend,
    with_cells,
)
from planner.ui.state.relocating import places_of_new_rows


def pasted(
    scenario: Scenario, name: str, rows: Ints, columns: Sequence[Column], texts: list[list[str]]
) -> Scenario:
    """Writes `texts` over `rows` and `columns`, all or nothing. Lines past the last row become new rows."""
    width, table = max(map(len, texts)), table_of(scenario, name)
    if width > len(columns):
        raise InputError(
            f"The block is {width} columns wide, but only {len(columns)} are left. Start further left."
        )
    cells: dict[str, list[object]] = {column.name: [] for column in columns[:width]}
    for number, line in enumerate(texts, 1):
        for column, text in zip(columns, [*line, *[""] * (width - len(line))], strict=False):
            try:
                cells[column.name].append(parse_typed(column, text))
            except ValueError as fault:
                raise InputError(f"Line {number} of the block: {fault}") from None
    rows = rows[: len(texts)]
    edited = with_cells(scenario, name, rows, {key: values[: len(rows)] for key, values in cells.items()})
    if more := len(texts) - len(rows):
        ids = {"id": new_ids(edited, name, more)} if TABLE_SPECS[name].id_prefix else {}
        extra = Table(table.name, {**ids, **{key: values[len(rows) :] for key, values in cells.items()}})
        if TABLE_SPECS[name].is_place and table.filled("lat").any():
            placed, positions = places_of_new_rows(extra, table)
            extra = extra.with_cells(placed, position_cells(scenario, positions)) if len(placed) else extra
        edited = edited.with_table(edited[name].extended(extra))
    require_no_new_errors(scenario, edited)
    return edited


def with_copies(
    scenario: Scenario, copies: Mapping[str, tuple[Table, Floats]]
) -> tuple[Scenario, dict[str, Ints]]:
    """Adds rows again under new ids, at the given positions. Returns the new rows too."""
    rows: dict[str, Ints] = {}
    for name, (table, positions) in copies.items():
        own = (
            *POSITION_COLUMNS,
            *(column.name for column in TABLE_SPECS[name].references if column.optional),
        )
        kept = {key: values for key, values in table.columns.items() if key not in own}
        copy = Table(
            name, {**kept, "id": new_ids(scenario, name, len(table)), **position_cells(scenario, positions)}
        )
        rows[name] = len(to_extend(scenario, name)) + np.arange(len(copy))
        scenario = scenario.with_table(to_extend(scenario, name).extended(copy))
    return scenario, rows
