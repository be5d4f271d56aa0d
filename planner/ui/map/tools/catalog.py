"""The tools, in the order of the toolbar."""

from planner.ui.map.tools.connect import JobTool, LinkTool
from planner.ui.map.tools.place import ClientTool, JunctionTool, SiteTool, TruckTool
from planner.ui.map.tools.reload import ReloadTool
from planner.ui.map.tools.select import SelectTool
from planner.ui.map.tools.tool import Tool

TOOLS: tuple[type[Tool], ...] = (
    SelectTool,
    SiteTool,
    ClientTool,
    TruckTool,
    JunctionTool,
    LinkTool,
    JobTool,
    ReloadTool,
)
