"""The zones of links, as bands under them, and the direction of one-way links."""

from functools import lru_cache

import numpy as np

from planner.domain.arrays import Ints
from planner.domain.table import Table
from planner.ui.map.frame import Frame, Key
from planner.ui.map.painting import draw_arrows, draw_lines, pen
from planner.ui.map.scene import Scene
from planner.ui.theme import Theme, faded

_FEW_LINKS = 600
_ZONES_IN_LEGEND = 5


@lru_cache(maxsize=4)
def zones_of(links: Table) -> dict[str, Ints]:
    """The rows of each zone, under its first spelling."""
    zones: dict[str, tuple[str, list[int]]] = {}
    cells = links.raw("access_zone")
    for row in np.flatnonzero(links.filled("access_zone")).tolist():
        for zone in filter(None, map(str.strip, cells[row].split(";"))):
            zones.setdefault(zone.casefold(), (zone, []))[1].append(row)
    return {name: np.array(rows) for name, rows in zones.values()}


def _zone_colour(theme: Theme, index: int) -> str:
    """From the far end of the series, since trucks take theirs from the near end."""
    return theme.colour(-2 - index)


def _zones_used(scene: Scene) -> dict[str, Ints]:
    return zones_of(scene["links"]) if scene.uses("links", "access_zone") else {}


def draw_zones(frame: Frame) -> None:
    for index, rows in enumerate(_zones_used(frame.scene).values()):
        lines, _ = frame.lines(frame.scene.links, rows)
        width = 18 if len(lines) < _FEW_LINKS else 5
        draw_lines(frame.painter, lines, pen(faded(_zone_colour(frame.theme, index), 0.2), width))


def draw_directions(frame: Frame) -> None:
    one_way = np.flatnonzero(frame.scene["links"].raw("one_way") == "yes")
    if len(one_way):
        lines, _ = frame.lines(frame.scene.links, one_way)
        if len(lines) <= _FEW_LINKS:
            draw_arrows(frame.painter, lines, frame.theme.muted, 5, 0.35)


def link_keys(scene: Scene, theme: Theme) -> list[Key]:
    links, names = scene["links"], list(_zones_used(scene))[:_ZONES_IN_LEGEND]
    keys = [Key("band", _zone_colour(theme, index), f"Zone {name}") for index, name in enumerate(names)]
    return (
        [Key("arrow", theme.muted, "One way"), *keys] if "yes" in links.columns.get("one_way", ()) else keys
    )
