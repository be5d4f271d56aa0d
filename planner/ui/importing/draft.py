"""An import that is being set up. It is immutable, so the worker thread can be handed it."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from planner.domain.errors import InputError
from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.domain.wording import counted, listing
from planner.files.disk import shown_name
from planner.files.reader.assembly import Assembly, Part, assemble
from planner.files.reader.delimited import text_grid
from planner.files.reader.glances import is_result
from planner.files.reader.grid import Progress, part_of
from planner.files.reader.merging import matching_rows, rows_before
from planner.files.reader.opening import open_source
from planner.files.reader.options import Choices, Mode, Reading
from planner.files.reader.table_detection import tables_of
from planner.models.catalog import MODELS

_POSITION_KINDS = ({"lat", "lon", "x", "y"}, {"lat_lon"}, {"lon_lat"})
_SWAPPED = {"lat": "lon", "lon": "lat", "lat_lon": "lon_lat", "lon_lat": "lat_lon"}


@dataclass(frozen=True, eq=False)
class ImportDraft:
    scenario: Scenario
    paths: tuple[Path, ...] = ()
    pasted: str = ""
    pasted_into: str = ""
    encoding: str = ""
    afresh: bool = False
    """Whether the import starts from an empty scenario."""
    parts: tuple[Part, ...] = ()
    """Empty until the files have been opened."""
    opened_as: str | None = None
    assembly: Assembly | None = None
    sites_are: str = ""
    """The user's answer about imported sites: 'today', 'options' or 'only'."""

    @property
    def title(self) -> str:
        return listing(map(shown_name, self.paths), 3) or "pasted cells"

    @property
    def base(self) -> Scenario:
        return Scenario(name=self.scenario.name) if self.afresh else self.scenario

    @property
    def site_answer(self) -> str:
        """The answer that holds, or '' where the question does not arise."""
        if not self._new_sites() or self.assembly is None:
            return ""
        made = self.assembly.scenario
        has_lengths = len(made["distances"]) or (len(made["links"]) and not made.settings.flag("snap"))
        if has_lengths or any("candidates" in reading.settings for reading in self._readings()):
            return ""
        model = MODELS.get(made.model)
        if model is None or "candidates" not in model.settings:
            return ""
        is_whole_study = not len(self.base.clients) and not len(self.base["sites"])
        usual = "today" if _only_ship_today(made) else "only" if is_whole_study else "options"
        return self.sites_are or usual

    @property
    def site_count(self) -> int:
        """Of the sites that the question is about, which may be on another sheet than the one in view."""
        return sum(map(len, self._new_sites()))

    def result(self) -> Scenario:
        """The scenario that pressing Import gives."""
        assert self.assembly is not None
        made, answer = self.assembly.scenario, self.site_answer
        if answer == "only" and made.settings["candidates"] != "sites":
            return made.with_settings(candidates="sites")
        if answer == "today":
            sites = made["sites"]
            rows = np.concatenate([sites.rows_of(table.ids) for table in self._new_sites()])
            rows = rows[(rows >= 0) & ~sites.filled("existing")[rows]]
            made = made.with_table(sites.with_cells(rows, {"existing": "yes"}))
        if answer in ("today", "options") and not len(self.base["sites"]):
            return (
                made.with_settings(candidates="clients") if made.settings["candidates"] == "sites" else made
            )
        return made

    def with_site_answer(self, answer: str) -> "ImportDraft":
        draft = replace(self, sites_are=answer)
        for index, part in enumerate(self.parts):
            if (
                part.choices.table == "sites"
                and len(self.base["sites"])
                and "only" in (answer, self.sites_are)
            ):
                draft = draft.with_choices(index, mode="replace" if answer == "only" else "update")
        return draft

    def with_choices(self, index: int, **changes: Any) -> "ImportDraft":
        part = Part(self.parts[index].grid, replace(self.parts[index].choices, **changes))
        return replace(self, parts=(*self.parts[:index], part, *self.parts[index + 1 :]))

    def read(self, progress: Progress) -> "ImportDraft":
        """With its `assembly` brought up to date."""
        if self.opened_as == self.encoding:
            return replace(self, assembly=assemble(self.parts, self.base, progress))
        draft = replace(self, parts=self._opened(part_of(progress, 0, 2)), opened_as=self.encoding)
        draft = draft.read(part_of(progress, 1, 2))
        assert draft.assembly is not None
        strangers = [k for k, reading in enumerate(draft.assembly.readings) if self._is_mostly_new(reading)]
        if self.parts or not strangers:
            return draft
        for index in strangers:
            draft = draft.with_choices(index, mode="add")
        return draft.read(part_of(progress, 1, 2))

    def usual_mode(self, table: str) -> Mode:
        """A first list of sites is the whole list, rather than an addition to a site at every client."""
        return "replace" if table == "sites" and self.scenario.sites_implied else "update"

    def outcome(self) -> str:
        """What pressing Import will do."""
        assert self.assembly is not None
        news = []
        for reading in filter(None, self.assembly.readings):
            if reading.settings:
                news.append(f"sets {counted(len(reading.settings), 'setting')}")
            for table in reading.tables:
                old = rows_before(self.base, table.name, reading.choices)
                noun, mode = table.name.removesuffix("s"), reading.choices.mode
                known = int((matching_rows(old, table) >= 0).sum()) if mode == "update" else 0
                if reading.joined and table is reading.tables[0] and not len(old):
                    continue  # the list that it is joined to has counted them
                news += [f"updates {counted(known, noun)}"] * bool(known)
                if mode == "replace" and len(old):
                    news.append(f"replaces {counted(len(old), noun)} with {len(table):,}")
                elif len(table) > known:
                    news.append(f"adds {counted(len(table) - known, noun)}")
        for k in range(len(news) - 1, 0, -1):  # 'adds 3 sites and 9 clients'
            verb, rest = news[k].split(" ", 1)
            news[k] = rest if verb == "adds" and news[k - 1].startswith(verb) else news[k]
        if not news:
            return ""
        text = f"{listing(['starts afresh'] * self.afresh + news, 12).capitalize()}."
        unread = [p.grid.title for p in self.parts if not p.choices.table and not is_result(p.grid)]
        return f"{text} Leaves out {listing(unread, 3)}." if unread else text

    def _readings(self) -> list[Reading]:
        return list(filter(None, self.assembly.readings)) if self.assembly else []

    def _new_sites(self) -> list[Table]:
        """The imported lists of sites that do more than update those there are."""
        return [
            table
            for reading in self._readings()
            for table in reading.tables[:1]
            if table.name == "sites"
            and (
                self.sites_are
                or (matching_rows(rows_before(self.base, "sites", reading.choices), table) < 0).any()
            )
        ]

    def _opened(self, progress: Progress) -> tuple[Part, ...]:
        if self.paths:
            groups = [
                open_source(path, self.encoding, part_of(progress, k, len(self.paths)))[0]
                for k, path in enumerate(self.paths)
            ]
            tables = tables_of(groups, self.scenario)
            tables = {grid: tables[grid] for grids in groups for grid in grids if len(grid)}
        else:
            tables = {text_grid(self.pasted, "Pasted cells", "", progress): self.pasted_into}
        if not any(map(len, tables)):
            raise InputError(f"There are no cells in {self.title}.")
        if len(self.parts) == len(tables):  # opened again in another encoding, where headings may differ
            pairs = zip(tables, self.parts, strict=True)
            return tuple(Part(grid, replace(part.choices, columns={})) for grid, part in pairs)
        return tuple(
            Part(grid, Choices(table, mode=self.usual_mode(table), guess_towns=True, in_window=True))
            for grid, table in tables.items()
        )

    def _is_mostly_new(self, reading: Reading | None) -> bool:
        if reading is None or not reading.tables or not len(old := self.base[reading.choices.table]):
            return False
        numbered = reading.ids_made_up and "name" not in reading.tables[0].columns
        known = matching_rows(old, reading.tables[0]) >= 0
        return numbered or 2 * known.sum() < min(len(known), len(old))


