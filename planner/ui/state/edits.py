"""Edits as users mean them: ids stay unique, and whatever names an id follows it."""

from collections.abc import Mapping, Sequence
from itertools import count, islice
from typing import Any

import numpy as np

from planner.domain.arrays import Floats, Ints, texts
from planner.domain.column import Cell
from planner.domain.deletion import rows_naming
from planner.domain.errors import InputError
from planner.domain.references import references_to, targets
from planner.domain.scenario import Scenario
from planner.domain.schema import INPUT_TABLES, PLACE_TABLES, POSITION_COLUMNS, TABLE_SPECS
from planner.domain.table import Table
from planner.domain.validation import named_places
from planner.geo.place_names import NAMED_BY_TOWN, row_name
from planner.geo.resolved import resolve
from planner.models.catalog import MODELS
from planner.models.unused_input import reads_column
from planner.ui.state.relocating import moves_by_address

NOUNS = {name: spec.noun for name, spec in TABLE_SPECS.items()}
_ROAD_COLUMNS = ("minutes", "shape")
_BOUNDS = ("min_throughput", "capacity")
_NEVER_TYPICAL = ("penalty", *POSITION_COLUMNS)


def table_of(scenario: Scenario, name: str) -> Table:
    """The table that a user sees. Editing implied sites turns them into listed ones."""
    return scenario.editable_sites if name == "sites" else scenario[name]


def title_of(scenario: Scenario, name: str, row: int) -> str:
    """A row's name, and for a site or plant its town."""
    return row_name(scenario, row, name) if name in NAMED_BY_TOWN else table_of(scenario, name).label(row)


def model_reads(scenario: Scenario, table: str, column: str = "") -> bool:
    model = MODELS.get(scenario.model)
    return model is not None and table in model.columns and (not column or column in model.columns[table])


def by_product(scenario: Scenario) -> bool:
    """Whether the demands table takes the place of the clients' demand."""
    return len(scenario["demands"]) > 0 and model_reads(scenario, "demands")


def has_tours(scenario: Scenario) -> bool:
    """Whether its model sends trucks on tours."""
    return model_reads(scenario, "jobs")


def to_extend(scenario: Scenario, name: str) -> Table:
    """A first site replaces the implied ones, unless a table such as rules names those as sites."""
    named = any(
        scenario[other].filled(c.name).any() for other, c in references_to(name) if len(targets(c)) == 1
    )
    return table_of(scenario, name) if named else scenario[name]


def new_ids(scenario: Scenario, name: str, amount: int) -> list[str]:
    taken = [scenario[other].row_of for other in (PLACE_TABLES if name in PLACE_TABLES else (name,))]
    numbered = (f"{TABLE_SPECS[name].id_prefix}{number}" for number in count(len(scenario[name]) + 1))
    return list(islice((key for key in numbered if not any(key in ids for ids in taken)), amount))


def position_cells(scenario: Scenario, positions: Floats) -> dict[str, Any]:
    names = ("lon", "lat") if scenario.geographic else ("x", "y")
    return {name: positions[..., axis] for axis, name in enumerate(names)}


