"""Tools that put a thing down with one click."""

from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, Qt

from planner.domain.deletion import without
from planner.domain.scenario import Scenario
from planner.geo.towns import map_towns
from planner.ui.map.layers.labels import town_points
from planner.ui.map.marks import MARKS
from planner.ui.map.tools.tool import Tool, uses_links
from planner.ui.state.edits import (
    NOUNS,
    added,
    has_tours,
    model_reads,
    position_cells,
    with_cells,
)

_TOWN_PIXELS = 8
_SKETCH = 30  # up to so many clients may have been clicked out by hand


class PlaceTool(Tool):
    table = ""

    @classmethod
    def suits(cls, scenario: Scenario) -> bool:
        if cls.table == "junctions":
            return uses_links(scenario)
        if cls.table in ("sites", "clients") and has_tours(scenario):  # to a robot, all places are stations
            return len(scenario[cls.table]) > 0
        return model_reads(scenario, cls.table)

    def click(self, pixel: QPointF, modifiers: Qt.KeyboardModifier) -> None:
        cells = self.cells(pixel)
        self.add(self.document.scenario if "start" in cells else self.anchored(), cells)

    def add(self, before: Scenario, cells: dict[str, Any]) -> None:
        scenario = added(before, self.table, cells)
        self.document.edit(f"Add {NOUNS[self.table]}", scenario)
        self.document.select({self.table: [len(scenario[self.table]) - 1]})
        if self.table in ("sites", "clients") and len(scenario["distances"]) and not len(scenario["links"]):
            self.document.said.emit("Distances come from the Distances table: add rows there for it.")

    def cells(self, pixel: QPointF) -> dict[str, Any]:
        cells = position_cells(self.document.scenario, self.tidy(self.canvas.position_at(pixel)))
        return cells | self._town_at(pixel)

    def _town_at(self, pixel: QPointF) -> dict[str, str]:
        projection, view = self.canvas.scene.projection, self.canvas.view
        if not projection.geographic:
            return {}
        near = np.abs(town_points(projection) - view.to_plane(pixel)).max(axis=1) < _TOWN_PIXELS / view.scale
        return {"name": str(map_towns().names[near.argmax()])} if near.any() else {}


class SiteTool(PlaceTool):
    def add(self, before: Scenario, cells: dict[str, Any]) -> None:
        """A first site ends the rule that every client is a candidate, which a real study may rely on."""
        if not (
            before.sites_implied and ("max_sites" in before.settings.given or len(before.clients) > _SKETCH)
        ):
            super().add(before, cells)
            return
        super().add(before.with_table(before.candidates), cells)

        def drop_the_others() -> None:
            others = {"sites": np.arange(len(before.clients))}
            self.document.edit("Keep only the placed site", without(self.document.scenario, others))

        text = f"Your site joins the {len(before.clients):,} candidates at clients' places."
        self.document.asked.emit(text, {"OK": None, "Use only sites that I place": drop_the_others})


class TruckTool(PlaceTool):
    @classmethod
    def suits(cls, scenario: Scenario) -> bool:
        return has_tours(scenario)

    def add(self, before: Scenario, cells: dict[str, Any]) -> None:
        trucks = before["trucks"]
        homeless = np.flatnonzero(~trucks.filled("start") & np.isnan(trucks.positions()[:, 0]))
        if "start" in cells and len(homeless):  # a kind of truck from another model: it becomes the robot
            self.document.edit("Place truck", with_cells(before, "trucks", homeless[:1], cells))
            self.document.select({"trucks": homeless[:1]})
        else:
            super().add(before, cells)

    def cells(self, pixel: QPointF) -> dict[str, Any]:
        scenario = self.document.scenario
        position = position_cells(scenario, self.tidy(self.canvas.position_at(pixel)))
        place = self.place_near(pixel, np.inf)
        return {"start": self.canvas.scene[place.table].ids[place.row]} if place else position


def place_tool(table: str) -> type[PlaceTool]:
    """The tool for a table with positions, named and drawn as its mark says."""
    mark, noun = MARKS[table], NOUNS[table]
    looks = {
        "table": table,
        "title": noun.capitalize(),
        "icon": mark.icon,
        "shortcut": mark.shortcut,
        "hint": mark.hint or f"Click to place a {noun}. Esc goes back to Select.",
    }
    kind = {"sites": SiteTool, "trucks": TruckTool}.get(table, PlaceTool)
    return type(kind.__name__, (kind,), looks)
