"""What the columns that hold ids point to, and what points at a table."""

from functools import lru_cache

from planner.domain.column import ANY_PLACE, Column
from planner.domain.scenario import Scenario
from planner.domain.schema import PLACE_TABLES, TABLE_SPECS
from planner.domain.table import Table

REFERENCES = tuple((spec.name, column) for spec in TABLE_SPECS.values() for column in spec.references)


def targets(column: Column) -> tuple[str, ...]:
    """The names of the tables whose ids a column may hold."""
    return PLACE_TABLES if column.refers_to == ANY_PLACE else column.refers_to


def homes(scenario: Scenario, column: Column) -> list[Table]:
    """Those tables, with the implied sites in place of none."""
    return [scenario.candidates if name == "sites" else scenario[name] for name in targets(column)]


def references_to(table: str, scenario: Scenario | None = None) -> list[tuple[str, Column]]:
    """The columns that may name its rows; in a scenario, also through the rows that they imply."""
    implied = (s.name for s in TABLE_SPECS.values() if s.implied_by == table)
    names = {table, *(name for name in implied if scenario is not None and not len(scenario[name]))}
    return [(name, column) for name, column in REFERENCES if names.intersection(targets(column))]


def named_places(scenario: Scenario) -> set[str]:
    """The ids that links, jobs or a truck's start refer to. Each is one place, in however many tables."""
    return _ids_in(tuple((scenario[name], c.name) for name, c in REFERENCES if c.refers_to == ANY_PLACE))


@lru_cache(maxsize=2)  # by table, so that moving a site does not go through a road network again
def _ids_in(columns: tuple[tuple[Table, str], ...]) -> set[str]:
    return {key for table, column in columns for key in table.raw(column).tolist()} - {""}
