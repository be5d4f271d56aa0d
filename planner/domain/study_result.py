"""What a study found, as it is shown, saved and sent."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from planner.domain.table import Table


@dataclass(frozen=True)
class ChartLine:
    """A y of NaN is a point without a plan. A dashed line is a guide to read the points against."""

    name: str
    xs: Sequence[float]
    ys: Sequence[float]
    dashed: bool = False
    rows: Sequence[int] = ()
    """The row of the table that each point stands for."""


@dataclass(frozen=True)
class StudyChart:
    lines: tuple[ChartLine, ...]
    x_title: str = ""
    y_title: str = ""
    ticks: Mapping[float, str] | None = None
    """Words for the places on the x axis, where plain numbers will not do."""


@dataclass(frozen=True, eq=False)
class StudyResult:
    title: str
    finding: str
    """In a sentence or two, or '' if the table says it all."""
    table: Table
    """`describe` gives each column's heading and unit."""
    columns: tuple[str, ...]
    """Those of the table that are for people, in order."""
    chart: StudyChart | None = None
    outdated: bool = False
    """Whether the scenario has been edited since."""
    shift: float = math.inf
    """The time by which the user wants a fleet to have finished."""
