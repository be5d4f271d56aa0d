"""What a user can settle about a table, and what reading it then gives."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import islice
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np

from planner.domain.arrays import Bools, Ints
from planner.domain.column import Cell
from planner.domain.errors import Fix, Notice, error, warning
from planner.domain.table import Table
from planner.files.reader.header_detection import Body

if TYPE_CHECKING:
    from planner.geo.address_text import Address
    from planner.geo.towns import Town

Mode: TypeAlias = Literal["add", "replace", "update"]

_MOST_PER_KIND = 50
# How to settle each doubt: on the command line, and in the window.
_WAYS_OUT = {
    "columns": ("Use --column NAME=HEADING to choose.", "Choose above the columns."),
    "decimal": ("Pass --decimal point or --decimal comma.", "Choose the decimal mark."),
    "encoding": ("If that is wrong, pass --encoding.", "If that is wrong, choose the encoding."),
    "crs": ("Name the coordinate system with --crs, such as EPSG:4326.", "Choose the coordinate system."),
    "country": ("Add a column Country, or pass --country.", "Choose the country."),
    "no town": ("Correct it, or add its coordinates.", "Find it under Towns, or leave the row out."),
}


@dataclass(frozen=True)
class Choices:
    table: str
    """What the grid is read as; '' leaves it out."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """The heading for each role, or '' for none. The other roles are guessed."""
    heading_line: int | None = None
    decimal: str = ""
    """The decimal mark of columns that do not show theirs."""
    crs: str = ""
    towns: Mapping["Address", "Town"] = field(default_factory=dict)
    country: str = ""
    """The code of the country of rows that name none."""
    corrections: Mapping[tuple[int, str], str] = field(default_factory=dict)
    """What the user has typed in place of a cell, by its line and heading."""
    guess_towns: bool = False
    """Whether a misspelt town is taken for the most alike."""
    skip_bad_rows: bool = False
    mode: Mode = "replace"
    in_window: bool = False


@dataclass(eq=False)
class Reading:
    """Filled in step by step. The rows of its problems are rows of `body`."""

    body: Body
    choices: Choices
    roles: dict[str, str] = field(default_factory=dict)
    """The heading that is read for each role."""
    offered_roles: tuple[str, ...] = ()
    tables: list[Table] = field(default_factory=list)
    settings: dict[str, Cell] = field(default_factory=dict)
    setting_units: dict[str, tuple[str, str]] = field(default_factory=dict)
    """For a setting that names its unit: its key as written, and the unit."""
    rivals: dict[str, list[str]] = field(default_factory=dict)
    """The other headings that could play a role."""
    unit_headings: dict[str, str] = field(default_factory=dict)
    """For numbers that have no column of `roles`, or whose unit stands elsewhere: the text that names it."""
    cell_units: dict[str, str] = field(default_factory=dict)
    """For a role whose cells name units: the one that its numbers are now in."""
    summed: list[str] = field(default_factory=list)
    """The headings of the periods whose sum is the demand."""
    joined: bool = False
    """Whether it only adds columns to places that are known."""
    problems: list[Notice] = field(default_factory=list)
    doubts: set[str] = field(default_factory=set)
    open_towns: dict["Address", tuple["Town", ...]] = field(default_factory=dict)
    """The addresses in doubt, with the places that each may mean, the likeliest first."""
    taken_towns: dict["Address", "Town"] = field(default_factory=dict)
    ids_made_up: bool = False
    is_matrix: bool = False
    bad: Bools = field(init=False)

    def __post_init__(self) -> None:
        self.bad = np.zeros(len(self.body), dtype=bool)

    @property
    def errors(self) -> list[Notice]:
        return [problem for problem in self.problems if problem.severity == "error"]

    def way_out(self, doubt: str) -> str:
        self.doubts.add(doubt)
        return _WAYS_OUT[doubt][self.choices.in_window]

    def how_to_choose(self, role: str, heading: str) -> str:
        """In the window a warning has its fix beside it instead."""
        self.doubts.add("columns")
        choice = f"{role}={heading}"
        quoted = choice if re.fullmatch(r"[\w=]+", choice) else f'"{choice}"'
        return "" if self.choices.in_window else f"To choose that, pass --column {quoted}."

    def remark(self, text: str, rows: Iterable[int] = (), role: str = "") -> None:
        message = f"{self.body.grid.origin}: {text}"
        self.problems.append(Notice(message, "notice", self.choices.table, tuple(map(int, rows)), role))

    def warn(self, text: str, rows: Iterable[int] = (), role: str = "", fix: Fix | None = None) -> None:
        """A guess that could change the plan. It names the other reading, and stays beside the cost."""
        self.problems.append(
            warning(f"{self.body.grid.origin}: {text}".rstrip(), self.choices.table, rows, role, fix)
        )

    def refuse(self, text: str, role: str = "") -> None:
        """An error that leaving out rows cannot mend."""
        self.problems.append(error(f"{self.body.grid.origin}: {text}", self.choices.table, (), role))

    def reject(self, rows: Ints, role: str, cause: str | Callable[[int], str]) -> None:
        """Marks rows as bad, and explains the first few."""
        self.bad[rows] = True
        heading = self.roles.get(role, role)
        column = f", column {heading}" if heading != role else ""
        for row in islice(map(int, rows), _MOST_PER_KIND):
            text = cause if isinstance(cause, str) else cause(row)
            message = f"{self.body.grid.origin}, row {self.body.lines[row]}{column}: {text}"
            self.problems.append(error(message, self.choices.table, [row], role))
        if len(rows) > _MOST_PER_KIND:
            message = f"{self.body.grid.origin}{column}: {len(rows) - _MOST_PER_KIND:,} more rows like these."
            self.problems.append(error(message, self.choices.table, [rows[_MOST_PER_KIND]], role))
