"""Faults that make a scenario unusable for any model."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import combinations, filterfalse, islice

import numpy as np

from planner.domain.column import Column
from planner.domain.errors import Notice, error
from planner.domain.references import REFERENCES, homes, named_places
from planner.domain.scenario import Scenario
from planner.domain.schema import INPUT_TABLES, PLACE_TABLES, POSITIONED_TABLES, TABLE_SPECS
from planner.domain.table import Table
from planner.domain.wording import listing, number

_MOST_PER_KIND = 50


def errors_in(scenario: Scenario) -> tuple[Notice, ...]:
    own = [fault for name in INPUT_TABLES for fault in _table_errors(scenario[name])]
    checks = (_mixed_positions, _unknown_references, _disagreeing_twins)
    return (*own, *(fault for check in checks for fault in islice(check(scenario), _MOST_PER_KIND)))


@lru_cache(maxsize=16)
def _ids_not_in(home: Table, table: Table, column: str) -> set[str]:
    return set(filterfalse(home.row_of.__contains__, table.raw(column).tolist())) - {""}


def _at(table: Table, row: int, column: str, text: str) -> Notice:
    return error(f"{table.where(row)}: {text}", table.name, [row], column)


def _first(mask: np.ndarray) -> list[int]:
    return list(np.flatnonzero(mask)[:_MOST_PER_KIND])


@lru_cache(maxsize=16)
def _table_errors(table: Table) -> tuple[Notice, ...]:
    return (*_cell_errors(table), *islice(_repeats(table), _MOST_PER_KIND))


def _cell_errors(table: Table) -> Iterator[Notice]:
    spec = TABLE_SPECS[table.name]
    for name, column in INPUT_TABLES[table.name].items():
        if column.numeric and name in table.columns:
            values = table.raw(name)
            for row in _first(column.out_of_range(values)):
                yield _at(table, row, name, column.range_fault(values[row]))
        elif name in spec.required:
            for row in _first(~table.filled(name)):
                yield _at(table, row, name, f"{name} is blank. Fill it in, or delete the row.")
    if (
        "min_throughput" in table.columns
        and {"min_throughput", "capacity"} <= INPUT_TABLES[table.name].keys()
    ):
        least, capacity = table["min_throughput"], table["capacity"]
        for row in _first(least > capacity):
            text = f"min_throughput {number(least[row])} is above the capacity of {number(capacity[row])}."
            yield _at(table, row, "min_throughput", f"{text} Lower it, or raise the capacity.")
    if spec.has_position:
        for one, other in (("lat", "lon"), ("lon", "lat"), ("x", "y"), ("y", "x")):
            for row in _first(table.filled(one) & ~table.filled(other)):
                yield _at(table, row, other, f"{other} is blank but {one} is not. Enter both.")


def _repeats(table: Table) -> Iterator[Notice]:
    spec = TABLE_SPECS[table.name]
    keys: Iterable[object]
    if spec.repeats != "refused":
        return
    if by_id := spec.key == ("id",):
        if "id" not in table.columns or len(table.row_of) == len(table):
            return
        keys, way_out = table.ids.tolist(), "Give each row its own id."
    else:
        parts = [table.raw(name).tolist() for name in spec.key]
        hashes = np.sort(np.fromiter(map(hash, zip(*parts, strict=True)), dtype=np.int64))
        if (hashes[1:] != hashes[:-1]).all():  # spares a large table the dictionary of its keys
            return
        keys, way_out = zip(*parts, strict=True), f"Keep one row for each {listing(spec.key)}."
    seen: dict[object, int] = {}
    for row, key in enumerate(keys):
        first = seen.setdefault(key, row)
        if first != row and key:
            what = f"id '{key}'" if by_id else f"the pair {table.label(row)}"
            yield _at(table, row, spec.key[-1], f"{what} is already in {table.where(first)}. {way_out}")


def _mixed_positions(scenario: Scenario) -> Iterator[Notice]:
    if not scenario.geographic:
        return
    for table in (scenario[name] for name in POSITIONED_TABLES):
        for row in _first(table.filled("x"))[:1]:
            yield _at(table, row, "x", "x and y are given, but the scenario uses lat and lon. Keep one kind.")


def _unknown_references(scenario: Scenario) -> Iterator[Notice]:
    for name, column in REFERENCES:
        if column.name in (table := scenario[name]).columns:
            yield from _dangling(table, column, homes(scenario, column))


def _dangling(table: Table, column: Column, tables: list[Table]) -> Iterator[Notice]:
    def fault(row: int, among: list[Table]) -> Notice:
        what = listing((TABLE_SPECS[home.name].noun for home in among), 9, "or")
        text = f"{column.name} '{keys[row]}' is not the id of a {what}. Correct it, or add that id."
        return _at(table, row, column.name, text)

    keys = table.raw(column.name)
    largest = max(tables, key=len)
    unknown = _ids_not_in(largest, table, column.name)
    for home in tables:
        unknown = unknown if home is largest else set(filterfalse(home.row_of.__contains__, unknown))
    yield from (
        fault(row, tables) for row, key in enumerate(keys.tolist() if unknown else ()) if key in unknown
    )
    for home in tables if column.table_column in table.columns else ():
        for row in np.flatnonzero(table.raw(column.table_column) == home.name).tolist():
            if keys[row] and keys[row] not in home.row_of and keys[row] not in unknown:
                yield fault(row, [home])


def _disagreeing_twins(scenario: Scenario) -> Iterator[Notice]:
    named = named_places(scenario)
    for first, second in combinations(PLACE_TABLES, 2):
        one, other = scenario[first], scenario[second]
        shared = sorted(one.row_of.keys() & other.row_of.keys() & named) if named else []
        if not shared:
            continue
        rows = other.rows_of(shared)
        apart = np.abs(one.positions()[one.rows_of(shared)] - other.positions()[rows]).max(axis=1) > 1e-9
        for row in rows[apart]:
            text = (
                f"id '{other.ids[row]}' is also in {first}, at another position, and a link, job or truck "
                "names it. Give both the same position, or rename one."
            )
            yield _at(other, row, "id", text)
