"""From positions to the map's plane, and from there to the screen."""

from dataclasses import dataclass, replace

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QTransform

from planner.domain.arrays import Bools, Floats, Ints
from planner.geo.sphere import mercator


@dataclass(frozen=True)
class Projection:
    """Web Mercator in degrees, with longitudes kept within 180° of `meridian`; or a flat plan as it is."""

    geographic: bool
    meridian: float = 0.0

    @classmethod
    def around(cls, longitudes: Floats) -> "Projection":
        """Centred on the date line if that keeps the places closer together."""
        eastward = longitudes + 360.0 * (longitudes < 0)
        across = len(longitudes) > 0 and np.ptp(eastward) < min(np.ptp(longitudes) - 1e-6, 180)
        return cls(True, 180.0 if across else 0.0)

    def forward(self, positions: Floats) -> Floats:
        if not self.geographic:
            return positions
        points = mercator(positions)
        if self.meridian:
            points[..., 0] %= 360
        return points

    def backward(self, points: Floats) -> Floats:
        if not self.geographic:
            return points
        latitude = np.degrees(np.arctan(np.sinh(np.radians(np.clip(points[..., 1], -180, 180)))))
        return np.stack([(points[..., 0] + 180) % 360 - 180, latitude], axis=-1)

    def towards(self, starts: Floats, ends: Floats) -> Floats:
        """`ends`, moved by a full turn where the short way crosses the map's edge."""
        if not self.geographic:
            return ends
        return np.column_stack([ends[:, 0] - 360 * np.round((ends[:, 0] - starts[:, 0]) / 360), ends[:, 1]])


@dataclass(frozen=True)
class Viewport:
    """The point (x, y) of the plane is in the middle of the screen, and one unit is `scale` pixels."""

    x: float = 0.0
    y: float = 0.0
    scale: float = 1.0
    width: int = 800
    height: int = 600

    @property
    def rect(self) -> QRectF:
        return QRectF(0, 0, self.width, self.height)

    def transform(self) -> QTransform:
        left, top = self.width / 2 - self.x * self.scale, self.height / 2 + self.y * self.scale
        return QTransform(self.scale, 0, 0, -self.scale, left, top)

    def to_screen(self, points: Floats) -> Floats:
        pixels = np.empty(points.shape)
        pixels[..., 0] = (points[..., 0] - self.x) * self.scale + self.width / 2
        pixels[..., 1] = (self.y - points[..., 1]) * self.scale + self.height / 2
        return pixels

    def to_plane(self, pixel: QPointF) -> Floats:
        right, down = pixel.x() - self.width / 2, pixel.y() - self.height / 2
        return np.array([self.x + right / self.scale, self.y - down / self.scale])

    def bounds(self) -> tuple[float, float, float, float]:
        """Left, bottom, right and top, in the plane."""
        across, up = self.width / 2 / self.scale, self.height / 2 / self.scale
        return self.x - across, self.y - up, self.x + across, self.y + up

    def sees(self, pixels: Floats, margin: float = 16) -> Bools:
        x, y = pixels[..., 0], pixels[..., 1]
        return (x > -margin) & (x < self.width + margin) & (y > -margin) & (y < self.height + margin)

    def rows_within(self, points: Floats, box: QRectF) -> Ints:
        """Which points of the plane lie in a box on the screen. Few of them need a second look."""
        (left, top), (right, bottom) = self.to_plane(box.topLeft()), self.to_plane(box.bottomRight())
        rows = np.flatnonzero((points[:, 0] >= left) & (points[:, 0] <= right))
        heights = points[:, 1][rows]
        return rows[(heights >= bottom) & (heights <= top)]

    def panned(self, pixels: QPointF) -> "Viewport":
        return replace(self, x=self.x - pixels.x() / self.scale, y=self.y + pixels.y() / self.scale)

    def zoomed(self, scale: float, pixel: QPointF) -> "Viewport":
        """At a new scale, with the point under `pixel` staying there."""
        x, y = self.to_plane(pixel)
        shrink = self.scale / scale
        return replace(self, x=x + (self.x - x) * shrink, y=y + (self.y - y) * shrink, scale=scale)

    def fitted(self, points: Floats, least_span: float) -> "Viewport":
        """Showing all of `points`, or `least_span` if they lie at one spot."""
        low, high = np.array([(axis.min(), axis.max()) for axis in points.T]).T  # far quicker than axis=0
        span = np.maximum(high - low, 1e-9) if (high - low).max() > 1e-9 else np.full(2, least_span)
        room = np.maximum([self.width - 130, self.height - 90], 40)
        x, y = (low + high) / 2
        return replace(self, x=float(x), y=float(y), scale=float((room / span).min()))
