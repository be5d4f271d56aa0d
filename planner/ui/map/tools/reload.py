"""Marks and unmarks reload stations."""

from PySide6.QtCore import QPointF, Qt

from planner.domain.scenario import Scenario
from planner.ui.map.tools.tool import Tool
from planner.ui.state.edits import has_tours, with_cells


class ReloadTool(Tool):
    title, icon, shortcut = "Reload", "rhombus-outline", "R"
    hint = "Click a station to let the robot put loads down there. Click again to take that back."
    cursor = Qt.CursorShape.PointingHandCursor

    @classmethod
    def suits(cls, scenario: Scenario) -> bool:
        return has_tours(scenario)

    def click(self, pixel: QPointF, modifiers: Qt.KeyboardModifier) -> None:
        place, scenario = self.place_near(pixel), self.document.scenario
        if place is None:
            self.document.said.emit(
                "There is no station here. Click on one, or add one with the Junction tool."
            )
            return
        marked = scenario[place.table].cell(place.row, "reload") == "yes"
        edited = with_cells(scenario, place.table, [place.row], {"reload": "no" if marked else "yes"})
        self.document.edit("Unmark reload station" if marked else "Mark reload station", edited)
