"""A fault-tolerant plan: first connections solid, backups dashed."""

import numpy as np

from planner.domain.arrays import Bools
from planner.ui.map.frame import Frame, Key
from planner.ui.map.overlays import facility
from planner.ui.map.symbols import draw_badge
from planner.ui.state.document import Selection
from planner.ui.theme import Theme


class PlanOverlay(facility.PlanOverlay):
    @property
    def first_choices(self) -> Bools:
        return ~(self.assignments.raw("rank") > 1)

    def draw(self, frame: Frame) -> None:
        super().draw(frame)
        self.draw_pairs(frame, np.flatnonzero(~self.first_choices), 0.3, dashed=True)

    def draw_front(self, frame: Frame, selection: Selection) -> None:
        super().draw_front(frame, selection)
        if len(selection.get("clients", ())) == 1:
            for pair in self.selected_pairs(selection)[:20]:
                x, y = frame.view.to_screen((self.starts[pair] + self.ends[pair]) / 2)
                rank = self.assignments.raw("rank")[pair]
                if rank >= 1:
                    draw_badge(frame.painter, x, y, f"{rank:.0f}", frame.theme.text, frame.theme)

    def keys(self, theme: Theme) -> list[Key]:
        backups = [Key("line", theme.muted, "First choice"), Key("dashed", theme.muted, "Backup")]
        return [*backups, *super().keys(theme)]
