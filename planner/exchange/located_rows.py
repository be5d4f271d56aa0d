"""Where the rows of a table lie: at one place, or between two."""

import numpy as np

from planner.domain.arrays import Ints
from planner.domain.column import ANY_PLACE, Column
from planner.domain.errors import InputError
from planner.domain.lookup import unknown_name
from planner.domain.plan import Plan
from planner.domain.result_schema import RESULT_SPECS, RESULT_TABLES
from planner.domain.scenario import Scenario
from planner.domain.schema import INPUT_TABLES, PLACE_TABLES
from planner.domain.table import Table
from planner.geo.resolved import resolve


def table_named(scenario: Scenario, name: str, plan: Plan | None) -> Table:
    if name in INPUT_TABLES:
        return scenario[name]
    if name not in RESULT_TABLES:
        raise unknown_name("table", name, INPUT_TABLES | RESULT_TABLES)
    if plan is None:
        raise InputError(f"{name} is a table of a plan. Give the plan too.")
    return plan[name]


def places_of_rows(scenario: Scenario, table: Table) -> Ints:
    """For each row its place, or the two that it leads from and to. −1 for a blank."""
    places, ends = resolve(scenario).places, []
    for column in _locating_columns(table):
        ends.append(found := places.named_in(table, column))
        if len(lost := np.flatnonzero((found < 0) & table.filled(column.name))):
            raise InputError(
                f"{table.where(lost[0])}: {column.name} '{table.cell(lost[0], column.name)}' is no place of "
                "this scenario. Correct it, or give the scenario that the plan was made for."
            )
    return np.column_stack(ends)


def _locating_columns(table: Table) -> list[Column]:
    if table.name in RESULT_SPECS and RESULT_SPECS[table.name].drawn_at:
        return [table.describe(name) for name in RESULT_SPECS[table.name].drawn_at]
    declared = (INPUT_TABLES | RESULT_TABLES).get(table.name, {}).values()
    anywhere = [column for column in declared if column.refers_to == ANY_PLACE]
    # In the order of the tables, so that a line leads from the site to the client.
    columns = anywhere or [c for home in PLACE_TABLES for c in declared if c.refers_to == (home,)]
    if not columns:
        raise InputError(f"The rows of {table.name} name no places. Use .to_pandas() on the table instead.")
    return columns[:2]
