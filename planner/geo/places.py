"""The rows of every table that is declared as places, as one numbered set of places."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints, Texts
from planner.domain.column import LARGEST, Column
from planner.domain.errors import InputError, error
from planner.domain.scenario import Scenario
from planner.domain.schema import PLACE_TABLES
from planner.domain.table import Table
from planner.domain.validation import named_places
from planner.geo.sphere import straight_lines


@dataclass(frozen=True, eq=False)
class Places:
    """Rows of two tables with one id are one place if something names that id, or if they lie at one spot."""

    ids: Texts
    tables: Texts
    """The first table that holds each place; with `ids` it identifies the place."""
    rows: Ints
    positions: Floats
    reload: Bools
    of: Mapping[str, Ints]
    """The place of each row, by table. For sites, of each of the scenario's candidates."""
    scenario: Scenario

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def placed(self) -> Bools:
        """Whether each place has a position."""
        return _has_position(self.positions)

    def find(self, ids: Iterable[str], tables: Iterable[str] | None = None) -> Ints:
        """The place of each id, or −1. `tables` tells apart places that share an id."""
        keys = list(ids)
        wanted = None if tables is None else np.array(list(tables), dtype=object)
        found = np.full(len(keys), -1, dtype=np.int64)
        for name in PLACE_TABLES:
            rows = (self.scenario.candidates if name == "sites" else self.scenario[name]).rows_of(keys)
            hit = (rows >= 0) & ((found < 0) if wanted is None else (found < 0) | (wanted == name))
            found[hit] = self.of[name][rows[hit]]
        return found

    def find_ends(self, ids: Texts, tables: Texts, trucks: Ints) -> Ints:
        """As `find`, but a move may also end at a truck on open ground, whose number `trucks` gives."""
        found, parked = self.find(ids, tables), tables == "trucks"
        found[parked] = np.append(trucks, -1)[self.scenario["trucks"].rows_of(ids[parked])]
        return found

    def named_in(self, table: Table, column: Column) -> Ints:
        """The place that a reference column names in each row, or −1."""
        stated = column.table_column or f"{column.name}_table"
        homes = table.raw(stated) if stated in table.columns else column.refers_to[:1] * len(table)
        return self.find(table.raw(column.name), homes)

    def label(self, place: int) -> str:
        return self.scenario[self.tables[place]].label(int(self.rows[place]))

    def straight(self, one: Ints, other: Ints) -> Floats:
        """Straight lines between places, pair by pair with broadcasting, times the detour factor."""
        lines = straight_lines(self.positions[one], self.positions[other], self.scenario.geographic)
        return lines * self.scenario.straight_factor

    def require_positions(self, places: Ints, way_out: str) -> None:
        missing = np.unique(places[~self.placed[places]])
        faults = [
            error(
                f"{self.scenario[table].where(row)}: {self.ids[place]} has no position. {way_out}",
                table,
                [row],
            )
            for place, table, row in zip(missing[:50], self.tables[missing], self.rows[missing], strict=False)
        ]
        if faults:
            raise InputError(faults)


def places_of(scenario: Scenario) -> Places:
    tables = [scenario[name] for name in PLACE_TABLES]
    starts = np.cumsum([0, *map(len, tables)])
    ids = np.concatenate([table.ids for table in tables])
    positions = np.concatenate([table.positions() for table in tables])
    same_as = _twins(scenario, starts, positions)
    is_first = same_as == np.arange(len(ids))
    kept, twins, place = np.flatnonzero(is_first), np.flatnonzero(~is_first), (is_first.cumsum() - 1)[same_as]

    merged_positions = positions.take(kept, axis=0)
    placed = twins[_has_position(positions[twins])]
    merged_positions[place[placed]] = positions[placed]
    reload = np.zeros(len(kept), dtype=bool)
    for start, table in zip(starts, tables, strict=False):
        if "reload" in table.columns:
            reload[place[start + np.flatnonzero(table.raw("reload") == "yes")]] = True
    home = np.searchsorted(starts, kept, side="right") - 1
    of = {name: place[starts[k] : starts[k + 1]] for k, name in enumerate(PLACE_TABLES)}
    of["sites"] = np.append(of["sites"], of["clients"][scenario.candidate_clients])
    names = np.array(PLACE_TABLES, dtype=object)
    return Places(ids[kept], names[home], kept - starts[home], merged_positions, reload, of, scenario)


def _has_position(positions: Floats) -> Bools:
    return (np.abs(positions[:, 0]) <= LARGEST) & (np.abs(positions[:, 1]) <= LARGEST)


def _twins(scenario: Scenario, starts: Ints, positions: Floats) -> Ints:
    """For each row of the stacked tables, the first row that is the same place."""
    same_as = np.arange(len(positions))
    for early, late in combinations(range(len(PLACE_TABLES)), 2):
        one, other = scenario[PLACE_TABLES[early]], scenario[PLACE_TABLES[late]]
        shared = list(one.row_of.keys() & other.row_of.keys()) if len(one) and len(other) else []
        if not shared:
            continue
        named = named_places(scenario)
        first, second = starts[early] + one.rows_of(shared), starts[late] + other.rows_of(shared)
        merge = (positions[first] == positions[second]).all(axis=1)
        merge |= np.array([key in named for key in shared], dtype=bool)
        same_as[second[merge]] = np.minimum(same_as[second[merge]], same_as[first[merge]])
    return same_as
