"""How far each open site reaches, as circles or along the roads, and the clients that lie beyond."""

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.domain.plan import Plan
from planner.domain.scenario import Scenario
from planner.geo.resolved import resolve
from planner.geo.sphere import EARTH_RADIUS_KM
from planner.models.catalog import MODELS
from planner.ui.formatting import quantity
from planner.ui.map.areas import draw_area
from planner.ui.map.frame import Frame, Key
from planner.ui.map.overlays.overlay import Overlay
from planner.ui.map.painting import draw_lines, pen, thinned
from planner.ui.map.scene import Scene
from planner.ui.map.symbols import draw_symbol
from planner.ui.theme import Theme, faded

_MOST_CIRCLES = 300
_SLACK = 1e-9


def radius_of(scenario: Scenario, plan: Plan) -> float:
    """NaN unless the plan is held to a reach."""
    if len(MODELS[plan.model].goals) == 1:
        return np.nan
    if plan.goal == "longest-distance":
        return float(plan["assignments"].raw("distance").max(initial=0)) or np.nan
    held = plan.goal != "cost" or scenario.settings.number("min_service_share") > 0
    return scenario.settings.number("service_distance") if held else np.nan


class Reach:
    def __init__(self, overlay: Overlay, radius: float, marks_farthest: bool) -> None:
        scene, self._radius, self._marks_farthest = overlay.scene, radius, marks_farthest
        self._scene, sites = scene, np.unique(overlay.pair_sites)
        self._shades = overlay.site_shades[sites]
        limit = radius * (1 - _SLACK if marks_farthest else 1 + _SLACK)
        self.marked = np.unique(overlay.pair_clients[overlay.assignments.raw("distance") > limit])
        straight = not (len(scene["links"]) or len(scene["distances"]) or scene.laid_out)
        self.circles = _circles(scene, sites, radius) if straight and len(sites) <= _MOST_CIRCLES else []
        on_roads = len(scene["links"]) and len(sites) and scene.routable
        self.roads = _links_within(scene, sites, radius) if on_roads else []

    def draw(self, frame: Frame) -> None:
        painter, theme = frame.painter, frame.theme
        for circle, shade in zip(self.circles, self._shades, strict=False):
            draw_area(frame, circle, theme.colour(shade))
        for links, shade in zip(self.roads, self._shades, strict=False):
            lines = frame.lines(self._scene.links, links)[0]
            draw_lines(painter, lines, pen(faded(theme.colour(shade), 0.22), 7))

    def draw_marks(self, frame: Frame) -> None:
        pixels = frame.view.to_screen(self._scene.points["clients"][self.marked])
        shown = thinned(pixels, frame.view, 1000)
        for x, y in pixels[shown]:
            draw_symbol(
                frame.painter, "ring", x, y, frame.theme.warning, frame.theme, 7 if len(shown) < 30 else 4.5
            )

    def keys(self, theme: Theme) -> list[Key]:
        radius = quantity(self._radius, "{distance}", self._scene.scenario)
        within = theme.colour(0)
        keys = (
            (self.circles, Key("ring", within, f"Within {radius}")),
            (self.roads, Key("line", within, f"Roads within {radius}")),
            (
                self.marked,
                Key("ring", theme.warning, "Farthest client" if self._marks_farthest else "Beyond reach"),
            ),
        )
        return [key for things, key in keys if len(things)]


def _circles(scene: Scene, sites: Ints, radius: float) -> list[Floats]:
    """On the map's plane. None at all if one would pass over a pole, where the map has no shape for it."""
    turn, size = np.linspace(0, 2 * np.pi, 121), radius / scene.scenario.straight_factor
    centres = scene.points["sites"][sites]
    if not scene.scenario.geographic:
        return [centre + size * np.column_stack([np.sin(turn), np.cos(turn)]) for centre in centres]
    angle, latitude = size / EARTH_RADIUS_KM, np.radians(scene.positions["sites"][sites, 1:])
    if (np.abs(latitude) + angle >= np.pi / 2).any():
        return []
    sine = np.sin(latitude) * np.cos(angle) + np.cos(latitude) * np.sin(angle) * np.cos(turn)
    east = np.arctan2(
        np.sin(turn) * np.sin(angle) * np.cos(latitude), np.cos(angle) - np.sin(latitude) * sine
    )
    rims = scene.projection.forward(np.stack([np.zeros_like(sine), np.degrees(np.arcsin(sine))], axis=-1))
    rims[..., 0] = centres[:, :1] + np.degrees(east)
    return list(rims)


def _links_within(scene: Scene, sites: Ints, radius: float) -> list[Ints]:
    """For each site, the links that have both ends within reach, of which it is the nearest to the first."""
    from scipy.sparse.csgraph import dijkstra

    network, places = resolve(scene.scenario).network, scene.places.of["sites"]
    places = places[sites[sites < len(places)]]
    _, _, nearest = dijkstra(
        network.graph(obey_one_way=True),
        indices=places,
        limit=radius * (1 + _SLACK),
        min_only=True,
        return_predecessors=True,
    )
    tails, heads = (nearest[ends[: network.link_count]] for ends in (network.tails, network.heads))
    return [np.flatnonzero((tails == place) & (heads >= 0)) for place in places]
