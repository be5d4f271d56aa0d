"""Where the things of a plan lie on a page's map."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from planner.domain.arrays import Ints
from planner.domain.plan import Plan
from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.geo.layout import drawn_positions
from planner.geo.place_names import place_names
from planner.geo.resolved import resolve
from planner.geo.shapes import bends_of
from planner.reporting.shades import shades_for
from planner.reporting.webpage.cards import shortened
from planner.reporting.webpage.frame import Frame
from planner.reporting.webpage.layer import DARK


class Spots:
    """The scenario's places, then its trucks, where a tour may start on open ground. −1 is nowhere."""

    def __init__(self, scenario: Scenario, plan: Plan, shades: Mapping[str, int]) -> None:
        self._earlier_shades = shades
        self.scenario, self.plan, self.places = scenario, plan, resolve(scenario).places
        trucks = scenario["trucks"].positions() if len(plan["tours"]) else np.zeros((0, 2))
        self.positions = np.vstack([drawn_positions(scenario)[0], trucks, [[np.nan, np.nan]]])
        self.placed = np.isfinite(self.positions).all(axis=1)

    @cached_property
    def frame(self) -> Frame:
        """Around the plan, and not around all the roads that were loaded for it."""
        shown = self.placed.copy()
        if self.scenario.geographic:
            shown[np.flatnonzero(self.places.tables == "junctions")] = False
            for table in (self.plan["lanes"], self.plan["tours"]):
                shown[self.named_in(table, "to")] = True
            shown &= self.placed
        return Frame.around(self.positions[shown if shown.any() else self.placed], self.scenario.geographic)

    @cached_property
    def points(self) -> Ints:
        return self.frame.steps(np.nan_to_num(self.positions))

    @cached_property
    def colours(self) -> Ints:
        """Open sites have their own, unless colours tell the trucks on lanes apart."""
        colours, sites = np.full(len(self.positions), DARK), self.named_in(self.plan["facilities"], "site")
        if not len(self.plan["lanes"]):
            ids = self.plan["facilities"].raw("site").tolist()
            shades = shades_for(ids, self.frame.plane(self.positions[sites]), self._earlier_shades)
            colours[sites] = [shades[key] for key in ids]
        return colours

    def named_in(self, table: Table, column: str) -> Ints:
        if not len(table):
            return np.zeros(0, dtype=np.int64)
        found = self.places.named_in(table, table.describe(column))
        if f"{column}_table" in table.columns and (parked := table.raw(f"{column}_table") == "trucks").any():
            found[parked] = len(self.places) + self.scenario["trucks"].rows_of(table.raw(column)[parked])
        return found

    @cached_property
    def _with_towns(self) -> dict[int, str]:
        sites = self.plan["facilities"]
        names = place_names(self.scenario, sites.raw("site"))
        return dict(zip(self.named_in(sites, "site").tolist(), names, strict=True))

    def site_label(self, spot: int) -> str:
        """An open site goes with its town."""
        return shortened(self._with_towns.get(spot) or self.label(spot))

    def label(self, spot: int) -> str:
        truck = spot - len(self.places)
        return shortened(self.places.label(spot) if truck < 0 else self.scenario["trucks"].label(truck))

    def at(self, spots: Ints, rows: Ints) -> list[list[int]]:
        return self.points[spots[rows]].tolist()

    def between(self, tails: Ints, heads: Ints, rows: Ints) -> list[list[int]]:
        return np.hstack([self.points[tails[rows]], self.points[heads[rows]]]).tolist()

    def along_links(self, tails: Ints, heads: Ints, rows: Ints) -> list[list[int]]:
        lines = self.between(tails, heads, rows)
        for line, ends in zip(
            lines, zip(tails[rows].tolist(), heads[rows].tolist(), strict=True), strict=True
        ):
            if (bends := self._bends.get(ends)) is not None:
                line[2:2] = bends.ravel().tolist()
        return lines

    @cached_property
    def _bends(self) -> dict[tuple[int, int], Ints]:
        """Of the shortest link between two places, each way."""
        links, found = self.scenario["links"], {}
        bends, (tails, heads) = bends_of(links), resolve(self.scenario).link_places
        points = self.frame.steps(bends.points)
        for row in np.argsort(-links.raw("length")).tolist() if len(points) else ():
            line, ends = (
                points[bends.offsets[row] : bends.offsets[row + 1]],
                (int(tails[row]), int(heads[row])),
            )
            found[ends], found[ends[::-1]] = line, line[::-1]
        return found
