"""What all overlays share: which sites are open, and each client's colour."""

from copy import copy
from importlib import import_module

import numpy as np
from PySide6.QtCore import QPointF

from planner.domain.arrays import Ints
from planner.domain.plan import Plan
from planner.domain.table import Table
from planner.models.catalog import MODELS
from planner.reporting.shades import shades_for
from planner.ui.map.frame import Frame, Key
from planner.ui.map.scene import Scene
from planner.ui.map.viewport import Viewport
from planner.ui.state.document import Selection
from planner.ui.theme import Theme


class Overlay:
    """A plan laid over a scene by id, so that a stale plan follows the things that the user moves.

    This base class also stands for no plan at all.
    """

    moment: float | None = None
    """For a plan that unfolds in time, the time that is shown."""

    def __init__(
        self, scene: Scene, plan: Plan | None, earlier: "Overlay | None" = None, by_cost: bool = False
    ):
        self.scene, self.plan, self.by_cost = scene, plan, by_cost
        sites, clients = scene["sites"], scene["clients"]
        self.site_counts = np.zeros(len(sites), dtype=np.int64)
        self.site_shades = np.zeros(len(sites), dtype=np.int64)
        self.client_shades = np.full(len(clients), -1, dtype=np.int64)
        self.shade_of: dict[str, int] = earlier.shade_of if earlier else {}
        self.assignments = Table("assignments")
        nothing: Ints = np.zeros(0, dtype=np.int64)
        self.pair_sites, self.pair_clients, self.unserved = nothing, nothing, nothing
        if plan is None:
            return
        rows = sites.rows_of(plan["facilities"].raw("site"))
        self.site_counts[rows[rows >= 0]] = plan["facilities"].raw("count")[rows >= 0]
        rows = rows[rows >= 0]
        self.shade_of = shades_for(sites.ids[rows].tolist(), scene.points["sites"][rows], self.shade_of)
        self.site_shades[rows] = [self.shade_of[key] for key in sites.ids[rows]]
        self._match_assignments(plan)
        unserved = clients.rows_of(plan["unserved"].raw("client"))
        self.unserved = unserved[unserved >= 0]
        self.prepare()

    def prepare(self) -> None:
        """Works out what `draw` needs, once for each plan."""

    def draw(self, frame: Frame) -> None:
        """Draws the plan, under the sites and clients."""

    def draw_front(self, frame: Frame, selection: Selection) -> None:
        """Draws what depends on the selection or on time, over all else."""

    def tip(self, view: Viewport, pixel: QPointF) -> str:
        """Words for the part of the plan under the pointer, if any."""
        return ""

    def keys(self, theme: Theme) -> list[Key]:
        return []

    def site_colour(self, row: int, theme: Theme) -> str:
        """For a `row` of −1, the colour of the legend."""
        return theme.colour(self.site_shades[row] if row >= 0 else 0)

    def client_colours(self, theme: Theme) -> tuple[str, ...]:
        """The colours that `client_shades` index."""
        return theme.series

    def carried_to(self, scene: Scene) -> "Overlay":
        """A stand-in after an edit, made at once: with the lines where they were, or else without a plan."""
        if self.plan is not None:
            carried = copy(self)
            carried.scene = scene.with_new_sites(self.plan["facilities"])
            if carried.scene.has_rows_of(self.scene):
                return carried
        return Overlay(scene, None, self)

    def _match_assignments(self, plan: Plan) -> None:
        sites, clients, table = self.scene["sites"], self.scene["clients"], plan["assignments"]
        self.assignments = table
        self.pair_sites, self.pair_clients = (
            sites.rows_of(table.raw("site")),
            clients.rows_of(table.raw("client")),
        )
        if not (known := (self.pair_sites >= 0) & (self.pair_clients >= 0)).all():
            self.assignments = table.take(known)
            self.pair_sites, self.pair_clients = self.pair_sites[known], self.pair_clients[known]
        # The last write wins: a client takes the colour of its first choice, or of its largest share.
        ranked = "rank" in table.columns
        order = np.argsort(
            -self.assignments.raw("rank") if ranked else self.assignments.raw("amount"), kind="stable"
        )
        self.client_shades[self.pair_clients[order]] = self.site_shades[self.pair_sites[order]]

    def selected_pairs(self, selection: Selection) -> Ints:
        """The assignments of the selected clients, if those are few."""
        clients = selection.get("clients", self.pair_clients[:0])
        if len(clients) == 1:  # several times quicker, for every frame of a drag
            return np.flatnonzero(self.pair_clients == clients[0])
        return np.flatnonzero(np.isin(self.pair_clients, clients) if 0 < len(clients) <= 50 else ())


def overlay_for(
    scene: Scene, plan: Plan | None, earlier: Overlay | None = None, by_cost: bool = False
) -> Overlay:
    if plan is None or not plan.found:
        return Overlay(scene.bare, None, earlier, by_cost)
    module = import_module(f"{__package__}.{MODELS[plan.model].package.rpartition('.')[2]}")
    overlay: Overlay = module.PlanOverlay(scene.with_new_sites(plan["facilities"]), plan, earlier, by_cost)
    return overlay
