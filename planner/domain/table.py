"""An immutable table whose columns are arrays."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import repeat
from typing import Any

import numpy as np

from planner.domain.arrays import Array, Bools, Floats, Ints, Texts
from planner.domain.column import Cell, Column
from planner.domain.errors import InputError
from planner.domain.frames import frame_values, optional_library
from planner.domain.lookup import unknown_name
from planner.domain.parsing import by_column, parsed_column
from planner.domain.pieces import PIECE, by_columns, listed_pieces, pieces, unequal
from planner.domain.printing import MOST_COLUMNS, MOST_ROWS, Printable, Printout, brief
from planner.domain.result_schema import RESULT_TABLES
from planner.domain.schema import INPUT_TABLES
from planner.domain.wording import counted, listing

_SCHEMAS = INPUT_TABLES | RESULT_TABLES


class Table(Printable):
    """Numbers are float arrays with NaN for a blank; everything else is an object array of str.

    A declared column that is absent counts as blank. An edit shares the untouched columns.
    `origin` and `lines` say which file and which of its rows the data came from, for messages.
    `described` holds the descriptions of columns that no schema lists, as in a comparison.
    """

    def __init__(
        self,
        name: str,
        columns: Mapping[str, Any] | None = None,
        *,
        origin: str = "",
        lines: Ints | None = None,
        described: Iterable[Column] = (),
    ) -> None:
        self.name = name
        self.origin = origin
        self.lines = lines
        self.described = tuple(described)
        self._schema = _SCHEMAS.get(name, {}) | {column.name: column for column in self.described}
        self.columns: Mapping[str, Array] = {
            key: _frozen(values, self._schema.get(key)) for key, values in (columns or {}).items()
        }
        lengths = {len(values) for values in self.columns.values()}
        if len(lengths) > 1:
            raise InputError(f"The columns of {name} differ in length. Give every column one value a row.")
        self._length = lengths.pop() if lengths else 0
        self._row_of: dict[str, int] = {}

    @classmethod
    def parse(
        cls, name: str, data: Mapping[str, Iterable[object]] | Iterable[Mapping[str, object]]
    ) -> "Table":
        """A table from Python values or texts, given by column or by row. Bad cells raise InputError."""
        describe, columns = cls(name).describe, by_column(data, name)
        return cls(name, {key: parsed_column(describe(key), cells, name) for key, cells in columns.items()})

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> Iterator[dict[str, Cell]]:
        """The rows as dictionaries."""
        for cells in zip(*(values.tolist() for values in self.columns.values()), strict=True):
            yield dict(zip(self.columns, cells, strict=True))

    def __getitem__(self, column: str) -> Array:
        """The column with each blank replaced by its default, if it has one."""
        if column not in self.columns and column not in self._schema:
            raise unknown_name("column", column, {**self.columns, **self._schema}, self.name or "This table")
        if (default := self.describe(column).default) is None:
            return self.raw(column)
        if column not in self.columns:
            return self._repeated(column, default)
        values, blank = self.columns[column], ~self.filled(column)
        return np.where(blank, default, values) if blank.any() else values

    def to_pandas(self) -> Any:
        """The cells as entered, as a DataFrame of their own."""
        return optional_library("pandas").DataFrame(self._frame_columns())

    def to_polars(self) -> Any:
        polars, columns = optional_library("polars"), self._frame_columns()
        kinds = {key: polars.String for key, values in columns.items() if isinstance(values, list)}
        return polars.DataFrame(columns, schema_overrides=kinds, nan_to_null=True)

    def describe(self, column: str) -> Column:
        numeric = column in self.columns and self.columns[column].dtype != object
        return self._schema.get(column) or Column(column, column, "number" if numeric else "text")

    def raw(self, column: str) -> Array:
        """The column as entered, blanks included."""
        if column in self.columns:
            return self.columns[column]
        return self._repeated(column, self.describe(column).blank)

    def cell(self, row: int, column: str) -> Cell:
        if column not in self.columns:
            return self.describe(column).blank
        value = self.columns[column][row]
        return value if isinstance(value, str) else float(value)

    def filled(self, column: str) -> Bools:
        values = self.columns.get(column)
        if values is None:
            return np.zeros(len(self), dtype=bool)
        return unequal(values, "") if values.dtype == object else ~np.isnan(values)

    def any_filled(self, column: str) -> bool:
        """Quick however long the table is, if the column is absent or begins with a value."""
        if column not in self.columns or not len(self):
            return False
        first = self.cell(0, column)
        return (first != "" and first == first) or bool(self.filled(column).any())

    @property
    def ids(self) -> Texts:
        return self.raw("id")

    @property
    def row_of(self) -> Mapping[str, int]:
        if not self._row_of and len(self):
            ids, rows = self.ids, dict[str, int]()
            for piece in pieces(len(ids)):
                rows.update(zip(ids[piece].tolist(), range(piece.start, piece.stop), strict=True))
            self._row_of = rows
        return self._row_of

    def rows_of(self, ids: Iterable[str]) -> Ints:
        """The row of each id, or −1. For a long column of a table, asking again costs next to nothing."""
        if isinstance(ids, np.ndarray) and len(ids) > PIECE:
            return _rows_in_pieces(self.ids, ids, table=self).copy()
        keys = ids.tolist() if isinstance(ids, np.ndarray) else ids  # which is quicker to go through
        return np.fromiter(map(self.row_of.get, keys, repeat(-1)), dtype=np.int64)

    def mentions(self, rows: Sequence[int] | Ints, ids: Texts) -> Ints:
        """The places in `ids`, another table's column, that name one of these rows."""
        if not len(rows):
            return np.zeros(0, dtype=np.int64)
        named = _rows_in_pieces(self.ids, ids, table=self)
        return np.flatnonzero(named == rows[0] if len(rows) == 1 else np.isin(named, rows))

    def label(self, row: int) -> str:
        """What a user calls this row."""
        if "id" in self.columns:
            return str(self.cell(row, "name") or self.cell(row, "id"))
        ends = [key for key in self.columns if self.describe(key).kind == "reference"]
        return " – ".join(str(self.cell(row, key)) for key in ends)

    def where(self, row: int) -> str:
        """The start of a message about this row: 'clients.csv, row 14'."""
        return f"{self.origin or self.name}, row {row + 1 if self.lines is None else self.lines[row]}"

    def positions(self) -> Floats:
        """(x, y) or (lon, lat) for each row, NaN where there is none."""
        names = ("lon", "lat") if self.any_filled("lat") else ("x", "y")
        return np.column_stack([self.raw(name) for name in names])

    def with_columns(self, columns: Mapping[str, Any]) -> "Table":
        edited = self._like({**self.columns, **columns}, self.origin, self.lines)
        if "id" not in columns:
            edited._row_of = self._row_of
        return edited

    def with_cells(self, rows: Sequence[int] | Ints, cells: Mapping[str, Any]) -> "Table":
        """Sets each named column on `rows`, to one parsed value or to one a row."""
        columns = {name: self.raw(name).copy() for name in cells}
        for name, values in columns.items():
            values[np.asarray(rows, dtype=np.int64)] = cells[name]
        return self.with_columns(_handed_over(columns))

    def take(self, rows: Sequence[int] | Ints | Bools) -> "Table":
        index = np.asarray(rows) if len(rows) else np.zeros(0, dtype=np.int64)
        return self._like(_handed_over({name: values[index] for name, values in self.columns.items()}))

    def without(self, rows: Sequence[int] | Ints) -> "Table":
        return self.take(np.delete(np.arange(len(self)), np.asarray(rows, dtype=np.int64)))

    def extended(self, more: "Table") -> "Table":
        names = {**self.columns, **more.columns}
        columns = {name: np.concatenate([self.raw(name), more.raw(name)]) for name in names}
        return self._like(_handed_over(columns))

    def same_as(self, other: "Table") -> bool:
        """Whether both hold the same cells."""
        return self is other or (
            len(self) == len(other)
            and all(_equal(self.raw(name), other.raw(name)) for name in {**self.columns, **other.columns})
        )

    def _repeated(self, column: str, cell: object) -> Array:
        values = np.empty(len(self), dtype=float if self.describe(column).numeric else object)
        values.fill(cell)  # unlike `np.full`, this shares one text among the rows
        return values

    def _frame_columns(self) -> dict[str, Any]:
        return {key: frame_values(self.raw(key), self.describe(key)) for key in self.columns or self._schema}

    def _printout(self) -> Printout:
        keys, more = list(self.columns)[:MOST_COLUMNS], list(self.columns)[MOST_COLUMNS:]
        rows = [[brief(self.cell(row, key)) for key in keys] for row in range(min(len(self), MOST_ROWS))]
        rest = [f"… and {counted(len(self) - len(rows), 'more row')}"] if len(self) > len(rows) else []
        rest += [f"Also the columns {listing(map(brief, more))}"] if more else []
        title = f"{self.name or 'Table'}: {counted(len(self), 'row')}"
        return Printout(title, rows, list(map(brief, keys)), [self.describe(k).numeric for k in keys], rest)

    def _like(self, columns: Mapping[str, Any], origin: str = "", lines: Ints | None = None) -> "Table":
        return Table(self.name, columns, origin=origin, lines=lines, described=self.described)


@by_columns
def _rows_in_pieces(_own: Texts, ids: Texts, *, table: Table) -> Ints:
    return np.concatenate([table.rows_of(keys) for keys in listed_pieces(ids)])


def _equal(one: Array, other: Array) -> bool:
    numeric = one.dtype != object and other.dtype != object
    return one is other or np.array_equal(one, other, equal_nan=numeric)


def _handed_over(columns: Mapping[str, Array]) -> Mapping[str, Array]:
    """For arrays that nobody else holds, which `_frozen` then need not copy."""
    for values in columns.values():
        values.flags.writeable = False
    return columns


def _frozen(values: Any, column: Column | None) -> Array:
    numeric = column.numeric if column else len(values) > 0 and not isinstance(values[0], str)
    array = np.asarray(values, dtype=float if numeric else object)
    if array.flags.writeable:
        array = array.copy() if array is values else array
        array.flags.writeable = False
    return array
