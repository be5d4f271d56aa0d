"""What every tool can do."""

from typing import Protocol

import numpy as np
from PySide6.QtCore import QPointF, Qt

from planner.domain.arrays import Floats
from planner.domain.scenario import Scenario
from planner.domain.schema import PLACE_TABLES
from planner.ui.map.frame import Frame
from planner.ui.map.overlays.overlay import Overlay
from planner.ui.map.picking import Hit, thing_at
from planner.ui.map.scene import Scene
from planner.ui.map.viewport import Viewport
from planner.ui.state.document import Document
from planner.ui.state.edits import has_tours, position_cells

_SNAP_PIXELS = 14.0


def uses_links(scenario: Scenario) -> bool:
    return has_tours(scenario) or len(scenario["links"]) + len(scenario["junctions"]) > 0


class Canvas(Protocol):
    """What a tool may ask of the map."""

    document: Document
    view: Viewport
    pointer: QPointF | None

    @property
    def overlay(self) -> Overlay: ...

    @property
    def scene(self) -> Scene: ...

    def hit(self, pixel: QPointF) -> Hit | None: ...

    def position_at(self, pixel: QPointF) -> Floats: ...

    def pixel_of(self, name: str, row: int) -> QPointF: ...

    def update(self) -> None: ...


class Tool:
    title = ""
    icon = ""
    shortcut = ""
    hint = ""
    cursor = Qt.CursorShape.CrossCursor

    def __init__(self, canvas: Canvas) -> None:
        self.canvas, self.document = canvas, canvas.document

    @classmethod
    def suits(cls, scenario: Scenario) -> bool:
        """Whether the toolbar offers it."""
        return True

    def press(self, pixel: QPointF, modifiers: Qt.KeyboardModifier) -> bool:
        """Whether the tool wants the drag that may follow. If not, that pans the map."""
        return False

    def drag(self, pixel: QPointF) -> None: ...

    def release(self, pixel: QPointF) -> None: ...

    def click(self, pixel: QPointF, modifiers: Qt.KeyboardModifier) -> None: ...

    def hover(self, pixel: QPointF) -> None: ...

    def draw(self, frame: Frame) -> None: ...

    def nudge(self, pixels: QPointF) -> bool:
        return False

    def cancel(self) -> bool:
        """Drops a gesture. Whether there was one."""
        return False

    def place_near(self, pixel: QPointF, reach: float = _SNAP_PIXELS) -> Hit | None:
        return thing_at(self.canvas.overlay, self.canvas.view, pixel, PLACE_TABLES, reach)

    def tidy(self, positions: Floats) -> Floats:
        """Rounded to what the pointer can tell apart."""
        digits = int(np.ceil(np.log10(self.canvas.view.scale))) + (
            1 if self.document.scenario.geographic else 0
        )
        return np.round(positions, digits)

    def anchored(self) -> Scenario:
        """The scenario, with the places that the map laid out fixed where they are, so that none jumps."""
        scene, scenario = self.canvas.scene, self.document.scenario
        if not scene.laid_out or not (len(scenario["links"]) or len(scenario["distances"])):
            return scenario
        tables = [name for name in PLACE_TABLES if len(scenario[name])]
        return scenario.with_table(
            *(scenario[name].with_columns(position_cells(scenario, scene.positions[name])) for name in tables)
        )
