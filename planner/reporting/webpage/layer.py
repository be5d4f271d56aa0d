"""What a page's map draws: layers of points or lines, each with the card that hovering shows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.reporting.shades import SERIES

Mark = Literal[
    "line", "dashed", "arrow", "dot", "ring", "square", "hollow square", "triangle", "hollow triangle"
]
Card = list[str]
"""A title, then labels and values in turn."""

COLOURS = (*SERIES, "#3e4c59", "#8d97a3", "#cfd3d9", "#c0362c")
DARK, GREY, PALE, RED = range(len(SERIES), len(COLOURS))
LINES = ("line", "dashed", "arrow")


@dataclass(frozen=True)
class Layer:
    """The weightiest things come first, so that thinning keeps them. Only the first may have cards."""

    label: str
    mark: Mark
    shapes: list[list[int]]
    """x and y in turn."""
    colours: list[int]
    sizes: list[float]
    """A point's radius or a line's width, in pixels."""
    cards: list[Card] = field(default_factory=list)
    named: bool = False
    """Whether the cards' titles stand on the map."""
    keys: Sequence[tuple[str, int]] = ()
    """What its colours mean, for the legend."""


@dataclass(frozen=True, eq=False)
class Things:
    """A layer before it is thinned. All but `rows` go by the row of the table that they come from."""

    label: str
    mark: Mark
    rows: Ints
    """Those that belong to the layer, the weightiest first."""
    shapes: Callable[[Ints], list[list[int]]]
    colours: Ints | int
    sizes: Floats | float
    card: Callable[[int], Card] | None = None
    named: bool = False
    keys: Sequence[tuple[str, int]] = ()
    most_drawn: int | None = None
    """Where more would only hide the map."""

    def layer(self, most: int) -> tuple[Layer, str]:
        """And a sentence on what is left out. Points and bare lines are small, so more of them are kept."""
        rows = self.rows[: most * (12 if self.mark not in LINES else 1 if self.card else 3)][
            : self.most_drawn
        ]
        colours, sizes = (
            np.full(len(rows), values) if np.ndim(values) == 0 else np.asarray(values)[rows]
            for values in (self.colours, self.sizes)
        )
        cards = [self.card(row) for row in rows[:most].tolist()] if self.card else []
        shapes, note = self.shapes(rows), ""
        if len(rows) < len(self.rows):
            note = f"{len(rows):,} of {len(self.rows):,} are drawn, the largest first. "
        if 0 < len(cards) < len(rows):
            note += f"Only the largest {len(cards):,} of the {len(rows):,} drawn show their details."
        layer = Layer(
            self.label,
            self.mark,
            shapes,
            colours.tolist(),
            sizes.round(1).tolist(),
            cards,
            self.named,
            self.keys,
        )
        return layer, note and f"{self.label}: {note.strip()}"


def largest_first(weights: Floats, among: np.ndarray) -> Ints:
    rows = np.flatnonzero(among)
    return rows[np.argsort(-np.nan_to_num(weights[rows]), kind="stable")]


def scaled(weights: Floats, least: float, most: float) -> Floats:
    """So that areas, not widths, go with the weights."""
    weights = np.nan_to_num(weights, posinf=0).clip(0)
    return least + (most - least) * np.sqrt(weights / (weights.max(initial=0) or 1))
