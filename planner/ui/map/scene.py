"""Where a scenario's things lie on the map's plane.

What needs scipy is imported on use, so that the window opens without waiting for it.
"""

from collections.abc import Iterable
from copy import copy
from functools import cached_property

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.domain.errors import InputError
from planner.domain.pieces import by_columns
from planner.domain.scenario import Scenario
from planner.domain.schema import INPUT_TABLES, PLACE_TABLES
from planner.domain.table import Table
from planner.geo.place_names import row_name
from planner.geo.places import Places
from planner.geo.resolved import resolve
from planner.ui.map.marks import THINGS
from planner.ui.map.viewport import Projection
from planner.ui.state.edits import has_tours, model_reads


class Scene:
    def __init__(self, scenario: Scenario, projection: Projection | None = None) -> None:
        self.scenario, self._resolved = scenario, resolve(scenario)
        self._sites = scenario.candidates
        self._bare: Scene | None = None
        self._towns: dict[tuple[str, int], str] = {}
        self.positions = {name: _positions(self[name]) for name in PLACE_TABLES}
        self.laid_out = any(map(_has_gaps, self.positions.values()))
        self.is_diagram = False
        if self.laid_out:
            from planner.geo.layout import drawn_positions

            drawn, self.is_diagram = drawn_positions(scenario)
            self.positions = {name: drawn[self.places.of[name]] for name in PLACE_TABLES}
        if projection is None or projection.geographic != scenario.geographic:
            longitudes = np.concatenate([positions[:, 0] for positions in self.positions.values()])
            projection = Projection.around(longitudes) if scenario.geographic else Projection(False)
        self.projection = projection
        self.points = {name: _points(self.positions[name], projection) for name in PLACE_TABLES}
        self.points["trucks"] = self._truck_points()
        used = {"trucks": has_tours(scenario), "plants": self.uses("plants")}
        self.things = tuple(name for name in THINGS if used.get(name, True))
        """The tables that are drawn, picked and fitted: a model shows only what it uses."""

    def __getitem__(self, name: str) -> Table:
        return self._sites if name == "sites" else self.scenario[name]

    def uses(self, name: str, column: str = "") -> bool:
        return model_reads(self.scenario, name, column)

    @property
    def bare(self) -> "Scene":
        """Without any plan's new sites."""
        return self._bare or self

    def with_new_sites(self, opened: Table) -> "Scene":
        """With the sites that a plan's `facilities` put anywhere, after the scenario's candidates."""
        bare = self.bare
        built = bare.scenario.as_built(opened)
        if built is bare.scenario:
            return bare
        added = built["sites"].take(bare["sites"].rows_of(built["sites"].ids) < 0)
        scene = copy(bare)
        scene._sites, scene._bare = bare["sites"].extended(added), bare
        scene.positions = bare.positions | {
            "sites": np.concatenate([bare.positions["sites"], added.positions()])
        }
        points = bare.projection.forward(added.positions())
        scene.points = bare.points | {"sites": np.concatenate([bare.points["sites"], points])}
        return scene

    def has_rows_of(self, other: "Scene") -> bool:
        """Whether a row's number and a point of the plane mean the same in both."""
        return (self.projection, self.scenario.model) == (other.projection, other.scenario.model) and all(
            _same_rows(self[name], other[name]) for name in INPUT_TABLES
        )

    @property
    def places(self) -> Places:
        return self._resolved.places

    @cached_property
    def routable(self) -> bool:
        """Whether the links form a network; one with errors does not."""
        try:
            return not self._resolved.errors and self._resolved.network.link_count > 0
        except InputError:
            return False

    @cached_property
    def place_points(self) -> Floats:
        """By place, then by truck, with a last row of NaN for the −1 of an unknown id."""
        points = np.full((len(self.places) + len(self["trucks"]) + 1, 2), np.nan)
        points[len(self.places) : -1] = self.projection.forward(self["trucks"].positions())
        for name in PLACE_TABLES:
            points[self.places.of[name]] = self.bare.points[name]
        return points

    def town(self, name: str, row: int) -> str:
        """'near Memphis, TN', or nothing where the name says it, as that of a plan's new site does."""
        if row >= len(self.bare[name]):
            return ""
        if (name, row) not in self._towns:
            whole = row_name(self.scenario, row, name)
            self._towns[name, row] = whole.removeprefix(self[name].label(row)).lstrip(", ")
        return self._towns[name, row]

    def points_of(self, name: str, ids: Iterable[str]) -> Floats:
        """Of those ids that still exist."""
        rows = self[name].rows_of(ids)
        return self.points[name][rows[rows >= 0]]

    def ends(self, table: Table) -> tuple[Ints, Ints]:
        """The places in a table's `from` and `to`, −1 where one is gone."""
        trucks = len(self.places) + np.arange(len(self["trucks"]))
        tails, heads = (
            self.places.find_ends(table.raw(end), table.raw(f"{end}_table"), trucks) for end in ("from", "to")
        )
        return tails, heads

    def all_points(self) -> Floats:
        """What a fitted view should show: the roads only if nothing stands on them."""
        on_roads = self.scenario.settings.flag("snap") and len(self.points["clients"]) > 1
        points = np.concatenate(
            [self.points[name] for name in self.things if not (on_roads and name == "junctions")]
        )
        placed = np.isfinite(points[:, 0] + points[:, 1])
        return points if placed.all() else points[placed]

    @cached_property
    def links(self) -> "Segments":
        if not len(self["links"]):
            return Segments.along([], self.projection)
        from planner.geo.paths import all_link_paths

        coordinates, offsets = all_link_paths(self.scenario)
        return Segments(self.projection.forward(coordinates), offsets, self.projection)

    @cached_property
    def jobs(self) -> tuple[Floats, Floats]:
        if not (len(self["jobs"]) and self.uses("jobs")):
            return np.zeros((0, 2)), np.zeros((0, 2))
        tails, heads = self.ends(self["jobs"])
        return self.place_points[tails], self.place_points[heads]

    def segments(self, tails: Ints, heads: Ints) -> "Segments":
        """The way from each tail to its head: along their link's bends, or straight."""
        on_links = np.maximum(tails, heads).max(initial=0) < len(self.places)
        if on_links and self["links"].filled("shape").any():
            from planner.geo.paths import link_paths

            return Segments.along(link_paths(self.scenario, tails, heads), self.projection)
        points = np.stack([self.place_points[tails], self.place_points[heads]], axis=1).reshape(-1, 2)
        return Segments(points, np.arange(0, len(points) + 1, 2), self.projection)

    def _truck_points(self) -> Floats:
        trucks = self["trucks"]
        points = self.projection.forward(trucks.positions())
        if (starts := trucks.filled("start")).any():
            points[starts] = self.place_points[self.places.find(trucks.raw("start")[starts])]
        return points


