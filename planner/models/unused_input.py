"""The input that the chosen model does not read. Where the user may expect it to count, that is a warning."""

from collections.abc import Iterator

from planner.domain.errors import Fix, Notice, warning
from planner.domain.lookup import own_name, with_suggestion
from planner.domain.scenario import Scenario
from planner.domain.schema import INPUT_TABLES, POSITION_COLUMNS
from planner.domain.settings import COMMON_SETTINGS, SETTINGS, unknown_setting
from planner.domain.table import Table
from planner.domain.wording import counted, listing
from planner.models.model import Model
from planner.models.rules import rows_set

_ALWAYS_READ = ("id", "name", "from", "to", "site", "client", *POSITION_COLUMNS)
_HARMLESS = {"trucks", "jobs", "junctions", "reload", "service_distance", "existing", "current_site"}
"""No one takes these for a limit or a cost of a model that does not read them."""


def reads_column(model: Model, table: str, column: str) -> bool:
    return table in model.columns and (column in _ALWAYS_READ or column in model.columns[table])


def unused_input(scenario: Scenario, model: Model) -> Iterator[Notice]:
    for name in INPUT_TABLES:
        if not len(table := scenario[name]):
            continue
        if name in model.columns:
            yield from (*_unread_columns(table, model), *_own_columns(scenario, table))
        elif not (name == "demands" and scenario.clients.filled("demand").all()):  # summed there
            text = f"The {model.name} model does not use the {name} table ({counted(len(table), 'row')})."
            yield Notice(text, "notice" if name in _HARMLESS else "warning", name)
    yield from _unread_settings(scenario, model)


def _unread_columns(table: Table, model: Model) -> Iterator[Notice]:
    name = table.name
    for key in table.columns:
        if key not in INPUT_TABLES[name] or reads_column(model, name, key):
            continue
        if len(rows := rows_set(table, key)):
            text = f"The {model.name} model does not use {key}, set in {counted(len(rows), 'row')} of {name}."
            if key in _HARMLESS:
                yield Notice(text, "notice", name, tuple(rows[:1000].tolist()), key)
            else:
                aside = Fix("Set the column aside", columns=((name, key, own_name(key, table.columns)),))
                yield warning(text, name, rows[:1000], key, aside)


def _own_columns(scenario: Scenario, table: Table) -> Iterator[Notice]:
    schema = INPUT_TABLES[table.name]
    absent = [key for key in schema if key not in table.columns]
    own = [key for key in table.columns if key not in schema and (table.name, key) not in scenario.placed_by]
    if unknown := [with_suggestion(key, absent) for key in own]:
        yield Notice(
            f"{table.origin or table.name}: kept but not used: {listing(unknown)}.", table=table.name
        )


def _unread_settings(scenario: Scenario, model: Model) -> Iterator[Notice]:
    for key, value in scenario.settings.given.items():
        if key not in SETTINGS:
            yield Notice(f"{unknown_setting(key)} It is kept but not used.", table="settings", column=key)
        elif key not in (*COMMON_SETTINGS, *model.settings, "goal") and value != SETTINGS[key].default:
            text = f"The {model.name} model does not use the setting {key}."
            if key in _HARMLESS:
                yield Notice(text, table="settings", column=key)
            else:
                yield warning(text, "settings", (), key, Fix("Clear the setting", ((key, ""),)))
