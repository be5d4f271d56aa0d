"""How each table with positions shows on the map. Its tool, picking, legend and search follow from this."""

from dataclasses import dataclass
from typing import Literal

from planner.domain.schema import POSITIONED_TABLES

Symbol = Literal[
    "open",
    "closed",
    "excluded",
    "today",
    "staying",
    "closing",
    "dot",
    "ring",
    "line",
    "dashed",
    "reload",
    "truck",
    "cross",
    "box",
    "plant",
    "idle plant",
    "arrow",
    "band",
]


@dataclass(frozen=True)
class Mark:
    symbol: Symbol | None = "box"
    """None for a table that a layer of its own draws."""
    icon: str = "map-marker-outline"
    """Of its tool: a name in Material Design Icons."""
    shortcut: str = ""
    hint: str = ""
    reach: float = 9.0
    """Within how many pixels a click picks it."""
    depth: int = 1
    """A click picks the thing of least depth."""


_MARKS = {
    "plants": Mark(
        "plant", "factory", "A", "Click to place a plant or supplier. Esc goes back to Select.", 10.0
    ),
    "sites": Mark(
        None, "square-outline", "S", "Click to place a site that may open. Esc goes back to Select.", depth=2
    ),
    "clients": Mark(None, "circle-medium", "C", reach=8.0, depth=3),
    "trucks": Mark(
        None,
        "truck-outline",
        "T",
        "Click to place a truck. A robot starts at the nearest station.",
        reach=11.0,
        depth=0,
    ),
    "junctions": Mark(
        None,
        "vector-point",
        "P",
        "Click to place a junction: a crossing, or a station for a robot. Esc goes back to Select.",
        depth=4,
    ),
}
MARKS = _MARKS | {name: Mark() for name in POSITIONED_TABLES if name not in _MARKS}
"""In the order of the toolbar."""
THINGS = tuple(sorted(MARKS, key=lambda name: MARKS[name].depth))
"""The tables whose rows are points on the map, topmost first."""
