"""Says where the layout of a sheet may have changed what was read."""

import numpy as np

from planner.domain.arrays import Ints
from planner.domain.errors import Fix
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
    _query_hidden_rows(reading)
    doubts = [body.grid.layout_doubt, _hidden_columns(reading)]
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
        and not reading.summed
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


def _hidden_columns(reading: Reading) -> str:
    """Only those that count: a hidden id or position changes no plan."""
    counting = {h for role, h in reading.roles.items() if role in (*_AMOUNTS, "status")} | {*reading.summed}
    hidden = [heading for heading in reading.body.hidden if reading.is_matrix or heading in counting]
    return bool(hidden) * (
        f"read {listing(hidden)}, which the sheet hides. To plan without, delete it or choose another column."
    )


def _query_hidden_rows(reading: Reading) -> None:
    body = reading.body
    if not body.grid.hidden_lines:
        return
    firsts, lasts = np.array([(-1, -1), *sorted(body.grid.hidden_lines)]).T
    rows = np.flatnonzero(body.lines <= lasts[np.searchsorted(firsts, body.lines, "right") - 1])
    if not len(rows):
        return
    key = next((reading.roles[role] for role in ("name", "id") if role in reading.roles), "")
    names = body.columns.get(key)
    first = [str(names[k]).removesuffix(".0") if names is not None else "" for k in rows[:3]]
    which = ", ".join(
        f"{name} in row {body.lines[k]}".removeprefix(" in ") for name, k in zip(first, rows, strict=False)
    )
    text = (
        f"read {counted(len(rows), 'row')} that the sheet has hidden or filtered out "
        f"({which}{', …' * (len(rows) > 3)}). To plan without them, copy the visible rows to a new sheet."
    )
    reading.warn(text, fix=_leaving_out(reading, body.lines[rows]))


def _leaving_out(reading: Reading, lines: Ints) -> Fix | None:
    """Where each row has become a thing of its own, under an id that will stay."""
    mode, tables = reading.choices.mode, [table for table in reading.tables if "id" in table.columns]
    if reading.is_matrix or mode == "update" or (mode == "add" and reading.ids_made_up):
        return None
    if not tables or any(t.lines is None or len(t) != len(reading.body) for t in tables):
        return None
    hidden = np.isin(reading.body.lines, lines)
    dropped = tuple((table.name, key) for table in tables for key in table.ids[hidden].tolist())
    return None if hidden.all() else Fix("Leave out the hidden rows", dropped=dropped)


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
