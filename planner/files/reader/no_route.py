"""The words that stand in a table of distances or rates where there is no route."""

from planner.domain.arrays import Array, texts
from planner.files.numbers import is_dash
from planner.files.reader.header_detection import Body, readings_as_number

_NO_ROUTE = {"na", "n/a", "nan", "null", "none", "inf", "+inf", "infinity", "∞", "<null>", "<na>", "no route"}


def blank_if_no_route(cells: Array) -> Array:
    words = {
        c
        for c in set(cells.tolist())
        if type(c) is str and (c.lower() in _NO_ROUTE or (len(c) < 4 and is_dash(c)))
    }
    return texts("" if cell in words else cell for cell in cells.tolist()) if words - {""} else cells


def holds_numbers(body: Body, heading: str) -> bool:
    sample = [cell for cell in body.sample(heading) if cell.lower() not in _NO_ROUTE and not is_dash(cell)]
    return any(map(readings_as_number, sample[:20] or ["0"]))
