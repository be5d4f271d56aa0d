"""Reads a column in one go where all its numbers are written alike. Any other goes cell by cell."""

import re

import msgspec
import numpy as np

from planner.domain.arrays import Floats
from planner.files.numbers import parse_quantity

_AROUND_DIGITS = re.compile(r"([^\d+(.,-]{0,20})-?\d[\d.,]*([^\d+).,-]{0,20})")
_FIRST_CELL = re.compile(r"[^\n]+")
_DECODER = msgspec.json.Decoder(list[float | None])


def plain_numbers(written: str, count: int, mark: str) -> Floats | None:
    """`written` has a line break before each of `count` cells, which hold only digits, signs and `mark`."""
    listed = written.replace(mark, ".").replace("\n", ",") + ","
    listed = listed.replace(",,", ",null,").replace(",,", ",null,")
    try:
        values = _DECODER.decode(f"[{listed[1:-1]}]")
    except msgspec.DecodeError:  # JSON has no +1, .5 or 007
        return None
    return np.array(values, dtype=float) if len(values) == count else None


def dressed_numbers(written: str, count: int, mark: str) -> tuple[Floats, str] | None:
    """Such as '1.234,50 t' or '$1,200', and the one unit that all of them name, or ''."""
    first = _FIRST_CELL.search(written)
    if not (around := first and _AROUND_DIGITS.fullmatch(first[0])):
        return None
    before, after = around.groups()
    try:
        probe, unit = parse_quantity(f"{before}1{mark}5{after}", mark)
    except ValueError:
        return None
    gap = "," if mark == "." else "."
    digits = rf"-?(?:[1-9][0-9]{{0,2}}(?:[{gap}][0-9]{{3}}){{1,9}}|[0-9]{{1,30}})(?:[{mark}][0-9]{{1,30}})?"
    cell = re.escape(before) + digits + re.escape(after)
    if probe != 1.5 or not re.fullmatch(rf"(?:\n(?:{cell})?)*+", written):
        return None
    bare = f"{written}\n".replace(f"\n{before}", "\n").replace(f"{after}\n", "\n")[:-1]
    values = plain_numbers(bare.replace(gap, ""), count, mark)
    return None if values is None else (values, unit)
