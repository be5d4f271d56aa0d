"""Tools that join two places, by a drag or by two clicks."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, Qt

from planner.domain.errors import InputError
from planner.domain.scenario import Scenario
from planner.ui.map.frame import Frame
from planner.ui.map.painting import pen
from planner.ui.map.symbols import draw_symbol
from planner.ui.map.tools.tool import Tool, uses_links
from planner.ui.state.edits import (
    NOUNS,
    added,
    has_tours,
    position_cells,
    require_no_new_errors,
    reversed_links,
    with_cells,
)


class ConnectTool(Tool):
    table = ""
    chains = False
    """Whether each further click continues from the last place."""

    _start: tuple[float, float] | None = None  # in the plane, so that it survives a pan or zoom
    _pressed = QPointF()

    def press(self, pixel: QPointF, modifiers: Qt.KeyboardModifier) -> bool:
        self._pressed = pixel
        return self.place_near(pixel) is not None

    def drag(self, pixel: QPointF) -> None:
        self._begin(self._pressed)

    def release(self, pixel: QPointF) -> None:
        self._join(pixel)
        self._start = None

    def click(self, pixel: QPointF, modifiers: Qt.KeyboardModifier) -> None:
        if self._start is None or (self._join(pixel) and self.chains):
            self._begin(pixel)
        else:
            self._start = None

    def hover(self, pixel: QPointF) -> None:
        self.canvas.update()

    def cancel(self) -> bool:
        begun, self._start = self._start is not None, None
        return begun

    def draw(self, frame: Frame) -> None:
        pointer = self.canvas.pointer
        ends = [self._snapped(end) for end in (self._start_pixel(), pointer) if end is not None]
        if len(ends) == 2:
            frame.painter.setPen(pen(frame.theme.accent, 2, dashed=True))
            frame.painter.drawLine(QLineF(*ends))
        for end in ends:
            draw_symbol(frame.painter, "ring", end.x(), end.y(), frame.theme.accent, frame.theme, 8)

    def joined(self, scenario: Scenario, tail: str, head: str) -> tuple[Scenario, int]:
        """Also the row that joins them."""
        return added(scenario, self.table, {"from": tail, "to": head}), len(scenario[self.table])

    def _begin(self, pixel: QPointF) -> None:
        x, y = self.canvas.view.to_plane(self._snapped(pixel))
        self._start = (x, y)
        self.canvas.update()

    def _start_pixel(self) -> QPointF | None:
        return None if self._start is None else self.canvas.view.transform().map(QPointF(*self._start))

    def _snapped(self, pixel: QPointF) -> QPointF:
        place = self.place_near(pixel)
        return self.canvas.pixel_of(*place) if place else pixel

    def _join(self, pixel: QPointF) -> bool:
        """Adds the link or job. Whether to go on from its end."""
        start = self._start_pixel()
        if start is None or (self._snapped(pixel) - start).manhattanLength() < 4:
            return False
        between_places = self.place_near(start) and self.place_near(pixel)
        # A new link takes its length from the positions of its ends. A job needs none.
        before = self.document.scenario if self.table == "jobs" and between_places else self.anchored()
        on_track = self.table == "jobs" and len(before["links"]) and not before.settings.flag("snap")
        if on_track and not between_places:
            self.document.said.emit("A job runs between two stations. Start and end it on one.")
            return False
        ends_anew = self.place_near(pixel) is None
        scenario, tail = self._place_at(before, start)
        scenario, head = self._place_at(scenario, pixel)
        scenario, row = self.joined(scenario, tail, head)
        try:
            require_no_new_errors(before, scenario)
        except InputError as fault:
            self.document.refused.emit(str(fault))
            return False
        is_new = row == len(before[self.table])
        closes_loop = is_new and not ends_anew and head in before["links"].raw("from")
        self.document.edit(f"{'Add' if is_new else 'Change'} {NOUNS[self.table]}", scenario)
        self.document.select({self.table: [row]})
        return not closes_loop

    def _place_at(self, scenario: Scenario, pixel: QPointF) -> tuple[Scenario, str]:
        """The id of the place there, which is a new junction if there is none."""
        if place := self.place_near(pixel):
            return scenario, self.canvas.scene[place.table].ids[place.row]
        scenario = added(
            scenario, "junctions", position_cells(scenario, self.tidy(self.canvas.position_at(pixel)))
        )
        return scenario, scenario["junctions"].ids[-1]


class LinkTool(ConnectTool):
    title, icon, shortcut, table, chains = "Link", "vector-line", "L", "links", True
    hint = "Click from place to place to draw links. A click on empty ground adds a junction. Esc ends."

    @classmethod
    def suits(cls, scenario: Scenario) -> bool:
        return uses_links(scenario)

    def joined(self, scenario: Scenario, tail: str, head: str) -> tuple[Scenario, int]:
        """A link that continues the selected one stays in its zone."""
        links, selected = scenario["links"], self.document.selected("links")
        continues = len(selected) == 1 and links.cell(int(selected[0]), "to") == tail
        zone = links.cell(int(selected[0]), "access_zone") if continues else ""
        cells = {"from": tail, "to": head} | ({"access_zone": zone} if zone else {})
        return added(scenario, "links", cells), len(links)


class OneWayTool(LinkTool):
    title, icon, shortcut = "One way", "arrow-right-thin", "O"
    hint = "Click from place to place in the direction of travel, over links or to draw new ones. Esc ends."

    @classmethod
    def suits(cls, scenario: Scenario) -> bool:
        return has_tours(scenario)

    def joined(self, scenario: Scenario, tail: str, head: str) -> tuple[Scenario, int]:
        tails, heads = scenario["links"].raw("from"), scenario["links"].raw("to")
        if len(along := np.flatnonzero((tails == tail) & (heads == head))):
            row = int(along[0])
        elif len(against := np.flatnonzero((tails == head) & (heads == tail))):
            scenario, row = reversed_links(scenario, against[:1]), int(against[0])
        else:
            scenario, row = super().joined(scenario, tail, head)
        return with_cells(scenario, "links", [row], {"one_way": "yes"}), row


class JobTool(ConnectTool):
    title, icon, shortcut, table = "Job", "package-variant-closed", "J", "jobs"
    hint = "Drag from the pickup to the drop-off, or click one and then the other."

    @classmethod
    def suits(cls, scenario: Scenario) -> bool:
        return has_tours(scenario)
