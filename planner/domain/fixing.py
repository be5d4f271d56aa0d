"""What a Fix does to the tables."""

from collections.abc import Mapping

from planner.domain.errors import Fix
from planner.domain.table import Table


def fixed_tables(tables: Mapping[str, Table], fix: Fix) -> dict[str, Table]:
    result = dict(tables)
    for name in {table for table, _, _ in fix.columns} & result.keys():
        result[name] = _renamed(result[name], {old: new for table, old, new in fix.columns if table == name})
    if fix.swapped_tables:
        for name, other in zip(fix.swapped_tables, reversed(fix.swapped_tables), strict=True):
            result[name] = Table(name, tables[other].columns if other in tables else {})
    return result


def still_applies(tables: Mapping[str, Table], fix: Fix) -> bool:
    """Not once a column that it would move is gone, or the user has filled one that it would overwrite."""
    moved = {(table, old) for table, old, _ in fix.columns}
    return all(
        table in tables
        and old in tables[table].columns
        and ((table, new) in moved or not tables[table].filled(new).any())
        for table, old, new in fix.columns
    )


def _renamed(table: Table, names: Mapping[str, str]) -> Table:
    columns = {name: cells for name, cells in table.columns.items() if name not in (*names, *names.values())}
    for old, new in names.items():
        cells, source = table.raw(old), table.describe(old)
        if source.numeric != Table(table.name).describe(new).numeric:
            cells = Table.parse(table.name, {new: list(map(source.text, cells.tolist()))}).raw(new)
        columns[new] = cells
    order = dict.fromkeys(key for key in (*table.columns, *columns) if key in columns)
    return Table(table.name, {key: columns[key] for key in order}, origin=table.origin, lines=table.lines)