class Segments:
    """Polylines cut into straight pieces. `owners` says which polyline each piece is of."""

    def __init__(self, points: Floats, offsets: Ints, projection: Projection) -> None:
        owner = np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))
        inner = np.flatnonzero(owner[:-1] == owner[1:])
        self.owners = owner[inner]
        self.starts = points[inner]
        self.ends = projection.towards(self.starts, points[inner + 1])

    @classmethod
    def along(cls, paths: list[Floats], projection: Projection) -> "Segments":
        points = projection.forward(np.concatenate([np.zeros((0, 2)), *paths]))
        return cls(points, np.cumsum([0, *map(len, paths)]), projection)


def _same_rows(one: Table, other: Table) -> bool:
    ids, others = one.columns.get("id", ()), other.columns.get("id", ())
    return len(one) == len(other) and (ids is others or np.array_equal(ids, others))


def _positions(table: Table) -> Floats:
    return _side_by_side(*map(table.raw, ("lon", "lat") if table.any_filled("lat") else ("x", "y")))


@by_columns
def _side_by_side(across: Floats, up: Floats) -> Floats:
    """Each axis is contiguous, which makes picking among many points several times quicker."""
    positions = np.array([across, up]).T
    positions.flags.writeable = False
    return positions


@by_columns
def _has_gaps(positions: Floats) -> bool:
    return bool(np.isnan(positions).any())


@by_columns
def _points(positions: Floats, projection: Projection) -> Floats:
    return projection.forward(positions)
