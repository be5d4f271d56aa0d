"""A cable plan: lanes as wide as their trucks are many, in the colour of their kind."""

import numpy as np
from PySide6.QtCore import QPointF

from planner.ui.formatting import number, quantity
from planner.ui.map.frame import Frame, Key, Label
from planner.ui.map.overlays.overlay import Overlay
from planner.ui.map.painting import draw_arrows, draw_lines, nearest_line, pen, shifted_right
from planner.ui.map.viewport import Viewport
from planner.ui.state.document import Selection
from planner.ui.theme import Theme, faded

_LABELLED_FROM = 90  # pixels of lane
_LABELS_APART = 170  # pixels
_MOST_LABELS = 5


class PlanOverlay(Overlay):
    def prepare(self) -> None:
        assert self.plan is not None
        tails, heads = self.scene.ends(self.plan["lanes"])
        kinds = self.scene["trucks"].rows_of(self.plan["lanes"].raw("truck"))
        known = (tails >= 0) & (heads >= 0) & (kinds >= 0)
        self.lanes, self.kinds = self.plan["lanes"].take(known), kinds[known]
        self.segments = self.scene.segments(tails[known], heads[known])
        self.deliveries = self.plan.figure("deliveries") or 1
        counts = self.lanes.raw("count") / self.deliveries
        widest = max(4.0, counts.max(initial=1))
        self.widths = np.round(2 * (1.6 + 5.4 * np.sqrt((counts - 1).clip(0) / (widest - 1)))) / 2
        # Kinds that share a lane run side by side.
        self.shifts = np.zeros(len(counts))
        filled: dict[tuple[int, int], float] = {}
        for lane, ends in enumerate(zip(tails[known].tolist(), heads[known].tolist(), strict=True)):
            half = self.widths[lane] / 2
            self.shifts[lane] = filled[ends] + half + 0.5 if ends in filled else 0
            filled[ends] = self.shifts[lane] + half
        # Colour means the kind of truck here, so sites and clients stay neutral.
        self.client_shades[:] = -1

    def site_colour(self, row: int, theme: Theme) -> str:
        return theme.text

    def draw(self, frame: Frame) -> None:
        lines, lanes = frame.lines(self.segments)
        crowded = len(lines) > 2500
        lines = shifted_right(lines, self.shifts[lanes])
        frame.inked(lines)
        lengths = np.hypot(lines[:, 2] - lines[:, 0], lines[:, 3] - lines[:, 1])
        longest = np.zeros(len(self.lanes))
        np.maximum.at(longest, lanes, lengths)
        main = lengths == longest[lanes]
        for kind, width in np.unique(np.column_stack([self.kinds[lanes], self.widths[lanes]]), axis=0):
            these = (self.kinds[lanes] == kind) & (self.widths[lanes] == width)
            colour = frame.theme.colour(int(kind))
            draw_lines(frame.painter, lines[these], pen(colour, max(1.0, width - 1.5) if crowded else width))
            draw_arrows(frame.painter, lines[these & main], colour, 3 + width * 0.7)
        # The dearest few in view; the pointer and zooming in tell of the rest.
        middles = (lines[:, :2] + lines[:, 2:]) / 2
        roomy = np.flatnonzero(main & (lengths > _LABELLED_FROM) & frame.view.sees(middles, 0))
        for _ in range(_MOST_LABELS):
            if len(roomy):
                index = roomy[self.lanes.raw("cost")[lanes[roomy]].argmax()]
                x, y = middles[index]
                frame.labels.append(Label(self._text(lanes[index]), x, y, 2, frame.theme.text, 3))
                roomy = roomy[np.hypot(*(middles[roomy] - middles[index]).T) > _LABELS_APART]

    def draw_front(self, frame: Frame, selection: Selection) -> None:
        clients = selection.get("clients", ())
        if self.plan is None or not 0 < len(clients) <= 20:
            return
        routes = self.plan["routes"]
        tails, heads = self.scene.ends(
            routes.take(np.isin(routes.raw("client"), self.scene["clients"].ids[clients]))
        )
        known = (tails >= 0) & (heads >= 0)
        lines, _ = frame.lines(self.scene.segments(tails[known], heads[known]))
        draw_lines(frame.painter, lines, pen(faded(frame.theme.accent, 0.3), 13))
        draw_lines(frame.painter, lines, pen(frame.theme.text, 2.5))

    def tip(self, view: Viewport, pixel: QPointF) -> str:
        piece = nearest_line(view.to_screen(self.segments.starts), view.to_screen(self.segments.ends), pixel)
        if piece is None:
            return ""
        lane, scenario = self.segments.owners[piece], self.scene.scenario
        load, length, cost = (
            quantity(self.lanes.raw(key)[lane], self.lanes.describe(key).unit, scenario)
            for key in ("flow", "length", "cost")
        )
        rounds = f", in each of {number(self.deliveries)} deliveries" if self.deliveries > 1 else ""
        return f"{self._text(lane)}{rounds}\nCarries {load} over {length} for {cost}"

    def keys(self, theme: Theme) -> list[Key]:
        trucks = self.scene["trucks"]
        return [Key("line", theme.colour(kind), trucks.label(kind)) for kind in np.unique(self.kinds)[:6]]

    def _text(self, lane: int) -> str:
        full = self.lanes.raw("utilisation")[lane]
        count = self.lanes.raw("count")[lane] / self.deliveries
        text = f"{number(count)} × {self.scene['trucks'].label(self.kinds[lane])}"
        return text if np.isnan(full) else f"{text}, {full:.0%} full"
