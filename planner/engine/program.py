"""Builds a linear or integer program from named blocks of variables and rows, whole arrays at a time.

    builder = Builder()
    opened = builder.variables("open", sites, cost=opening_cost, upper=1, integer=True)
    share = builder.variables("share", pairs, cost=pair_cost)
    builder.rows("demand", share.sum_by(client, clients), equal=1)
    builder.rows("only if open", share - opened[site], upper=0)
    found = solve_program(builder.program(), run)
    opened.of(found.values)

docs/architecture.md says why this is neither highspy's modelling layer nor linopy.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np
from scipy.sparse import coo_array, csr_array

from planner.domain.arrays import Array, Bools, Floats, Ints

Numbers: TypeAlias = Array | float
"""One for each member of a block, or one for all."""


class Linear:
    """A vector of linear expressions: the term `weight[k]` × variable `column[k]` belongs to `row[k]`."""

    __array_ufunc__ = None  # so that `array * linear` comes here

    def __init__(self, size: int, row: Ints, column: Ints, weight: Floats) -> None:
        self.size, self.row, self.column, self.weight = size, row, column, weight

    def __len__(self) -> int:
        return self.size

    def __add__(self, other: "Linear") -> "Linear":
        if other.size != self.size:
            raise ValueError(f"{self.size} expressions cannot be added to {other.size}")
        row, column = np.append(self.row, other.row), np.append(self.column, other.column)
        return Linear(self.size, row, column, np.append(self.weight, other.weight))

    def __neg__(self) -> "Linear":
        return Linear(self.size, self.row, self.column, -self.weight)

    def __sub__(self, other: "Linear") -> "Linear":
        return self + -other

    def __mul__(self, factor: Numbers) -> "Linear":
        return Linear(self.size, self.row, self.column, self.weight * _each(factor, self.size)[self.row])

    __rmul__ = __mul__

    def __getitem__(self, index: Array | slice) -> "Linear":
        """The expressions at `index`, which may repeat them."""
        return _of_matrix(self._matrix()[np.arange(self.size)[index]])

    def sum_by(self, group: Ints, groups: int) -> "Linear":
        """For each of `groups`, the sum of the expressions in it. Group −1 is left out."""
        row = np.asarray(group, dtype=np.int64)[self.row]
        kept = slice(None) if row.min(initial=0) >= 0 else row >= 0
        return Linear(groups, row[kept], self.column[kept], self.weight[kept])

    def sum(self) -> "Linear":
        return self.sum_by(np.zeros(self.size, dtype=np.int64), 1)

    def combined(self, matrix: Any) -> "Linear":
        """`matrix` @ these expressions; it may be sparse."""
        return _of_matrix(csr_array(matrix, dtype=float) @ self._matrix())

    def of(self, values: Floats) -> Floats:
        """What each expression comes to, given the value of every variable of the program."""
        return np.bincount(self.row, self.weight * values[self.column], self.size).astype(float)

    def _matrix(self) -> csr_array:
        shape = self.size, int(self.column.max(initial=0)) + 1
        return csr_array((self.weight, (self.row, self.column)), shape)


class Variables(Linear):
    """A block of variables, or some of them. `column` says where they stand in the program."""

    def __init__(self, column: Ints) -> None:
        super().__init__(len(column), np.arange(len(column)), column, np.ones(len(column)))

    def __getitem__(self, index: Array | slice) -> "Variables":
        return Variables(self.column[index])

    def of(self, values: Floats) -> Floats:
        return values[self.column]


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise cost·x + offset, with row_lower ≤ matrix·x ≤ row_upper and lower ≤ x ≤ upper."""

    cost: Floats
    matrix: Any
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    integer: Bools | None = None
    offset: float = 0.0
    variables: Mapping[str, Variables] = field(default_factory=dict)
    rows: Mapping[str, slice] = field(default_factory=dict)
    """Where each named block of rows stands, for reading its multipliers."""

    def relaxed(self) -> "Program":
        return replace(self, integer=None)

    def fixed(self, variables: Variables, values: Numbers) -> "Program":
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[variables.column] = upper[variables.column] = values
        return replace(self, lower=lower, upper=upper)

    def point(self, blocks: Mapping[Variables, Numbers]) -> Floats:
        """A value for every variable, such as a start. Those not given are 0."""
        values = np.zeros(len(self.cost))
        for variables, given in blocks.items():
            values[variables.column] = given
        return values


class Builder:
    def __init__(self) -> None:
        self.offset = 0.0
        self._variables: dict[str, Variables] = {}
        self._rows: dict[str, slice] = {}
        self._column_data: list[tuple[Floats, ...]] = []
        self._row_data: list[tuple[Array, ...]] = []
        self._width = self._height = 0

    def variables(
        self,
        name: str,
        count: int,
        *,
        cost: Numbers = 0.0,
        lower: Numbers = 0.0,
        upper: Numbers = np.inf,
        integer: Bools | bool = False,
    ) -> Variables:
        _require_new(name, self._variables)
        self._column_data.append(tuple(_each(given, count) for given in (cost, lower, upper, integer)))
        self._variables[name] = Variables(np.arange(self._width, self._width + count))
        self._width += count
        return self._variables[name]

    def rows(
        self,
        name: str,
        linear: Linear,
        *,
        lower: Numbers = -np.inf,
        upper: Numbers = np.inf,
        equal: Numbers | None = None,
    ) -> slice:
        """Keeps each expression within its limits. Returns where the rows stand."""
        _require_new(name, self._rows)
        limits = (_each(given if equal is None else equal, len(linear)) for given in (lower, upper))
        self._row_data.append((linear.row + self._height, linear.column, linear.weight, *limits))
        self._rows[name] = slice(self._height, self._height + len(linear))
        self._height += len(linear)
        return self._rows[name]

    def program(self) -> Program:
        cost, lower, upper, integer = _stacked(self._column_data, 4)
        row, column, weight, row_lower, row_upper = _stacked(self._row_data, 5)
        cells = row.astype(np.int32), column.astype(np.int32)
        matrix = coo_array((weight, cells), (self._height, self._width)).tocsc()
        matrix.eliminate_zeros()
        names = dict(self._variables), dict(self._rows)
        return Program(cost, matrix, row_lower, row_upper, lower, upper, integer > 0, self.offset, *names)


def _each(numbers: Numbers, count: int) -> Floats:
    return np.broadcast_to(np.asarray(numbers, dtype=float), count)


def _stacked(blocks: list[tuple[Array, ...]], parts: int) -> list[Array]:
    return [np.concatenate([block[k] for block in blocks] or [np.zeros(0)]) for k in range(parts)]


def _of_matrix(matrix: Any) -> Linear:
    cells = matrix.tocoo()
    return Linear(cells.shape[0], cells.row, cells.col, cells.data)


def _require_new(name: str, names: Mapping[str, object]) -> None:
    if name in names:
        raise ValueError(f"The program already has a block named '{name}'")
