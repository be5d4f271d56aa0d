"""The tools, in the order of the toolbar."""

from planner.ui.map.marks import MARKS
from planner.ui.map.tools.connect import JobTool, LinkTool, OneWayTool
from planner.ui.map.tools.place import place_tool
from planner.ui.map.tools.reload import ReloadTool
from planner.ui.map.tools.select import SelectTool
from planner.ui.map.tools.tool import Tool

TOOLS: tuple[type[Tool], ...] = (
    SelectTool,
    *map(place_tool, MARKS),
    LinkTool,
    OneWayTool,
    JobTool,
    ReloadTool,
)
