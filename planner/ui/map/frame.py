"""What a layer is handed to draw with."""

from dataclasses import dataclass, field

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from planner.domain.arrays import Floats, Ints
from planner.ui.map.marks import Symbol
from planner.ui.map.painting import clipped, shifted_right
from planner.ui.map.scene import Scene, Segments
from planner.ui.map.viewport import Viewport
from planner.ui.theme import Theme

_MOST_WITH_TOWNS = 15


@dataclass(frozen=True)
class Label:
    """Text beside a point. Labels of lower `rank` are placed first; those that find no room are left out."""

    text: str
    x: float
    y: float
    rank: int
    colour: str
    clearance: float = 4.0
    bold: bool = False
    dotted: bool = False
    under: str = ""
    """A second line, where there is room for one."""


@dataclass(frozen=True)
class Key:
    """A line of the legend."""

    symbol: Symbol
    colour: str
    text: str


@dataclass
class Frame:
    painter: QPainter
    view: Viewport
    theme: Theme
    scene: Scene
    labels: list[Label] = field(default_factory=list)
    taken: list[QRectF] = field(default_factory=list)
    """Where no label may go."""
    ink: list[Floats] = field(default_factory=list)
    """Pixels of dots and lines. Labels cover as few as they can."""

    def lines(self, segments: Segments, which: Ints | None = None) -> tuple[Floats, Ints]:
        """The screen lines in view, of all polylines or of `which`, and the polyline of each."""
        pieces = slice(None) if which is None else np.isin(segments.owners, which)
        starts, ends = (
            self.view.to_screen(segments.starts[pieces]),
            self.view.to_screen(segments.ends[pieces]),
        )
        lines, kept = clipped(starts, ends, self.view)
        return lines, segments.owners[pieces][kept]

    def inked(self, lines: Floats, half_width: float = 0.0) -> None:
        if 0 < len(lines) <= 600:
            steps = (np.abs(lines[:, 2:] - lines[:, :2]).max(axis=1) // 4 + 2).astype(int)
            shares = np.concatenate([np.linspace(0, 1, count) for count in steps])[:, None]
            for shift in {-half_width, half_width}:
                ends = np.repeat(shifted_right(lines, np.full(len(lines), shift)), steps, axis=0)
                self.ink.append(ends[:, :2] + shares * (ends[:, 2:] - ends[:, :2]))

    def name(
        self,
        table: str,
        row: int,
        rank: int,
        colour: str,
        clearance: float,
        bold: bool = False,
        among: int = 1,
    ) -> None:
        """Labels a site or a plant, with its town if it is `among` few."""
        own, (x, y) = self.scene[table].label(row), self.view.to_screen(self.scene.points[table][row])
        town = self.scene.town(table, row) if among <= _MOST_WITH_TOWNS else ""
        self.labels.append(Label(own, x, y, rank, colour, clearance, bold, under=town))

    def occupy(self, x: float, y: float, half: float) -> None:
        self.taken.append(QRectF(x - half, y - half, 2 * half, 2 * half))
