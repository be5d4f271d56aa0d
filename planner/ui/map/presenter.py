"""Keeps the map's drawing in step with the document."""

from dataclasses import replace
from functools import lru_cache

from PySide6.QtCore import QObject, Signal

from planner.domain.plan import Plan
from planner.domain.table import Table
from planner.ui.map.drawing import Drawing
from planner.ui.map.overlays.overlay import Overlay, overlay_for
from planner.ui.map.scene import Scene
from planner.ui.state.background import Background
from planner.ui.state.document import Document
from planner.ui.theme import Look

MANY_ROWS = 10_000
"""The overlay of a plan with more is made on another thread."""


class Presenter(QObject):
    outdated = Signal()

    def __init__(self, parent: QObject, document: Document, look: Look) -> None:
        super().__init__(parent)
        self.document, self.look = document, look
        self.by_cost = False
        self.street_credit = ""
        self._drawing = Drawing(Overlay(Scene(document.scenario), None), look.theme)
        self._is_outdated = self._projects_anew = True
        self._stand_in: Overlay | None = None
        self._builder = Background(self, in_turn=True)
        self._builder.finished.connect(self._take_overlay)
        self._builder.failed.connect(lambda fault: document.refused.emit(str(fault)))
        document.plan_changed.connect(self.outdate)
        look.changed.connect(self.outdate)

    @property
    def drawing(self) -> Drawing:
        """Made on demand, so that a burst of changes costs one rebuild. Unchanged, it stays one object."""
        if self._is_outdated:
            document, self._is_outdated = self.document, False
            stale, backdrop = document.stale and not document.following, document.project.backdrop
            made = Drawing(
                self._overlay(), self.look.theme, backdrop, document.preview, stale, self.street_credit
            )
            self._drawing = self._drawing if made == self._drawing else made
        return self._drawing

    @property
    def plan_pending(self) -> bool:
        """Whether the drawing lacks its plan for a moment, after rows came or went."""
        overlay = self._drawing.overlay
        return self._builder.busy and overlay is self._stand_in and overlay.plan is None

    def outdate(self) -> None:
        self._is_outdated = True
        self.outdated.emit()

    def colour_by_cost(self, by_cost: bool) -> None:
        self.by_cost = by_cost
        self.outdate()

    def project_anew(self) -> None:
        """Chooses the map's meridian again. Edits keep it, so that nothing jumps."""
        self._projects_anew = True
        self.outdate()

    def _overlay(self) -> Overlay:
        document, old, by_cost = self.document, self._drawing.overlay, self.by_cost
        preview, scene = document.preview, old.scene.bare
        scenario = preview.entry.scenario if preview and preview.entry else document.scenario
        opened = self._projects_anew
        if opened or scene.scenario is not scenario:
            fresh = Scene(scenario, None if opened else scene.projection)
            scene = (
                scene if (fresh.scenario, fresh.projection) == (scene.scenario, scene.projection) else fresh
            )
            self._projects_anew = False
        plan = document.shown.plan
        plan = plan if plan and plan.found else None
        if plan and preview and preview.tables:
            plan = replace(plan, tables={**plan.tables, **preview.tables})
        if plan and document.product and "flows" in plan.tables:
            plan = replace(plan, tables={**plan.tables, "flows": _flows_of(plan["flows"], document.product)})
        edited = scene is not old.scene.bare
        if not (edited or old is self._stand_in) and _same_tables(old.plan, plan) and old.by_cost == by_cost:
            self._builder.cancel()
            return old
        if plan is None or sum(map(len, plan.tables.values())) <= MANY_ROWS:
            self._builder.cancel()
            return overlay_for(scene, plan, old, by_cost)
        if edited and opened:  # the places first, and the plan in a moment
            self._builder.cancel()
            old = Overlay(scene, None)
        elif edited:
            old = self._stand_in = old.carried_to(scene)
        if not self._builder.busy:
            self._builder.start(lambda _run, _tell: overlay_for(scene, plan, old, by_cost))
        return old

    def _take_overlay(self, overlay: Overlay) -> None:
        self._drawing, self._stand_in = replace(self._drawing, overlay=overlay), None
        self.outdate()


@lru_cache(maxsize=2)
def _flows_of(flows: Table, product: str) -> Table:
    return flows.take(flows.raw("product") == product)


def _same_tables(one: Plan | None, other: Plan | None) -> bool:
    """A better bound alone changes nothing on the map."""
    if one is None or other is None:
        return one is other
    return one.tables.keys() == other.tables.keys() and all(one[name] is other[name] for name in one.tables)
