"""The Markdown tables that suites print: read back, merged over runs, and condensed."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from statistics import median
from typing import TypeVar

Item = TypeVar("Item")
_ONE_NUMBER = re.compile(r"(\D*?)(-?\d+(?:,\d{3})*(?:\.\d+)?)(\D*)")
_MOST_KINDS = 3


@dataclass
class Table:
    titles: list[str]
    rows: list[list[str]] = field(default_factory=list)

    def __str__(self) -> str:
        lines = (self.titles, ["---"] * len(self.titles), *self.rows)
        return "\n".join("| " + " | ".join(cells) + " |" for cells in lines)


def is_row(line: str) -> bool:
    return line.startswith("| ")


def parsed(lines: list[str]) -> list[Table]:
    """The tables that have a row. Other lines, such as a solver's chatter, are passed over."""
    rows = [line.rstrip("\n")[2:-2].split(" | ") for line in lines if is_row(line)]
    tables: list[Table] = []
    for row, following in zip_longest(rows, rows[1:], fillvalue=[""]):
        if following[0] == "---":
            tables.append(Table(row))
        elif row[0] != "---" and tables:
            tables[-1].rows.append(row)
    return [table for table in tables if table.rows]


def merged(runs: list[list[Table]], spread: bool = True) -> list[Table]:
    """Each cell as its median over the runs that got that far."""
    tables = []
    for versions in _aligned(runs):
        rows = _aligned([table.rows for table in versions])
        cells = [[_median_cell(cell, spread) for cell in _aligned(row)] for row in rows]
        tables.append(Table(versions[0].titles, cells))
    return tables


def condensed(table: Table) -> Table:
    """One row, with the range of each column. Cells of another wording, such as a miss, are counted apart."""
    columns = _aligned(table.rows)[1:]
    return Table(table.titles, [[f"all {len(table.rows)}", *map(_range_cell, columns)]])


def _aligned(sequences: Sequence[Sequence[Item]]) -> list[list[Item]]:
    return [[item for item in items if item is not None] for items in zip_longest(*sequences)]


def _by_wording(cells: list[str]) -> dict[tuple[str, str], list[str]]:
    """The numbers, in order, under the words around them. Any other cell stands whole, with no number."""
    groups = defaultdict(list)
    for cell in cells:
        match = _ONE_NUMBER.fullmatch(cell)
        before, number, after = match.groups() if match else (cell, "", "")
        groups[before, after].append(number)
    return {words: sorted(numbers, key=_value) for words, numbers in groups.items()}


def _value(number: str) -> float:
    return float(number.replace(",", "") or 0)


def _median(numbers: list[str]) -> str:
    decimals = max(len(number.partition(".")[2]) for number in numbers)
    return f"{median(map(_value, numbers)):{',' * (',' in ''.join(numbers))}.{decimals}f}"


def _median_cell(cells: list[str], spread: bool) -> str:
    if len(set(cells)) == 1:
        return cells[0]
    ((before, after), numbers), *others = _by_wording(cells).items()
    if others or not all(numbers):
        return " / ".join(cell or "none" for cell in cells)
    return f"{before}{_median(numbers)}{after}" + f" ({numbers[0]}–{numbers[-1]})" * spread


def _range_cell(cells: list[str]) -> str:
    groups, parts = _by_wording(cells), []
    for (before, after), numbers in groups.items():
        text = f"{before}{numbers[0]}{after}"
        if numbers[0] != numbers[-1]:
            text += f" to {numbers[-1]}{after}, median {_median(numbers)}{after}"
        parts.append(text if len(groups) == 1 else f"{text or 'none'} ({len(numbers)} of them)")
    return "; ".join(parts) if len(parts) <= _MOST_KINDS else "varies"
