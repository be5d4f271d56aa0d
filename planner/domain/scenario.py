"""The immutable input of a solve: tables and settings."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from planner.domain.arrays import Ints
from planner.domain.candidates import (
    followed_by,
    named_as_sites,
    new_sites,
    with_clients_places,
    with_statuses,
    without_blank_columns,
)
from planner.domain.errors import InputError, Notice
from planner.domain.fixing import fixed_tables, still_applies
from planner.domain.lookup import unknown_name
from planner.domain.printing import Printable, Printout, brief, notes_of
from planner.domain.schema import INPUT_TABLES, POSITIONED_TABLES
from planner.domain.settings import Settings
from planner.domain.table import Table
from planner.domain.units import KM_PER, ratio, rescaled
from planner.domain.wording import counted, listing

_EMPTY = {name: Table(name) for name in INPUT_TABLES}


@dataclass(frozen=True, eq=False, repr=False)
class Scenario(Printable):
    tables: Mapping[str, Table] = field(default_factory=dict)
    settings: Settings = field(default_factory=Settings)
    name: str = "Scenario"
    blank_is_map: bool = False
    """Whether it is a map rather than a flat plan, for as long as no place has a position."""
    notices: tuple[Notice, ...] = ()
    """What reading it assumed or passed over."""
    sources: frozenset[Path] = frozenset()
    """The files that it was read from, which no export may replace."""
    measured: frozenset[tuple[str, str]] = frozenset()
    """The tables and columns whose unit of length is known, as of roads. They follow a new `map_unit`."""
    placed_by: frozenset[tuple[str, str]] = frozenset()
    """The tables and columns of the user's own, such as a town, that gave rows their positions."""

    @classmethod
    def from_tables(cls, settings: Mapping[str, object] | None = None, **tables: Any) -> "Scenario":
        """Each table is a dictionary of columns, a list of rows or a data frame. Links may be a graph."""
        return cls(settings=Settings().changed(settings or {})).with_tables(**tables)

    def __getitem__(self, table: str) -> Table:
        if table not in _EMPTY:
            raise unknown_name("table", table, _EMPTY)
        return self.tables.get(table, _EMPTY[table])

    @property
    def model(self) -> str:
        return self.settings.text("model")

    @property
    def clients(self) -> Table:
        return self["clients"]

    @property
    def sites_implied(self) -> bool:
        """Whether the clients' places stand in for a list of sites that the user has not made."""
        return not len(self["sites"]) and len(self.clients) > 0 and self.settings["candidates"] == "sites"

    @property
    def candidates(self) -> Table:
        """The sites that models choose from: the rows of `sites`, then any at clients' places.

        It holds derived rows and statuses, so an edit starts from `editable_sites`.
        """
        return self._candidates[0]

    @property
    def candidate_clients(self) -> Ints:
        """The client at which each candidate after the listed ones stands."""
        return self._candidates[1]

    @property
    def editable_sites(self) -> Table:
        """The first rows of `candidates`, as entered. An edit of implied sites makes them listed ones."""
        return self.candidates if self.sites_implied else self["sites"]

    @property
    def new_site_terms(self) -> tuple[float, float]:
        """The opening cost and capacity of a site that is not listed."""
        return self.settings.number("new_site_cost"), self.settings.number("new_site_capacity")

    @cached_property
    def _candidates(self) -> tuple[Table, Ints]:
        listed = with_statuses(self["sites"])
        if not len(self.clients) or (len(listed) and self.settings["candidates"] == "sites"):
            return listed, np.zeros(0, dtype=np.int64)
        return with_clients_places(listed, self.clients, *self.new_site_terms)

    @cached_property
    def geographic(self) -> bool:
        tables = [self[name] for name in POSITIONED_TABLES]
        if any(table.filled("lat").any() for table in tables):
            return True
        return self.blank_is_map and not any(len(table) for table in tables)

    @property
    def units_per_km(self) -> float:
        """Turns the km of `geo.sphere` into the map's unit. 1 on a flat plan."""
        return 1 / KM_PER[self.settings.text("map_unit")] if self.geographic else 1.0

    @property
    def straight_factor(self) -> float:
        """Turns a straight line of `geo.sphere` into a distance: the detour factor, in the map's unit."""
        return self.settings.number("detour_factor") * self.units_per_km

    @property
    def standing_notices(self) -> tuple[Notice, ...]:
        """Without those that an edit has settled since."""
        return tuple(n for n in self.notices if n.fix is None or still_applies(self.tables, n.fix))

    def unit(self, template: str) -> str:
        """A column's unit in this scenario's words, or '' if the scenario names none of its parts."""
        words = {
            "money": self.settings.text("currency"),
            "demand": self.settings.text("demand_unit"),
            "distance": self._distance_unit(),
            "time": "min" if self._by_time else self.settings.text("time_unit"),
        }
        used = {key: word for key, word in words.items() if f"{{{key}}}" in template}
        if used and not next(iter(used.values())):
            return ""
        if "/{demand}" in template and re.search(r"\w\w[^es]s$", used["demand"]):
            used["demand"] = used["demand"][:-1]  # €/pallet, not €/pallets
        return template.format(**{key: word or "unit" for key, word in used.items()})

    def with_table(self, *tables: Table) -> "Scenario":
        return replace(self, tables={**self.tables, **{table.name: table for table in tables}})

    def with_tables(self, **tables: Any) -> "Scenario":
        """Replaces these tables, given as for `from_tables`."""
        from planner.exchange.importing import with_tables  # the one import from a layer above

        return with_tables(self, tables)

    def with_settings(self, **changes: object) -> "Scenario":
        changed = replace(self, settings=self.settings.changed(changes))
        if "map_unit" not in changes or not self.measured or not self.geographic:
            return changed
        before = self.settings.text("map_unit") if self._by_time else self._distance_unit()
        if (by := ratio(before, changed.settings.text("map_unit"))) in (None, 1):
            return changed
        settings = changed.settings.changed({"distance_unit": None})
        return replace(changed, tables=rescaled(self.tables, self.measured, by or 1), settings=settings)

    def with_values(self, table: str, ids: str | Iterable[str], **values: object) -> "Scenario":
        """Sets columns on the rows with these ids: `with_values("sites", "lyon", status="required")`."""
        keys = [ids] if isinstance(ids, str) else list(ids)
        edited = self.sites_listing(keys) if table == "sites" else self[table]
        for key in keys:
            if key not in edited.row_of:
                raise InputError(f"{table} has no id '{key}'.")
        try:
            cells = {name: edited.describe(name).parse(value) for name, value in values.items()}
        except ValueError as fault:
            raise InputError(f"{table}: {fault}") from None
        return self.with_table(edited.with_cells(edited.rows_of(keys), cells))

    def sites_listing(self, ids: Iterable[str]) -> Table:
        """`editable_sites`, with a row added for each of `ids` that is a candidate at a client's place."""
        sites, rows = self.editable_sites, np.unique(self.candidates.rows_of(ids))
        rows = rows[rows >= len(sites)]
        if not len(rows):
            return sites
        return sites.extended(without_blank_columns(self.candidates.take(rows)))

    def sites_named(self, more: Iterable[str] = ()) -> Table:
        """The listed candidates, and those at clients' places that a table or `more` names as sites."""
        return with_statuses(self.sites_listing({*named_as_sites(self.tables), *more}))

    def as_built(self, opened: Table) -> "Scenario":
        """With the new sites that a plan's `facilities` put anywhere as listed ones, and no others on offer.

        The check, the map, exports and studies then take them as any site. Without such sites, itself.
        """
        return _as_built(self, opened) if self.settings["candidates"] == "anywhere" else self

    def with_fix(self, notice: Notice) -> "Scenario":
        """Applies the notice's fix, which settles it."""
        assert notice.fix is not None
        others = tuple(other for other in self.notices if other.fix != notice.fix)
        tables = fixed_tables(self.tables, notice.fix)
        fixed = replace(self, tables=tables, notices=others).with_settings(**dict(notice.fix.settings))
        if not (dropped := notice.fix.dropped):
            return fixed
        from planner.domain.deletion import without  # which imports this module

        rows = {
            name: fixed[name].rows_of([key for table, key in dropped if table == name])
            for name in {table for table, _ in dropped}
            if len(fixed[name])
        }
        return without(fixed, {name: found[found >= 0] for name, found in rows.items()})

    def with_accepted(self, notice: Notice) -> "Scenario":
        """The user says that a guess was right, so its warning becomes a note."""
        note = replace(notice, severity="notice", fix=None)
        return replace(self, notices=tuple(note if other == notice else other for other in self.notices))

    def same_as(self, other: "Scenario") -> bool:
        """Whether both hold the same settings and cells."""
        return self.settings == other.settings and all(self[n].same_as(other[n]) for n in INPUT_TABLES)

    def _printout(self) -> Printout:
        rows = [
            (name, f"{counted(len(table), 'row')} of {listing(map(brief, table.columns), 8)}")
            for name in INPUT_TABLES
            if len(table := self[name])
        ]
        rows += [(brief(key), brief(value)) for key, value in self.settings.given.items() if key != "model"]
        return Printout(f"{self.name}, for the {self.model} model", rows, notes=notes_of(self.notices))

    @property
    def _by_time(self) -> bool:
        return self.settings["measure"] == "time" and len(self["links"]) > 0

    def _distance_unit(self) -> str:
        if self._by_time:
            return "min"
        from_table = len(self["distances"]) > 0 and not len(self["links"])
        has_straight = self.settings.flag("snap") or not self["links"].filled("length").all()
        if self.geographic and (has_straight if len(self["links"]) else not from_table):
            return self.settings.text("map_unit")
        in_map_unit = self.geographic and (not from_table or "map_unit" in self.settings.given)
        return self.settings.text("distance_unit") or (self.settings.text("map_unit") if in_map_unit else "")


@lru_cache(maxsize=3)
def _as_built(scenario: Scenario, opened: Table) -> Scenario:
    ids, axes = opened.raw("site"), ("lat", "lon") if scenario.geographic else ("x", "y")
    new = (scenario.candidates.rows_of(ids.tolist()) < 0) & opened.filled(axes[0]) & opened.filled(axes[1])
    if not new.any():
        return scenario
    added = new_sites(
        {"id": ids[new]} | {axis: opened.raw(axis)[new] for axis in axes}, *scenario.new_site_terms
    )
    sites = followed_by(scenario.sites_named(ids[~new].tolist()), added)
    return scenario.with_table(sites).with_settings(
        candidates=None, new_site_cost=None, new_site_capacity=None
    )
