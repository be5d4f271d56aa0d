"""Brings a project of an earlier format up to date.

A column or setting whose name became the planner's only later is the user's own. It gets `own_` in front,
so that no model reads it, and the scenario means what it meant.
"""

from collections.abc import Collection, Mapping
from typing import TypeAlias

from planner.domain.arrays import Array
from planner.domain.column import Column
from planner.domain.errors import Notice
from planner.domain.lookup import own_name
from planner.domain.schema import INPUT_TABLES
from planner.domain.settings import SETTINGS, Settings
from planner.domain.table import Table
from planner.files.project_format import StoredCell

Columns: TypeAlias = Mapping[str, Array]
StoredSettings: TypeAlias = Mapping[str, StoredCell]


def migrated_table(name: str, columns: Columns, version: int) -> Table:
    renamed = _own_names(columns, INPUT_TABLES[name], version)
    return Table(name, {renamed.get(key, key): values for key, values in columns.items()})


def migrated_settings(stored: StoredSettings, version: int) -> Settings:
    renamed = _own_names(stored, SETTINGS, version)
    given = {renamed.get(key, key): value for key, value in stored.items()}
    known = Settings().changed({key: value for key, value in given.items() if key in SETTINGS})
    unknown = {key: "" if value is None else value for key, value in given.items() if key not in SETTINGS}
    return Settings({**known.given, **unknown})


def migration_notices(
    tables: Mapping[str, Columns], settings: StoredSettings, version: int
) -> tuple[Notice, ...]:
    renamed = {name: _own_names(columns, INPUT_TABLES[name], version) for name, columns in tables.items()}
    renamed["settings"] = _own_names(settings, SETTINGS, version)
    return tuple(
        Notice(
            f"{table}: the planner now uses the name {old}, so yours is kept as {new}.",
            table=table,
            column=new,
        )
        for table, names in renamed.items()
        for old, new in names.items()
    )


def _own_names(names: Collection[str], declared: Mapping[str, Column], version: int) -> dict[str, str]:
    later = (name for name in names if name in declared and declared[name].since > version)
    return {name: own_name(name, names) for name in later}
