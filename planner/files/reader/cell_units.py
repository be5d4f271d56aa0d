"""Brings the cells of a column that name several units, such as '3 t' and '500 kg', into one."""

from collections.abc import Mapping

import numpy as np

from planner.domain.arrays import Array, Floats
from planner.domain.units import ratio, symbol_of
from planner.domain.wording import listing
from planner.files.reader.headings import unit_in
from planner.files.reader.options import Reading


def in_one_unit(
    reading: Reading, role: str, cells: Array, values: Floats, units: Mapping[str, str]
) -> Floats:
    """`units` has that of each cell that names one, in order. A bare number is in the heading's."""
    if not units or role == "value":
        return values
    heading, listed = reading.roles.get(role, role), cells.tolist()
    in_cells = list(dict.fromkeys(units.values()))
    has_bare = not all(map(units.__contains__, cells[np.nan_to_num(values) != 0].tolist()))
    headed = unit_in(reading.body.with_unit(heading))
    headed = headed if has_bare and ratio(in_cells[0], headed) else ""
    named = {_plain(unit): unit for unit in reversed([headed, *in_cells]) if unit}
    target = headed or in_cells[0]
    if len(named) > 1:
        factors = {unit: ratio(unit, target) for unit in in_cells}
        if None in factors.values() or (has_bare and not headed):
            mixed = listing(sorted(named.values()))
            reading.refuse(f"{heading} mixes the units {mixed}. Write all of it in one unit.", role)
            return values
        values = values * np.array([factors.get(units.get(cell, ""), 1.0) for cell in listed])
        reading.remark(f"the cells of {heading} are converted to {target}.")
    note_unit(reading, role, target)
    return values


def note_unit(reading: Reading, role: str, unit: str) -> None:
    if symbol_of(unit) and role != "value":
        reading.cell_units[role] = unit


def _plain(unit: str) -> str:
    return symbol_of(unit) or unit.lower().rstrip(".").removesuffix("s") or unit
