"""Selects, moves and rubber-bands."""

from itertools import pairwise
from types import MappingProxyType

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt

from planner.domain.scenario import Scenario
from planner.domain.wording import counted
from planner.ui.map.frame import Frame
from planner.ui.map.marks import THINGS
from planner.ui.map.painting import pen
from planner.ui.map.picking import Hit, thing_at, things_within
from planner.ui.map.scene import Scene
from planner.ui.map.tools.tool import Tool
from planner.ui.state.document import Selection
from planner.ui.state.edits import NOUNS, position_cells, with_cells
from planner.ui.theme import faded

_ADDING = Qt.KeyboardModifier.ShiftModifier | Qt.KeyboardModifier.ControlModifier


class SelectTool(Tool):
    title, icon, shortcut = "Select", "cursor-default-outline", "V"
    hint = "Click to select, drag a thing to move it, Shift-drag to select many. Right-click for more."
    cursor = Qt.CursorShape.ArrowCursor

    _from = QPointF()
    _selected_before: Selection = MappingProxyType({})
    _band: QRectF | None = None
    _before: tuple[Scenario, Scene] | None = None

    def press(self, pixel: QPointF, modifiers: Qt.KeyboardModifier) -> bool:
        self._from, self._band, self._before = pixel, None, None
        if modifiers & _ADDING:
            self._band = QRectF(pixel, pixel)
            return True
        hit = thing_at(self.canvas.overlay, self.canvas.view, pixel)
        self._selected_before = self.document.selection
        if hit and not any(row in self.document.selected(name) for name, row in self._stack(pixel)):
            self.document.select({hit.table: [hit.row]})
        return hit is not None

    def click(self, pixel: QPointF, modifiers: Qt.KeyboardModifier) -> None:
        self._band, hit = None, self.canvas.hit(pixel)
        if not modifiers & _ADDING:
            # Another click reaches what lies underneath, such as a client at a site.
            for upper, lower in pairwise(self._stack(pixel)):
                hit = lower if list(self._selected_before.get(upper.table, ())) == [upper.row] else hit
            self.document.select({hit.table: [hit.row]} if hit else {})
        elif hit:
            toggled = np.setxor1d(self.document.selected(hit.table), [hit.row])
            self.document.select({**self.document.selection, hit.table: toggled})

    def drag(self, pixel: QPointF) -> None:
        if self._band is not None:
            self._band = QRectF(self._from, pixel).normalized()
            self.canvas.update()
        else:
            self.document.draft(self._moved(pixel - self._from))

    def release(self, pixel: QPointF) -> None:
        if self._band is not None:
            self.document.select(things_within(self.canvas.overlay, self.canvas.view, self._band))
        else:
            self.nudge(pixel - self._from)
        self._band = None

    def nudge(self, pixels: QPointF) -> bool:
        moving = {name: rows for name, rows in self.document.selection.items() if name in THINGS}
        if moving:
            noun = NOUNS[next(iter(moving))] if len(moving) == 1 else "thing"
            moved, self._before = self._moved(pixels), None
            self.document.edit(f"Move {counted(sum(map(len, moving.values())), noun)}", moved)
            if len(moved["distances"]) and not len(moved["links"]):
                self.document.said.emit("Distances come from the Distances table, so moving changes no cost.")
        return bool(moving)

    def cancel(self) -> bool:
        busy = self._band is not None or self._before is not None
        self._band = self._before = None
        self.document.cancel_gesture()
        return busy

    def draw(self, frame: Frame) -> None:
        if self._band is not None:
            frame.painter.setPen(pen(frame.theme.accent))
            frame.painter.setBrush(faded(frame.theme.accent, 0.12))
            frame.painter.drawRect(self._band)

    def _stack(self, pixel: QPointF) -> list[Hit]:
        hits = (thing_at(self.canvas.overlay, self.canvas.view, pixel, [name]) for name in THINGS)
        return [hit for hit in hits if hit]

    def _movable(self) -> Scenario:
        """A truck that goes from one station to another needs no positions."""
        scenario, selection = self.document.scenario, self.document.selection
        only_trucks = selection.keys() & set(THINGS) == {"trucks"}
        at_stations = only_trucks and scenario["trucks"].filled("start")[selection["trucks"]].all()
        return scenario if at_stations else self.anchored()

    def _moved(self, pixels: QPointF) -> Scenario:
        self._before = self._before or (self._movable(), self.canvas.scene)
        (scenario, scene), view = self._before, self.canvas.view
        shift = np.array([pixels.x(), -pixels.y()]) / view.scale
        for name, rows in self.document.selection.items():
            if name not in THINGS:
                continue
            if name == "trucks":
                started = rows[scenario["trucks"].filled("start")[rows]]
                for row in started if len(self.document.selection) == 1 else ():
                    spot = QPointF(*view.to_screen(scene.points[name][row] + shift))
                    if place := self.place_near(spot, np.inf):
                        scenario = with_cells(
                            scenario, name, [row], {"start": scene[place.table].ids[place.row]}
                        )
                rows = np.setdiff1d(rows, started)
            if len(rows):
                positions = self.tidy(scene.projection.backward(scene.points[name][rows] + shift))
                scenario = with_cells(scenario, name, rows, position_cells(scenario, positions))
        return scenario
