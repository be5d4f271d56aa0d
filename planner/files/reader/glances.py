"""What the top of a grid tells about it."""

from dataclasses import replace

from planner.domain.result_schema import RESULT_TABLES
from planner.files.reader.grid import Grid
from planner.files.reader.header_detection import Body, find_body
from planner.files.reader.headings import (
    roles_among,
)
from planner.files.reader.joins import POSITIONS
from planner.files.stamp import FOR_PEOPLE

_FIRST_ROWS = 200


def glance(grid: Grid, heading_line: int | None = None) -> Body:
    """The top of the table, which is enough to tell what it is."""
    top = replace(grid, columns=tuple(cells[:_FIRST_ROWS] for cells in grid.columns), widths=None)
    return find_body(top, heading_line, numbers_as_headings=True)


def likeness_to_clients(grid: Grid) -> int:
    roles = roles_among(glance(grid).columns)
    return 2 * bool(roles & POSITIONS) + ("demand" in roles)


def is_for_people(grid: Grid) -> bool:
    """One of the sheets with which an exported workbook opens."""
    if len(grid) < 2 or not grid.sheet:
        return False
    return str(grid.columns[0][1]).startswith(FOR_PEOPLE) or grid.row(0) == ["The plan", "Amount", "Unit"]


def is_result(grid: Grid) -> bool:
    """An exported plan may lie beside the input, and its facilities are not the sites."""
    schema = RESULT_TABLES.get(grid.title)
    return is_for_people(grid) or (bool(schema and len(grid)) and grid.row(0)[:3] == list(schema or ())[:3])


def lists_places(grid: Grid) -> bool:
    return len(grid) > 1 and not grid.hidden and not is_result(grid) and likeness_to_clients(grid) >= 2
