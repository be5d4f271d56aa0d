"""Edits as users mean them: ids stay unique, and whatever names an id follows it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count, islice
from typing import Any

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.domain.column import Cell
from planner.domain.errors import InputError
from planner.domain.scenario import Scenario
from planner.domain.schema import INPUT_TABLES, PLACE_TABLES
from planner.domain.table import Table
from planner.domain.validation import errors_in, named_places
from planner.models.catalog import MODELS
from planner.models.input_checks import reads_column

NOUNS = {
    "sites": "site",
    "clients": "client",
    "junctions": "junction",
    "trucks": "truck",
    "links": "link",
    "jobs": "job",
    "distances": "distance",
    "rules": "rule",
}
_ROAD_COLUMNS = ("minutes", "shape")
_PREFIXES = {"sites": "S", "clients": "C", "junctions": "P", "trucks": "T", "jobs": "J"}
_TYPICAL = {
    "sites": ("opening_cost", "handling_cost", "capacity", "max_facilities"),
    "clients": ("demand", "connections"),
}


def table_of(scenario: Scenario, name: str) -> Table:
    """The table that a user sees. Editing implied sites turns them into listed ones."""
    return scenario.candidates if name == "sites" else scenario[name]


def has_tours(scenario: Scenario) -> bool:
    """Whether its model sends trucks on tours."""
    return scenario.model in MODELS and "jobs" in MODELS[scenario.model].columns


def to_extend(scenario: Scenario, name: str) -> Table:
    """A first site replaces the implied ones, unless rules or distances name those."""
    return (
        table_of(scenario, name) if len(scenario["rules"]) or len(scenario["distances"]) else scenario[name]
    )


def new_ids(scenario: Scenario, name: str, amount: int) -> list[str]:
    taken = [scenario[other].row_of for other in (PLACE_TABLES if name in PLACE_TABLES else (name,))]
    numbered = (f"{_PREFIXES[name]}{number}" for number in count(len(scenario[name]) + 1))
    return list(islice((key for key in numbered if not any(key in ids for ids in taken)), amount))


def position_cells(scenario: Scenario, positions: Floats) -> dict[str, Any]:
    names = ("lon", "lat") if scenario.geographic else ("x", "y")
    return {name: positions[..., axis] for axis, name in enumerate(names)}


def added(scenario: Scenario, name: str, cells: Mapping[str, Any]) -> Scenario:
    """One more row. A site or client starts with the table's typical values, not with a cost of 0."""
    table = to_extend(scenario, name)
    typical = {
        column: np.sort(table.raw(column))[len(table) // 2]
        for column in _TYPICAL.get(name, ())
        if table.filled(column).any()
    }
    row = {"id": new_ids(scenario, name, 1)[0]} if name in _PREFIXES else {}
    more = Table(name, {key: [value] for key, value in {**row, **typical, **cells}.items()})
    return scenario.with_table(table.extended(more))


def typical_truck(scenario: Scenario) -> dict[str, Cell]:
    """A truck that holds about five clients' demand, at a rate that matches the transport rate."""
    demand = scenario.clients["demand"]
    capacity = float(f"{5 * demand.mean():.1g}") if demand.sum() > 0 else 10.0
    given = "transport_rate" in scenario.settings.given
    rate = float(f"{capacity * scenario.settings.number('transport_rate'):.3g}") if given else 1.0
    trucks = scenario["trucks"]
    if len(trucks) and np.isfinite(trucks["capacity"][-1]):  # a further kind is larger, and cheaper per unit
        capacity, rate = 3 * float(trucks["capacity"][-1]), 2 * float(trucks["cost_per_distance"][-1])
    return {"name": f"Truck {len(scenario['trucks']) + 1}", "capacity": capacity, "cost_per_distance": rate}


def with_cells(
    scenario: Scenario, name: str, rows: Sequence[int] | Ints, cells: Mapping[str, Any]
) -> Scenario:
    """Sets parsed cells. Raises InputError rather than bring in an error that a user could not have meant."""
    table = table_of(scenario, name)
    changed = table.with_cells(rows, cells)
    edited = scenario.with_table(changed)
    if "id" in cells:
        renamed = dict(zip(table.ids[rows].tolist(), changed.ids[rows].tolist(), strict=True))
        edited = _following(edited, name, renamed)
    if name in PLACE_TABLES and cells.keys() & {"lat", "lon", "x", "y"}:
        edited = _with_twins_moved(edited, name, np.asarray(rows))
    if any(table.describe(key).kind in ("id", "reference") for key in cells):
        require_no_new_errors(scenario, edited)
    return edited


def require_no_new_errors(before: Scenario, after: Scenario) -> None:
    known = {(fault.table, fault.rows, fault.column) for fault in errors_in(before)}
    if new := [fault for fault in errors_in(after) if (fault.table, fault.rows, fault.column) not in known]:
        raise InputError(new)


def without(scenario: Scenario, selection: Mapping[str, Ints]) -> Scenario:
    """Deletes rows, and the links, jobs, distances and rules that would be left dangling."""
    kept = scenario
    for name, rows in selection.items():
        if name != "sites" or not (scenario.sites_implied and "clients" in selection):
            kept = kept.with_table(table_of(scenario, name).without(rows))
    for name in PLACE_TABLES:
        old, new = table_of(scenario, name), table_of(kept, name)
        gone = old.row_of.keys() - new.row_of.keys() if old is not new else set()
        for other, column, ids in _references(kept, name, gone):
            table = kept[other]
            rows = np.flatnonzero([key in ids for key in table.raw(column).tolist()])
            if len(rows):
                kept = kept.with_table(
                    table.with_cells(rows, {column: ""}) if column == "start" else table.without(rows)
                )
    return replace(kept, blank_is_map=scenario.geographic)


def with_rule(scenario: Scenario, clients: Sequence[str], site: str, rule: str) -> Scenario:
    """Pins clients to a site or forbids it to them, in place of the rules that would clash."""
    rules, chosen = scenario["rules"], set(clients)
    theirs = np.array([key in chosen for key in rules.raw("client")], dtype=bool)
    clashing = theirs & ((rules.raw("site") == site) | ((rules["rule"] == "pin") & (rule == "pin")))
    more = Table(
        "rules", {"client": list(clients), "site": [site] * len(clients), "rule": [rule] * len(clients)}
    )
    return scenario.with_table(rules.take(~clashing).extended(more))


def _references(scenario: Scenario, name: str, ids: set[str]) -> Iterator[tuple[str, str, set[str]]]:
    """The columns that may name these former ids of a table of places, and the ids that nothing else has."""
    orphans = {key for key in ids if not any(key in scenario[table].row_of for table in PLACE_TABLES)}
    own = {NOUNS[name]} | ({"site"} if name == "clients" and scenario.sites_implied else set())
    for other, schema in INPUT_TABLES.items() if ids else ():
        for column in schema.values():
            if column.name in own:
                yield other, column.name, ids
            elif column.name in ("from", "to", "start"):
                yield other, column.name, orphans


def _following(scenario: Scenario, name: str, renamed: Mapping[str, str]) -> Scenario:
    for other, column, ids in _references(scenario, name, set(renamed)) if name in PLACE_TABLES else ():
        if column in scenario[other].columns:
            values = [renamed[key] if key in ids else key for key in scenario[other].raw(column).tolist()]
            scenario = scenario.with_table(scenario[other].with_columns({column: values}))
    return scenario


def _with_twins_moved(scenario: Scenario, name: str, rows: Ints) -> Scenario:
    """An id that links, jobs or trucks name is one place in every table that has it."""
    table = scenario[name]
    for other in (scenario[key] for key in PLACE_TABLES if key != name and len(scenario[key])):
        twins = other.rows_of(table.ids[rows])
        if (twins >= 0).any():
            named = named_places(scenario)
            moved = (twins >= 0) & np.array([key in named for key in table.ids[rows]])
            if moved.any():
                cells = position_cells(scenario, table.positions()[rows[moved]])
                scenario = scenario.with_table(other.with_cells(twins[moved], cells))
    return scenario


def common_cell(table: Table, rows: Ints, column: str) -> Cell | None:
    """The cell that all of `rows` have, or None if they differ."""
    if not len(rows):
        return table.describe(column).blank
    values, filled = table[column][rows], table.filled(column)[rows]
    if not filled.any():
        return table.describe(column).blank
    return table.cell(int(rows[filled.argmax()]), column) if (values == values[0]).all() else None


def shown_columns(scenario: Scenario, name: str) -> tuple[list[str], set[str]]:
    """The columns to offer for a table, and those among them that the model does not use."""
    table, model = table_of(scenario, name), MODELS.get(scenario.model)
    other_position = ("x", "y") if scenario.geographic else ("lat", "lon")
    used = [
        key
        for key in INPUT_TABLES[name]
        if key not in other_position
        and (not model or name not in model.columns or reads_column(model, name, key))
    ]
    used = [key for key in used if key not in _ROAD_COLUMNS or key in table.columns]
    unused = [key for key in table.columns if key not in used and table.filled(key).any()]
    return [*used, *unused], set(unused)
