"""An order line that names no place goes where its customer's other lines go."""

from dataclasses import replace

import numpy as np

from planner.domain.wording import counted
from planner.files.reader.headings import ALIAS, is_about_lines, meanings
from planner.files.reader.options import Reading
from planner.files.reader.roles import has_order_lines

_FINEST_FIRST = ("lat", "lon", "x", "y", "lat_lon", "lon_lat", "postcode", "town", "region", "country")


def inherit_places(reading: Reading) -> None:
    """Only if the customer has one place, and nothing in the line contradicts it."""
    body, key = reading.body, _customer_heading(reading)
    headings = [reading.roles[role] for role in _FINEST_FIRST if role in reading.roles]
    if not key or not headings or not len(lacking := np.flatnonzero(body.columns[headings[0]] == "")):
        return
    keys, columns = body.columns[key], [body.columns[heading].copy() for heading in headings]
    placed = columns[0] != ""
    places: dict[object, set[tuple]] = {}
    for who, *place in set(zip(*(cells[placed].tolist() for cells in (keys, *columns)), strict=True)):
        places.setdefault(who, set()).add(tuple(place))
    moved = 0
    for row in lacking.tolist():
        if keys[row] == "" or len(known := places.get(keys[row], ())) != 1:
            continue
        pairs = list(zip(columns, next(iter(known)), strict=True))
        if all(cells[row] in ("", cell) for cells, cell in pairs):
            moved += 1
            for cells, cell in pairs:
                cells[row] = cell
    if moved:
        reading.body = replace(body, columns={**body.columns, **dict(zip(headings, columns, strict=True))})
        reading.remark(f"the customer's other lines give the place of {counted(moved, 'line')} with none.")


def _customer_heading(reading: Reading) -> str:
    """Outside order lines, a name or a plain id that repeats may be another branch, or a slip."""
    heading, of_lines = reading.roles.get("id", ""), has_order_lines(reading.body)
    if heading and not is_about_lines(heading):
        return heading if of_lines or meanings(heading).get("id", ALIAS) >= ALIAS else ""
    return reading.roles.get("name", "") if of_lines else ""
