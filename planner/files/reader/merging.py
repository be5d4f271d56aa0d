"""Puts an imported table into a scenario: added to its rows, in place of them, or updating them by id."""

from collections import Counter

import numpy as np

from planner.domain.arrays import Ints, Texts, texts
from planner.domain.scenario import Scenario
from planner.domain.schema import TABLE_SPECS
from planner.domain.table import Table
from planner.files.reader.header_detection import unused_name
from planner.files.reader.options import Choices, Mode


def rows_before(scenario: Scenario, table: str, choices: Choices) -> Table:
    """What an imported table meets. Sites that are only implied stay if a list of sites is added to them."""
    keeps_implied = table == choices.table == "sites" and choices.mode != "replace"
    return scenario.editable_sites if keeps_implied else scenario[table]


def matching_rows(old: Table, new: Table) -> Ints:
    """For each new row, the old one with the same key, or −1."""
    if not len(old):
        return np.full(len(new), -1)
    keys = TABLE_SPECS[old.name].key
    if keys == ("id",):
        return old.rows_of(new.ids)
    old_keys, new_keys = (
        zip(*(table.raw(key).tolist() for key in keys), strict=True) for table in (old, new)
    )
    row_of = {key: row for row, key in enumerate(old_keys)}
    return np.array([row_of.get(key, -1) for key in new_keys], dtype=np.int64)


def unique_ids(ids: list[str], taken: set[str]) -> Texts:
    """Numbers the ids that repeat, or that are `taken`: 'Store', 'Store (2)'."""
    seen = Counter(taken)
    everything = taken | set(ids)
    unique = []
    for key in ids:
        seen[key] += 1
        unique.append(key if seen[key] == 1 else unused_name(key, everything, seen[key]))
        everything.add(unique[-1])
    return texts(unique)


def with_fresh_ids(old: Table, new: Table, numbered: bool) -> Table:
    """For rows that came without ids and are to be added."""
    if numbered:
        free = (key for key in map(str, range(1, len(old) + len(new) + 1)) if key not in old.row_of)
        return new.with_columns({"id": texts(free)[-len(new) :]})
    return new.with_columns({"id": unique_ids(new.ids.tolist(), set(old.row_of))})


def merged(old: Table, new: Table, mode: Mode) -> Table:
    """An update adds the rows that are new, and leaves a value as it is where the new cell is blank."""
    if mode == "replace" or not len(old):
        return new
    if mode == "add":
        return old.extended(new)
    rows = matching_rows(old, new)
    for name in new.columns:
        changed = (rows >= 0) & new.filled(name)
        old = old.with_cells(rows[changed], {name: new.raw(name)[changed]})
    return old.extended(new.take(rows < 0)) if (rows < 0).any() else old
