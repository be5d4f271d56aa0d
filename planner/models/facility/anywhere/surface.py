"""The plane or the sphere. Points are rows of three numbers, as `geo.sphere.embedded` makes them."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from planner.domain.arrays import Floats
from planner.geo.sphere import EARTH_RADIUS_KM


@dataclass(frozen=True)
class Surface:
    sphere: bool
    factor: float
    """Turns a straight line into one of the scenario's distances."""

    @property
    def scale(self) -> float:
        """The distance for one radian, or for one unit of x and y."""
        return self.factor * (EARTH_RADIUS_KM if self.sphere else 1.0)

    def length(self, chord: Floats) -> Floats:
        return self.scale * (2 * np.arcsin(np.minimum(chord / 2, 1.0)) if self.sphere else chord)

    def chord(self, length: float) -> float:
        return float(2 * np.sin(min(length / self.scale, np.pi) / 2) if self.sphere else length / self.scale)

    def between(self, one: Floats, other: Floats) -> Floats:
        """Pair by pair, with broadcasting."""
        return self.length(np.linalg.norm(one - other, axis=-1))

    def matrix(self, rows: Floats, columns: Floats) -> Floats:
        return self.length(cdist(rows, columns))

    def onto(self, points: Floats) -> Floats:
        """The nearest points of the surface. The sphere's centre goes to a pole."""
        if not self.sphere:
            return points
        norms = np.linalg.norm(points, axis=-1, keepdims=True)
        return np.where(norms > 0, points / np.where(norms > 0, norms, 1.0), [0.0, 0.0, 1.0])

    def tangents(self, point: Floats) -> Floats:
        """Two unit directions along the surface, at right angles."""
        return np.linalg.svd(point[None])[2][1:] if self.sphere else np.eye(3)[:2]

    def positions(self, points: Floats) -> Floats:
        """(x, y) or (lon, lat)."""
        if not self.sphere:
            return points[:, :2].copy()
        x, y, z = points.T
        return np.degrees(np.column_stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]))
