"""Turns columns that each stand for a place or a product into a row for each cell."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from planner.domain.arrays import Array, Ints, texts
from planner.files.numbers import is_dash
from planner.files.reader.grid import require_within_limits
from planner.files.reader.no_route import blank_if_no_route
from planner.files.reader.options import Reading


@contextmanager
def unpivoted(
    reading: Reading, table: str, down: Mapping[str, Array], across: Mapping[str, str], roles: tuple[str, str]
) -> Iterator[Reading]:
    """A reading of the filled cells, whose tables and problems then go to `reading`.

    `down` has the cells for each role that a row names, and `across` what each heading names. `roles` are
    those of a heading and of a cell.
    """
    body, headings = reading.body, list(across)
    require_within_limits(f"{body.grid.origin}, as a list,", len(body) * len(across), 1)
    own = [body.columns[heading].astype(object) for heading in headings]
    cells = np.column_stack(list(map(blank_if_no_route if table == "rates" else _blank_if_dash, own)))
    rows, columns = np.nonzero((cells != "") & ~reading.bad[:, None])
    long = {role: own[rows] for role, own in down.items()}
    long |= {roles[0]: texts(across.values())[columns], roles[1]: cells[rows, columns]}
    inner = of_rows(reading, rows, table, long)
    yield inner
    for k, problem in enumerate(inner.problems):
        if problem.rows and problem.column == roles[1]:
            place = f", column {headings[columns[problem.rows[0]]]}: {roles[1]}"
            inner.problems[k] = replace(problem, message=problem.message.replace(f": {roles[1]}", place, 1))
    take_over(reading, inner, rows)


def _blank_if_dash(cells: Array) -> Array:
    return texts("" if type(cell) is str and is_dash(cell) else cell for cell in cells.tolist())


def of_rows(reading: Reading, rows: Ints, table: str, columns: Mapping[str, Array]) -> Reading:
    """A reading of another shape, each of whose rows stems from one of `rows`. Its headings are its roles."""
    body = reading.body
    part = replace(body, columns=columns, lines=body.lines[rows], overlong=body.overlong[rows])
    return Reading(part, replace(reading.choices, table=table, columns={}), {role: role for role in columns})


def take_over(reading: Reading, inner: Reading, rows: Ints) -> None:
    for problem in inner.problems:
        own = tuple(dict.fromkeys(rows[list(problem.rows)].tolist()))
        reading.problems.append(replace(problem, rows=own, table=reading.choices.table))
    reading.bad[rows[inner.bad]] = True
    reading.tables += inner.tables
    reading.doubts |= inner.doubts
    reading.cell_units |= inner.cell_units
    reading.open_towns |= inner.open_towns
    reading.taken_towns |= inner.taken_towns


@contextmanager
def hiding(reading: Reading, headings: list[str]) -> Iterator[None]:
    body = reading.body
    reading.body = replace(body, columns={h: cells for h, cells in body.columns.items() if h not in headings})
    yield
    reading.body = replace(reading.body, columns={**body.columns, **reading.body.columns})