def added(scenario: Scenario, name: str, cells: Mapping[str, Any]) -> Scenario:
    """One more row. A place starts with the table's typical values, not with a cost of 0."""
    table, spec = to_extend(scenario, name), TABLE_SPECS[name]
    typical = {
        column.name: np.partition(table.raw(column.name), len(table) // 2)[len(table) // 2]
        for column in (spec.columns if spec.is_place else ())
        if column.numeric and column.name not in _NEVER_TYPICAL and table.filled(column.name).any()
    }
    row = {"id": new_ids(scenario, name, 1)[0]} if spec.id_prefix else {}
    more = Table(name, {key: [value] for key, value in {**row, **typical, **cells}.items()})
    scenario = scenario.with_table(table.extended(more))
    return _with_orders_following(scenario, np.array([len(table)])) if name == "clients" else scenario


def _with_orders_following(scenario: Scenario, rows: Ints) -> Scenario:
    """Makes these clients' products add up to their demand. One that has none gets the overall mix."""
    if not by_product(scenario):
        return scenario
    demands, clients = scenario["demands"], scenario.clients.take(rows)
    owner, amount = clients.rows_of(demands.raw("client").tolist()), demands["amount"]
    had, own = np.bincount(owner + 1, amount, len(rows) + 1)[1:], np.flatnonzero(owner >= 0)
    factor = clients["demand"] / np.where(had > 0, had, 1)
    demands = demands.with_cells(own, {"amount": amount[own] * factor[owner[own]]})
    products, product = np.unique(demands.raw("product"), return_inverse=True)
    new, mix = (had == 0) & (clients["demand"] > 0), np.bincount(product, amount) / (amount.sum() or 1)
    more = {
        "client": np.repeat(clients.ids[new], len(products)),
        "product": np.tile(products, new.sum()),
        "amount": np.outer(clients["demand"][new], mix).ravel(),
    }
    return scenario.with_table(demands.extended(Table("demands", more)) if new.any() else demands)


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
    if name == "clients" and "demand" in cells:
        edited = _with_orders_following(edited, np.asarray(rows))
    if name in PLACE_TABLES and cells.keys() & set(POSITION_COLUMNS):
        edited = _with_twins_moved(edited, name, np.asarray(rows))
    elif name in PLACE_TABLES and table.filled("lat").any():
        moved, positions = moves_by_address(table, changed, np.asarray(rows), cells)
        if len(moved):
            edited = with_cells(edited, name, moved, position_cells(edited, positions))
    if any(table.describe(key).kind in ("id", "reference") or key in _BOUNDS for key in cells):
        require_no_new_errors(scenario, edited)
    return edited


def require_no_new_errors(before: Scenario, after: Scenario) -> None:
    known = {(fault.table, fault.rows, fault.column) for fault in resolve(before).errors}
    if new := [
        fault for fault in resolve(after).errors if (fault.table, fault.rows, fault.column) not in known
    ]:
        raise InputError(new)


def with_rule(scenario: Scenario, clients: Sequence[str], site: str, rule: str) -> Scenario:
    """Pins clients to a site or forbids it to them, in place of the rules that would clash."""
    rules, chosen = scenario["rules"], set(clients)
    theirs = np.array([key in chosen for key in rules.raw("client")], dtype=bool)
    clashing = theirs & ((rules.raw("site") == site) | ((rules["rule"] == "pin") & (rule == "pin")))
    more = Table(
        "rules", {"client": list(clients), "site": [site] * len(clients), "rule": [rule] * len(clients)}
    )
    return scenario.with_table(rules.take(~clashing).extended(more))


def reversed_links(scenario: Scenario, rows: Ints) -> Scenario:
    links = scenario["links"]
    cells = {"from": links.raw("to")[rows], "to": links.raw("from")[rows]}
    if "shape" in links.columns:
        cells["shape"] = texts(
            ", ".join(map(str.strip, bends.split(",")[::-1])) for bends in links.raw("shape")[rows]
        )
    return scenario.with_table(links.with_cells(rows, cells))


def _following(scenario: Scenario, name: str, renamed: Mapping[str, str]) -> Scenario:
    for other, column in references_to(name, scenario):
        if len(rows := rows_naming(scenario, other, column, name, set(renamed))):
            values = scenario[other].raw(column.name).copy()
            values[rows] = [renamed[key] for key in values[rows]]
            scenario = scenario.with_table(scenario[other].with_columns({column.name: values}))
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
    if not len(rows) or column not in table.columns:
        return table.describe(column).blank
    some = Table(table.name, {column: table.raw(column)[rows]}, described=table.described)
    values, filled = some[column], some.filled(column)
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
    unused = [key for key in table.columns if key not in used and table.any_filled(key)]
    return [*used, *unused], set(unused)
