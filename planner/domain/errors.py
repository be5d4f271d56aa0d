"""What the planner tells a user when something is wrong or worth knowing."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

_MOST_SHOWN = 10

Severity: TypeAlias = Literal["error", "warning", "notice"]
"""An error stops the plan. With a warning, the plan may answer another question than the user's."""


@dataclass(frozen=True)
class Fix:
    """The way out of a warning in one click. `Scenario.with_fix` applies it."""

    label: str
    settings: tuple[tuple[str, str], ...] = ()
    columns: tuple[tuple[str, str, str], ...] = ()
    """Each is a table, one of its columns, and that column's new name. All are renamed at once."""
    swapped_tables: tuple[str, ...] = ()
    """Two tables that change places."""
    dropped: tuple[tuple[str, str], ...] = ()
    """Each is a table, and the id of a row to delete."""


@dataclass(frozen=True)
class Notice:
    """One entry of the problem list. `table`, `rows` (from 0) and `column` point at the culprit."""

    message: str
    severity: Severity = "notice"
    table: str = ""
    rows: tuple[int, ...] = ()
    column: str = ""
    fix: Fix | None = None


def error(message: str, table: str = "", rows: Iterable[int] = (), column: str = "") -> Notice:
    return Notice(message, "error", table, tuple(int(row) for row in rows), column)


def warning(
    message: str, table: str = "", rows: Iterable[int] = (), column: str = "", fix: Fix | None = None
) -> Notice:
    return Notice(message, "warning", table, tuple(int(row) for row in rows), column, fix)


class PlannerError(Exception):
    """A failure whose text is fit to show to a user."""

    def __init__(self, problems: str | Notice | Sequence[Notice]) -> None:
        if isinstance(problems, str):
            problems = error(problems)
        self.problems = (problems,) if isinstance(problems, Notice) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        lines = [problem.message for problem in self.problems[:_MOST_SHOWN]]
        if len(self.problems) > _MOST_SHOWN:
            lines.append(f"… and {len(self.problems) - _MOST_SHOWN:,} more.")
        return "\n".join(lines)


class InputError(PlannerError):
    """The input cannot be used as it stands. The message names the place, the cause and the way out."""


class Infeasible(PlannerError):
    """The input is sound, but no plan can meet it. `solve` turns this into a status."""


class CheckFailed(PlannerError):
    """A method produced a plan that the independent checker rejects: a fault of the planner."""
