"""The layers of the map in their order, for the window, pictures and reports alike."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QPainter

from planner.domain.project import Backdrop
from planner.ui.map.frame import Frame, Key
from planner.ui.map.layers import (
    basemap,
    floor,
    highlights,
    labels,
    legend_and_scale,
    link_rules,
    markers,
    network,
    sites,
)
from planner.ui.map.overlays.overlay import Overlay
from planner.ui.map.scene import Scene
from planner.ui.map.viewport import Viewport
from planner.ui.state.document import Selection
from planner.ui.state.preview import Preview
from planner.ui.theme import Theme

_JOB_SHADE = 3
_LEGEND_ROOM = 160
_EMPTY_MAP = np.array([[-130.0, -40.0], [150.0, 75.0]])
_EMPTY_FLOOR = np.array([[0.0, 0.0], [100.0, 60.0]])


@dataclass(frozen=True)
class Drawing:
    overlay: Overlay
    theme: Theme
    backdrop: Backdrop | None = None
    preview: Preview | None = None
    stale: bool = False
    street_credit: str = ""
    """Set while street tiles, with town names of their own, lie under it."""

    @property
    def scene(self) -> Scene:
        return self.overlay.scene

    def fitted(self, view: Viewport) -> Viewport:
        points, geographic = self.scene.all_points(), self.scene.projection.geographic
        if self.backdrop and not geographic:
            points = np.vstack([points, floor.backdrop_corners(self.backdrop)])
        if not len(points):
            points = _EMPTY_MAP if geographic else _EMPTY_FLOOR
        span = 4.0 if geographic else 100.0
        fitted = view.fitted(points, span)
        x, y = fitted.to_screen(points).T
        if view.width > 4 * _LEGEND_ROOM and ((x < _LEGEND_ROOM) & (y > view.height - _LEGEND_ROOM)).any():
            narrower = replace(view, width=view.width - _LEGEND_ROOM + 50).fitted(points, span)
            return replace(narrower, width=view.width).panned(QPointF((_LEGEND_ROOM - 50) / 2, 0))
        return fitted

    def draw_ground(self, painter: QPainter, view: Viewport) -> None:
        if self.scene.projection.geographic:
            basemap.draw_basemap(painter, view, self.theme)
        else:
            floor.draw_floor(painter, view, self.theme, self.backdrop)

    def draw_content(self, painter: QPainter, view: Viewport) -> None:
        frame = self.frame(painter, view)
        frame.taken += [legend_and_scale.legend_box(frame, self.keys), legend_and_scale.footer_box(frame)]
        link_rules.draw_zones(frame)
        network.draw_links(frame)
        # The clients that a preview marks stand out when all else is faint.
        marked = self.preview and (len(self.preview.moved) or len(self.preview.cut_off))
        painter.setOpacity(0.3 if self.stale else 0.6 if marked else 1.0)
        self.overlay.draw(frame)
        painter.setOpacity(1.0)
        link_rules.draw_directions(frame)
        if self._jobs_shown:
            network.draw_jobs(frame, self.theme.colour(_JOB_SHADE), 0.5 if self.overlay.plan else 0.9)
        network.draw_junctions(frame)
        network.draw_reload_stations(frame)
        painter.setOpacity(0.3 if marked else 1.0)
        sites.draw_closed_sites(frame, self.overlay)
        markers.draw_clients(frame, self.overlay)
        painter.setOpacity(1.0)
        if self.preview:
            highlights.draw_preview_on_clients(frame, self.preview, self.overlay)
        sites.draw_main_sites(frame, self.overlay)
        markers.draw_marked_places(frame, self.overlay)
        markers.name_trucks(frame)
        if self.preview:
            highlights.draw_preview_on_sites(frame, self.preview)
        if self.scene.projection.geographic and not self.street_credit:
            labels.add_town_labels(frame)
        labels.draw_labels(frame)

    def draw_front(self, painter: QPainter, view: Viewport, selection: Selection) -> None:
        frame = self.frame(painter, view)
        painter.setOpacity(1.0 if self.overlay.moment is None else 0.25)  # away on its tour
        markers.draw_trucks(frame)
        painter.setOpacity(1.0)
        self.overlay.draw_front(frame, selection)
        highlights.draw_selection(frame, selection)
        legend_and_scale.draw_legend(frame, self.keys)
        legend_and_scale.draw_footer(frame, self._credit())

    def draw_all(self, painter: QPainter, view: Viewport) -> None:
        painter.setClipRect(view.rect)
        self.draw_ground(painter, view)
        self.draw_content(painter, view)
        self.draw_front(painter, view, {})

    def frame(self, painter: QPainter, view: Viewport) -> Frame:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        return Frame(painter, view, self.theme, self.scene)

    @property
    def _jobs_shown(self) -> bool:
        jobs = len(self.scene.jobs[0])
        return jobs > 0 and (self.overlay.plan is None or self.stale or jobs <= 30)

    def _credit(self) -> str:
        if not self.scene.projection.geographic:
            return ""
        credits = [self.street_credit or basemap.CREDIT]
        if len(self.scene["links"]):
            from planner.files.roads import roads_credit

            credits.append(roads_credit(self.scene.scenario))
        return " · ".join(dict.fromkeys(filter(None, credits)))

    @cached_property
    def keys(self) -> list[Key]:
        scene, overlay, theme = self.scene, self.overlay, self.theme
        sized = scene.uses("clients", "demand")
        stations = any(
            scene.uses(name, "reload") and "yes" in scene[name].columns.get("reload", ())
            for name in scene.positions
        )
        keys = (
            (len(scene["clients"]), Key("dot", theme.muted, "Client, by demand" if sized else "Client")),
            (len(overlay.unserved), Key("ring", theme.danger, "Not served")),
            (stations, Key("reload", theme.warning, "Reload station")),
            (self._jobs_shown, Key("line", theme.colour(_JOB_SHADE), "Job")),
        )
        from_preview = highlights.preview_keys(self.preview, theme) if self.preview else []
        own = [key for shown, key in keys if shown] + link_rules.link_keys(scene, theme)
        places = markers.marked_keys(overlay, theme) + sites.site_keys(overlay, theme)
        return [*places, *own, *overlay.keys(theme), *from_preview]
