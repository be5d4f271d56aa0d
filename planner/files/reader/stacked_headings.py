"""Two rows of headings as one: a group such as Position over Lat and Lon, or a heading broken in two."""

import re

from planner.files.numbers import is_unit
from planner.files.reader.grid import Grid
from planner.files.reader.headings import HINT, known_headings, meanings

_FIGURE = re.compile(r"(?!(?:19|20)\d\d$)\W*\d[\d\W]*")  # a year may be a heading


def joined_headings(grid: Grid, top: int, of_places: bool) -> tuple[int, int, list[str]]:
    """The first and last row of the headings around `top`, and a heading for each column."""
    if grid.first_line and top + 2 < len(grid) and _continues_below(grid, top):
        return top, top + 1, _joined(grid, top, of_places)
    if grid.first_line and 0 < top < len(grid) - 1 and _begins_above(grid, top):
        return top - 1, top, _joined(grid, top - 1, of_places)
    return top, top, grid.row(top)


def _next_filled(grid: Grid, row: int) -> list[str]:
    return next(filter(any, map(grid.row, range(row, min(row + 5, len(grid))))), grid.row(row))


def _continues_below(grid: Grid, top: int) -> bool:
    upper, lower, data = grid.row(top), grid.row(top + 1), _next_filled(grid, top + 2)
    if not any(lower) or lower == upper or any(map(_FIGURE.fullmatch, lower)):
        return False
    if any(first == top and last == top + 1 for first, _, last, _ in grid.merged):
        return True
    pairs = list(zip(upper, lower, strict=True))
    interlock = any(a and not b for a, b in pairs) and any(b and not a for a, b in pairs)
    known = sum(known_headings([b, f"{a} {b}"]) > 0 for a, b in pairs if b and not is_unit(b))
    over_figures = any(
        b and (known_headings([b, f"{a} {b}"]) or (interlock and not a)) and _FIGURE.fullmatch(cell)
        for (a, b), cell in zip(pairs, data, strict=True)
    )
    return (over_figures and (interlock or known >= 2)) or (interlock and known >= 2)


def _begins_above(grid: Grid, top: int) -> bool:
    upper, lower, data = grid.row(top - 1), grid.row(top), _next_filled(grid, top + 1)
    filled = [k for k, text in enumerate(upper) if text]
    if not filled or any(map(_FIGURE.fullmatch, upper)):
        return False
    if any(first == top - 1 and last == top for first, _, last, _ in grid.merged):
        return True
    if len(filled) == 1 and not any(data[: filled[0]]):  # a title
        return False
    named = [text for text in lower if text]
    return (
        any(data[k] and not lower[k] for k in filled)
        or len(set(named)) < len(named)
        or any(meanings(upper[k]) and lower[k] and not meanings(lower[k]) for k in filled[len(filled) > 1 :])
    )


def _joined(grid: Grid, top: int, of_places: bool) -> list[str]:
    upper, lower = grid.row(top), grid.row(top + 1)
    spans = {left: right for first, left, _, right in grid.merged if first == top}
    headings, group, reach = [], "", 0
    for index, (above, below) in enumerate(zip(upper, lower, strict=True)):
        if above:
            group, reach = above, spans.get(index, index if spans else len(upper))
        if not below or index > reach:
            group = ""
        both = f"{group} {below}"
        if not group or group == below:
            headings.append(below or above)
        elif is_unit(below.strip("()[]")) and not known_headings([below]):
            headings.append(f"{group} ({below.strip('()[]')})")
        elif known_headings([both]) or lower.count(below) > 1:
            headings.append(both)
        elif of_places or known_headings([below]) or not known_headings([group], HINT + 99):
            headings.append(below)
        else:
            headings.append(both)
    return headings
