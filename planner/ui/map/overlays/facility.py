"""A facility plan: soft service areas, and a thin line from each client to its site."""

import numpy as np
import shapely

from planner.domain.arrays import Bools, Floats, Ints
from planner.ui.formatting import number, quantity
from planner.ui.map.areas import draw_area
from planner.ui.map.frame import Frame, Key
from planner.ui.map.overlays.overlay import Overlay
from planner.ui.map.overlays.reach import Reach, radius_of
from planner.ui.map.painting import clipped, draw_lines, pen
from planner.ui.map.scene import Segments
from planner.ui.state.document import Selection
from planner.ui.theme import LIGHT, Theme, faded

_REMOTE = 4.0  # times the mean distance from the site
_MOST_LINES = 3_000
_MOST_INK = 0.3  # of the view
_MOST_SITES_ON_ROADS = 40


class PlanOverlay(Overlay):
    reach: Reach | None = None

    def prepare(self) -> None:
        self.starts = self.scene.points["sites"][self.pair_sites]
        self.ends = self.scene.projection.towards(
            self.starts, self.scene.points["clients"][self.pair_clients]
        )
        plan = self.plan
        if plan and np.isfinite(radius := radius_of(self.scene.scenario, plan)):
            self.reach = Reach(self, radius, plan.goal == "longest-distance")
        self._areas, self._area_sites = self._hulls()
        self._roads = self._road_trees()
        self._steps: Floats | None = None
        if self.by_cost and "cost_to_serve" in self.assignments.columns:
            self._colour_by_cost()

    @property
    def first_choices(self) -> Bools:
        return np.ones(len(self.pair_sites), dtype=bool)

    def priced_clients(self) -> Ints:
        """The client of each row of `assignments`, or −1."""
        return self.pair_clients

    def site_colour(self, row: int, theme: Theme) -> str:
        """Neutral while colour means cost."""
        return super().site_colour(row, theme) if self._steps is None else theme.text

    def client_colours(self, theme: Theme) -> tuple[str, ...]:
        return theme.series if self._steps is None else theme.ramp

    def draw(self, frame: Frame) -> None:
        if self.reach:
            self.reach.draw(frame)
        if self._steps is None and not (self.reach and (self.reach.circles or self.reach.roads)):
            self._draw_areas(frame)
        for site, tree in self._roads.items():
            draw_lines(
                frame.painter, frame.lines(tree)[0], pen(frame.theme.colour(self.site_shades[site]), 2)
            )
        if not self._roads:
            self.draw_pairs(frame, np.flatnonzero(self.first_choices), 0.5)
        if self.reach:
            self.reach.draw_marks(frame)

    def draw_pairs(self, frame: Frame, pairs: Ints, opacity: float, dashed: bool = False) -> None:
        if len(pairs) > _MOST_LINES:  # more would only be a blot: show an even sample of those in view
            pairs = pairs[frame.view.sees(frame.view.to_screen(self.ends[pairs]))]
            pairs = pairs[:: len(pairs) // _MOST_LINES + 1]
        lines, kept = self._lines(frame, pairs)
        opacity *= 1.5 if len(lines) < 100 else 1 if len(lines) < 1200 else 0.55
        if len(lines) >= 1200:  # close up they are long, and would bury their site
            ink = np.hypot(*(lines[:, 2:] - lines[:, :2]).T).sum() / (frame.view.width * frame.view.height)
            step = int(ink / _MOST_INK) + 1
            lines, kept = lines[::step], kept[::step]
        shades = self.site_shades[self.pair_sites[pairs[kept]]]
        for shade in np.unique(shades):
            colour = frame.theme.colour(shade) if self._steps is None else frame.theme.border
            draw_lines(frame.painter, lines[shades == shade], pen(faded(colour, opacity), 1, dashed))

    def draw_front(self, frame: Frame, selection: Selection) -> None:
        pairs = self.selected_pairs(selection)
        for dashed in (False, True) if len(pairs) else ():
            lines, _ = self._lines(frame, pairs[self.first_choices[pairs] != dashed])
            draw_lines(frame.painter, lines, pen(frame.theme.text, 2, dashed))

    def keys(self, theme: Theme) -> list[Key]:
        reach = self.reach.keys(theme) if self.reach else []
        if self._steps is None:
            return reach
        scenario, steps = self.scene.scenario, self._steps
        top = quantity(steps[-1], "{money}/{demand}", scenario)
        texts = [*(f"up to {number(step)}" for step in steps[:-1]), f"up to {top}"]
        scale = [Key("dot", colour, text) for colour, text in zip(theme.ramp, texts, strict=True)]
        return [*reach, Key("dot", "transparent", "Cost to serve a unit:"), *scale[::-1]]

    def _lines(self, frame: Frame, pairs: Ints) -> tuple[Floats, Ints]:
        view = frame.view
        return clipped(view.to_screen(self.starts[pairs]), view.to_screen(self.ends[pairs]), view)

    def _hulls(self) -> tuple[np.ndarray, Ints]:
        first = np.flatnonzero(self.first_choices)
        sites, first_pair, group = np.unique(self.pair_sites[first], return_index=True, return_inverse=True)
        if not len(sites) or self.scene.is_diagram:
            return np.zeros(0, dtype=object), sites[:0]
        # One remote client would stretch its area over an ocean.
        away = np.linalg.norm(self.ends[first] - self.starts[first], axis=1)
        near = ~(away > _REMOTE * (np.bincount(group, away) / np.bincount(group))[group])
        points = np.concatenate([self.ends[first[near]], self.starts[first[first_pair]]])
        group = np.concatenate([group[near], np.arange(len(sites))])
        order = np.argsort(group, kind="stable")
        return shapely.convex_hull(
            shapely.linestrings(np.nan_to_num(points[order]), indices=group[order])
        ), sites

    def _draw_areas(self, frame: Frame) -> None:
        view = frame.view
        left, bottom, right, top = view.bounds()
        margin = 30 / view.scale
        areas = shapely.clip_by_rect(
            self._areas, left - margin, bottom - margin, right + margin, top + margin
        )
        seen = np.flatnonzero(~shapely.is_empty(areas))[:400]
        rounded = shapely.buffer(areas[seen], (9 if len(seen) < 40 else 3) / view.scale, quad_segs=4)
        for area, site in zip(rounded, self._area_sites[seen], strict=True):
            draw_area(frame, shapely.get_coordinates(area), frame.theme.colour(self.site_shades[site]))

    def _road_trees(self) -> dict[int, Segments]:
        scene, first = self.scene, self.first_choices
        sites = np.unique(self.pair_sites[first])
        if not len(scene["links"]) or len(sites) > _MOST_SITES_ON_ROADS or not scene.routable:
            return {}
        from planner.geo.paths import road_paths

        places, trees = scene.places.of, {}
        for site in sites.tolist():
            clients = places["clients"][self.pair_clients[first & (self.pair_sites == site)]]
            paths = road_paths(scene.scenario, np.full(len(clients), places["sites"][site]), clients)
            trees[site] = Segments.along(paths, scene.projection)
        return trees

    def _colour_by_cost(self) -> None:
        size, clients = len(self.client_shades) + 1, self.priced_clients() + 1
        cost = np.bincount(clients, self.assignments.raw("cost_to_serve"), size)[1:]
        amount = np.bincount(clients, self.assignments.raw("amount"), size)[1:]
        served = np.flatnonzero(amount > 0)
        if len(served):
            each = cost[served] / amount[served]
            self._steps = np.quantile(each, np.linspace(0, 1, len(LIGHT.ramp) + 1)[1:])
            self.client_shades[:] = -1
            self.client_shades[served] = np.searchsorted(self._steps[:-1], each)
