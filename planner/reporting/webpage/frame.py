"""The part of the world that a page shows, in whole steps from its upper left corner."""

from dataclasses import dataclass

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.geo.sphere import mercator

WIDTH, HEIGHT = 200_000, 125_000
"""Of the first view. The ground reaches as far again on every side."""
_MARGIN = 1.16
_LEAST_DEGREES = 0.002


@dataclass(frozen=True)
class Frame:
    """Maps are in the Mercator projection."""

    geographic: bool
    left: float
    top: float
    step: float
    across_date_line: bool

    @classmethod
    def around(cls, positions: Floats, geographic: bool) -> "Frame":
        across = geographic and bool(np.ptp(positions[:, 0] % 360) < np.ptp(positions[:, 0]) - 1)
        points = _flat(_unwrapped(positions) if across else positions, geographic)
        size, middle = np.ptp(points, axis=0), (points.min(axis=0) + points.max(axis=0)) / 2
        width = _MARGIN * max(size[0], size[1] * WIDTH / HEIGHT)
        step = float(max(width, _LEAST_DEGREES) if geographic and width else width or 1.0) / WIDTH
        return cls(geographic, middle[0] - step * WIDTH / 2, middle[1] + step * HEIGHT / 2, step, across)

    def steps(self, positions: Floats) -> Ints:
        return self.ground_steps(_unwrapped(positions) if self.across_date_line else positions)

    def plane(self, positions: Floats) -> Floats:
        """Projected as in the window."""
        return _flat(_unwrapped(positions) if self.across_date_line else positions, self.geographic)

    def ground_steps(self, positions: Floats) -> Ints:
        """Longitudes are taken as they are, even beyond 180°."""
        offsets = (_flat(positions, self.geographic) - (self.left, self.top)) / (self.step, -self.step)
        return np.rint(offsets).astype(np.int64)

    def reach(self) -> tuple[float, float, float, float]:
        """West, south, east and north of the ground."""
        heights = self.top + self.step * HEIGHT * np.array([-2, 1])
        south, north = np.degrees(np.arctan(np.sinh(np.radians(heights)))).tolist()
        return self.left - self.step * WIDTH, south, self.left + 2 * self.step * WIDTH, north


def _unwrapped(positions: Floats) -> Floats:
    return np.column_stack([positions[:, 0] % 360, positions[:, 1]])


def _flat(positions: Floats, geographic: bool) -> Floats:
    return mercator(positions) if geographic else positions
