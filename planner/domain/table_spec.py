"""How a table is declared. Validation, reading, exports, the project file and the window follow from it."""

from dataclasses import dataclass
from typing import Literal

from planner.domain.column import Column


@dataclass(frozen=True)
class TableSpec:
    """An input table."""

    name: str
    noun: str
    """What one row is called."""
    columns: tuple[Column, ...]
    key: tuple[str, ...] = ("id",)
    """The columns that tell its rows apart."""
    repeats: Literal["refused", "allowed", "add up"] = "refused"
    """What several rows with one key mean. They stay as entered; `keys.added_up` sums them."""
    id_prefix: str = ""
    """For the ids of new rows."""
    is_place: bool = False
    """Whether links, jobs and trucks may name its rows."""
    implied_by: str = ""
    """While it is empty, each row of that table stands in for one of its own."""
    aliases: str = ""
    """Other names for its file or sheet, in lower case with commas between them."""
    since: int = 1
    """The project format that introduced it."""

    @property
    def has_position(self) -> bool:
        return any(column.name == "lat" for column in self.columns)

    @property
    def references(self) -> tuple[Column, ...]:
        return tuple(column for column in self.columns if column.refers_to)

    @property
    def required(self) -> tuple[str, ...]:
        """The columns that no row may leave blank."""
        return tuple(c.name for c in self.columns if (c.refers_to or c.name in self.key) and not c.optional)


@dataclass(frozen=True)
class ResultSpec:
    """A table of a plan."""

    name: str
    columns: tuple[Column, ...]
    promised: int = 0
    """So many leading columns are exported even if a plan leaves them blank."""
    layer: str = ""
    """What GeoJSON calls a row, if it draws one."""
    drawn_at: tuple[str, ...] = ()
    """The column that names a row's point, or the two that name the ends of its line."""
