"""Says where the layout of a sheet may have changed what was read."""

import numpy as np

from planner.domain.schema import POSITION_COLUMNS, TABLE_SPECS
from planner.domain.wording import counted, listing
from planner.files.reader.cells import UNCALCULATED
from planner.files.reader.header_detection import Body
from planner.files.reader.headings import meanings
from planner.files.reader.options import Reading
from planner.files.reader.sheet_marks import NO_VALUE

_AMOUNTS = {c.name for spec in TABLE_SPECS.values() for c in spec.columns if c.numeric} - {*POSITION_COLUMNS}


def report_layout(reading: Reading) -> None:
    """To be called once the columns have their roles."""
    body = reading.body
    doubts = [body.grid.layout_doubt, _hidden_rows(reading)]
    amounts = {heading for role, heading in reading.roles.items() if role in _AMOUNTS}
    doubts += [
        f"{heading} is merged over several cells ({listing(ranges)}), and each takes the whole value. "
        "If they share it, unmerge them and enter each one's part."
        for heading, ranges in body.merged.items()
        if heading in amounts
    ]
    if (
        (demand := reading.roles.get("demand", "")) in body.columns
        and len(body) > 1
        and _all_zero(body, demand)
    ):
        doubts.append(
            f"{demand} is 0 in every row. If it comes from formulas, recalculate the sheet and save it."
        )
    for doubt in filter(None, doubts):
        reading.warn(doubt)
    if body.grid.uncalculated and not reading.is_matrix:
        _refuse_uncalculated(reading)


def _all_zero(body: Body, heading: str) -> bool:
    """A spreadsheet may save again the zeros that a program left in place of results."""
    return all(cell in (0, "0") for cell in body.columns[heading])


def _hidden_rows(reading: Reading) -> str:
    body = reading.body
    if not body.grid.hidden_lines:
        return ""
    firsts, lasts = np.array([(-1, -1), *sorted(body.grid.hidden_lines)]).T
    rows = np.flatnonzero(body.lines <= lasts[np.searchsorted(firsts, body.lines, "right") - 1])
    if not len(rows):
        return ""
    key = next((reading.roles[role] for role in ("name", "id") if role in reading.roles), "")
    names = body.columns.get(key)
    first = [str(names[k]).removesuffix(".0") if names is not None else "" for k in rows[:3]]
    which = ", ".join(
        f"{name} in row {body.lines[k]}".removeprefix(" in ") for name, k in zip(first, rows, strict=False)
    )
    return (
        f"read {counted(len(rows), 'row')} that the sheet has hidden or filtered out "
        f"({which}{', …' * (len(rows) > 3)}). To plan without them, copy the visible rows to a new sheet."
    )


def _refuse_uncalculated(reading: Reading) -> None:
    """Such a column shows no numbers, so it may have been passed over for a role that it was meant for."""
    open_roles = set(reading.offered_roles) - reading.roles.keys() - reading.choices.columns.keys()
    for heading, cells in reading.body.columns.items():
        if heading in reading.roles.values() or not len(rows := np.flatnonzero(cells == NO_VALUE)):
            continue
        where = f"{heading} in row {reading.body.lines[rows[0]]} {UNCALCULATED}"
        if meanings(heading).keys() & open_roles:
            reading.refuse(where)
        elif "demand" in open_roles:
            reading.warn(where)
