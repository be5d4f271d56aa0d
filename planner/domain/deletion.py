"""Deletes rows of a scenario, with whatever depends on them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from planner.domain.arrays import Ints
from planner.domain.column import Column
from planner.domain.references import references_to, targets
from planner.domain.scenario import Scenario
from planner.domain.schema import TABLE_SPECS
from planner.domain.table import Table


def without(scenario: Scenario, selection: Mapping[str, Ints]) -> Scenario:
    """Deletes rows, and the rows that would be left naming them. An optional reference is only cleared."""
    kept = scenario
    for name, rows in selection.items():
        if name != "sites" or not (scenario.sites_implied and "clients" in selection):
            shown = scenario.editable_sites if name == "sites" else scenario[name]
            kept = kept.with_table(shown.without(rows))
    for name in (name for name, spec in TABLE_SPECS.items() if spec.id_prefix):
        old, new = (one.candidates if name == "sites" else one[name] for one in (scenario, kept))
        gone = _gone(old, new, () if name == "sites" else selection.get(name, ()))
        for other, column in references_to(name, kept) if gone else ():
            table, rows = kept[other], rows_naming(kept, other, column, name, gone)
            if len(rows):
                blanked = {column.name: ""}
                kept = kept.with_table(
                    table.with_cells(rows, blanked) if column.optional else table.without(rows)
                )
    return replace(kept, blank_is_map=scenario.geographic)


def _gone(old: Table, new: Table, deleted: Ints | Sequence[int]) -> set[str]:
    """The ids that `new` lacks. Where the deleted rows tell, a long table is spared a new index."""
    if old is new:
        return set()
    ids = set(old.ids[np.asarray(deleted, dtype=np.int64)])
    if ids and len(old.row_of) == len(old) == len(new) + len(ids):
        return ids
    return old.row_of.keys() - new.row_of.keys()


def rows_naming(scenario: Scenario, table: str, column: Column, home: str, ids: set[str]) -> Ints:
    """The rows whose `column` means one of these former ids of `home`, and not a twin that lives on."""
    if column.name not in scenario[table].columns:
        return np.zeros(0, dtype=np.int64)
    homes = [scenario[name] for name in targets(column)]
    orphans = {key for key in ids if len(homes) == 1 or not any(key in one.row_of for one in homes)}
    keys = scenario[table].raw(column.name).tolist()
    told = (
        scenario[table].raw(column.table_column).tolist()
        if column.table_column in scenario[table].columns
        else [""] * len(keys)
    )
    return np.flatnonzero(
        [
            key in ids and said == home if said else key in orphans
            for key, said in zip(keys, told, strict=True)
        ]
    )
