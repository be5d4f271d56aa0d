"""The rules that a scenario uses, so that no fast path skips one that it does not know.

A rule is named as a setting (`max_sites`), one choice of a setting (`reload_at=anywhere`), a table
(`distances`) or a column (`sites.capacity`). Naming a column names its table too.
"""

from collections.abc import Collection, Iterator

from planner.domain.arrays import Ints
from planner.domain.scenario import Scenario
from planner.domain.settings import SETTINGS
from planner.domain.table import Table
from planner.models.catalog import model_named
from planner.models.model import NEW_SITE_SETTINGS

_IN_CANDIDATES = (*NEW_SITE_SETTINGS, "sites.existing", "clients.current_site")
"""Methods meet these only as rows, costs, capacities and statuses of `Scenario.candidates`, or not at all."""


def unhonoured(scenario: Scenario, honours: Collection[str]) -> list[str]:
    """The rules that the scenario uses and its model reads, but for those in `honours`."""
    known = {*honours, *_IN_CANDIDATES, *(rule.partition(".")[0] for rule in honours)}
    return list(_used_beyond(scenario, known))


def _used_beyond(scenario: Scenario, known: set[str]) -> Iterator[str]:
    model = model_named(scenario.model)
    for key in model.settings:
        value = scenario.settings.given.get(key, SETTINGS[key].default)
        if value != SETTINGS[key].default and known.isdisjoint((key, f"{key}={value}")):
            yield key
    for name, columns in model.columns.items():
        if name not in known:
            yield from [name] if len(scenario[name]) else []
            continue
        table = scenario.candidates if name == "sites" else scenario[name]
        for column in columns:
            if column in table.columns and f"{name}.{column}" not in known and len(rows_set(table, column)):
                yield f"{name}.{column}"


def rows_set(table: Table, column: str) -> Ints:
    """The rows that hold something other than a blank or the default."""
    return (table.filled(column) & (table.raw(column) != table.describe(column).default)).nonzero()[0]
