"""The layout of a .planner file. Fields may be added with a default; any other change needs a new VERSION."""

import math
from collections.abc import Iterator
from typing import Any, Literal, TypeAlias

import msgspec
import numpy as np
from msgspec import Struct

from planner.domain.arrays import Array
from planner.domain.column import Cell, Column
from planner.domain.errors import Fix, Notice, Severity
from planner.domain.pieces import pieces
from planner.domain.plan import Status
from planner.domain.table import Table

FORMAT = "logistics-planner"
VERSION = 2
"""Format 2 adds goals, warnings, studies, and the tables, columns and settings declared `since=2`."""

StoredCell: TypeAlias = float | str | None
"""JSON has no NaN or infinity: a blank number is null, and no limit is 'unlimited'."""
_SPECIAL: dict[StoredCell, float] = {None: math.nan, "unlimited": math.inf, "-unlimited": -math.inf}


class Header(Struct):
    format: str
    version: int


class StoredTable(Struct, omit_defaults=True):
    columns: dict[str, list[StoredCell]] = {}
    numeric: list[str] = []
    same_as: int | None = None
    """The number, from 0, of an earlier scenario that holds this table."""


class StoredFigure(Struct):
    key: str
    label: str
    value: StoredCell
    unit: str


class StoredNotice(Struct, omit_defaults=True):
    message: str
    severity: Severity = "notice"
    table: str = ""
    rows: list[int] = []
    column: str = ""
    fix: Fix | None = None


class StoredPlan(Struct, omit_defaults=True):
    model: str
    method: str
    status: Status
    seal: str
    """A digest of the scenario and the claims. A bound cannot be re-checked, only shown untouched."""
    cost: float | None = None
    lower_bound: float | None = None
    seconds: float = 0.0
    cost_parts: dict[str, float] = {}
    figures: list[StoredFigure] = []
    notices: list[StoredNotice] = []
    message: str = ""
    factor: float | None = None
    guarantee: str = ""
    tables: dict[str, StoredTable] = {}
    tables_seal: str = ""
    """A digest of `tables`, which tells a plan that was edited from one that is out of date."""
    outdated: str = ""
    goal: str = "cost"
    goal_value: StoredCell = None
    goal_bound: StoredCell = None
    today: "StoredPlan | None" = None
    today_strained: bool = False


class StoredColumn(Struct, omit_defaults=True):
    name: str
    label: str
    kind: Literal["id", "reference", "text", "choice", "number", "whole"]
    cells: list[StoredCell]
    unit: str = ""
    help: str = ""
    blank_means: str = ""
    choices: tuple[str, ...] = ()
    refers_to: tuple[str, ...] = ()


class StoredLine(Struct, omit_defaults=True):
    name: str
    xs: list[float]
    ys: list[StoredCell]
    dashed: bool = False
    rows: list[int] = []


class StoredChart(Struct):
    lines: list[StoredLine]
    x_title: str
    y_title: str
    ticks: list[tuple[float, str]]


class StoredStudy(Struct, omit_defaults=True):
    title: str
    finding: str
    table: str
    columns: list[StoredColumn]
    shown: tuple[str, ...]
    chart: StoredChart | None = None
    outdated: bool = False
    basis: str = ""
    """A digest of the scenario that it holds for."""
    seal: str = ""
    """A digest of what it says."""
    shift: float | None = None


class StoredScenario(Struct, omit_defaults=True):
    name: str
    blank_is_map: bool = False
    settings: dict[str, StoredCell] = {}
    tables: dict[str, StoredTable] = {}
    plan: Any = None
    """A StoredPlan, decoded apart so that a damaged plan does not cost the scenario."""
    warnings: list[StoredNotice] = []
    measured: list[tuple[str, str]] = []
    placed_by: list[tuple[str, str]] = []
    """The guesses of reading it that are not yet settled."""
    studies: list[Any] = []
    """Each a StoredStudy, decoded apart as the plan is."""


class StoredBackdrop(Struct):
    x: float
    y: float
    width: float
    image: bytes


class StoredProject(Header):
    active: int
    baseline: int
    scenarios: list[StoredScenario]
    backdrop: StoredBackdrop | None = None


def stored_cell(cell: Cell) -> StoredCell:
    if isinstance(cell, str):
        return cell
    if math.isinf(cell):
        return "unlimited" if cell > 0 else "-unlimited"
    return None if math.isnan(cell) else float(cell)


def restored_number(cell: StoredCell) -> float:
    return float(_SPECIAL.get(cell, cell))  # type: ignore[arg-type]


def stored_notice(notice: Notice) -> StoredNotice:
    rows = list(map(int, notice.rows))
    return StoredNotice(notice.message, notice.severity, notice.table, rows, notice.column, notice.fix)


def restored_notice(stored: StoredNotice) -> Notice:
    return Notice(
        stored.message, stored.severity, stored.table, tuple(stored.rows), stored.column, stored.fix
    )


def stored_table(table: Table) -> StoredTable:
    """Its columns stay arrays, for `readable_json` to write."""
    columns: dict[str, Any] = dict(table.columns)
    return StoredTable(columns, [name for name, values in columns.items() if values.dtype != object])


def restored_columns(name: str, stored: StoredTable, version: int = VERSION) -> dict[str, Array]:
    """Raises ValueError if it is damaged."""
    columns: dict[str, Array] = {}
    for key, cells in stored.columns.items():
        column = Table(name).describe(key)
        if column.since > version:
            column = Column(key, key, "text")
        numeric = column.numeric or (key in stored.numeric and column.kind == "text")
        columns[key] = np.empty(len(cells), dtype=float if numeric else object)
        for piece in pieces(len(cells)):
            some: list[Any] = cells[piece]
            if numeric:
                some = list(map(restored_number, some)) if set(map(type, some)) - {float} else some
            elif set(map(type, some)) - {str}:
                raise ValueError(f"{key} of {name} holds something other than text")
            elif column.choices and (unknown := set(some) - {"", *column.choices}):
                raise ValueError(f"{key} of {name} holds '{unknown.pop()}'")
            columns[key][piece] = some
    return columns


def readable_json(stored: StoredProject) -> bytes:
    """Indented, but with each column on one line."""
    return b"".join([*_json(msgspec.to_builtins(stored, builtin_types=(np.ndarray,)), b"\n"), b"\n"])


def _json(value: Any, indent: bytes) -> Iterator[bytes]:
    inner = indent + b"  "
    if isinstance(value, np.ndarray):
        yield b"["
        for piece in pieces(len(value)):
            yield b"," * (piece.start > 0) + msgspec.json.encode(_stored_cells(value[piece]))[1:-1]
        yield b"]"
    elif isinstance(value, dict) and value:
        for place, (key, item) in enumerate(value.items()):
            yield (b"," if place else b"{") + inner + msgspec.json.encode(key) + b": "
            yield from _json(item, inner)
        yield indent + b"}"
    elif isinstance(value, list) and value and isinstance(value[0], dict):
        for place, item in enumerate(value):
            yield (b"," if place else b"[") + inner
            yield from _json(item, inner)
        yield indent + b"]"
    else:
        yield msgspec.json.encode(value)


def _stored_cells(values: Array) -> list[StoredCell]:
    cells: list[Any] = values.tolist()  # the encoder writes NaN as null
    if values.dtype == object:
        return list(map(str, cells))
    return list(map(stored_cell, cells)) if np.isinf(values).any() else cells