def _only_ship_today(scenario: Scenario) -> bool:
    """Whether every site serves a client today, and nothing suggests a choice among them."""
    sites = scenario["sites"]
    weighed = any(sites.filled(key).any() for key in ("opening_cost", "status", "existing"))
    return not weighed and sites.row_of.keys() <= set(scenario.clients.raw("current_site").tolist())


def with_role(reading: Reading, heading: str, role: str) -> dict[str, str]:
    """Every role spelled out, so that a change to one column moves no other."""
    roles = {other: text for other, text in reading.roles.items() if text != heading}
    if any(role in kind for kind in _POSITION_KINDS):
        rivals = {other for kind in _POSITION_KINDS if role not in kind for other in kind}
        roles = {other: text for other, text in roles.items() if other not in rivals}
    roles[role] = heading
    return {other: roles.get(other, "") for other in reading.offered_roles}


def corrections(reading: Reading, row: int, heading: str, text: str) -> dict[tuple[int, str], str]:
    """A wrong town or postcode is corrected in every bad row that has it."""
    cells, rows = reading.body.columns[heading], [row]
    if heading in (reading.roles.get("town"), reading.roles.get("postcode")) and cells[row] != "":
        rows += np.flatnonzero(reading.bad & reading.bad[row] & (cells == cells[row])).tolist()
    return {(int(reading.body.lines[k]), heading): text for k in rows}


def with_axes_swapped(reading: Reading) -> dict[str, str]:
    return {role: reading.roles.get(_SWAPPED.get(role, role), "") for role in reading.offered_roles}
