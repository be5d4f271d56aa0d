"""Straight lines: great circles on a map, Euclidean on a flat plan."""

import numpy as np

from planner.domain.arrays import Floats

EARTH_RADIUS_KM = 6371.0088
_LAST_LATITUDE = 85.05112878


def mercator(positions: Floats) -> Floats:
    """Web Mercator, in degrees."""
    points = np.array(positions, dtype=float)
    up = points[..., 1]
    np.clip(up, -_LAST_LATITUDE, _LAST_LATITUDE, out=up)
    for step in (np.radians, np.tan, np.arcsinh, np.degrees):  # in place, which halves the time for many
        step(up, out=up)
    return points


def embedded(positions: Floats, geographic: bool) -> Floats:
    """Points in 3-D whose Euclidean order of nearness is the true one, as a KD-tree needs."""
    if not geographic:
        return np.concatenate([positions, np.zeros((*positions.shape[:-1], 1))], axis=-1)
    lon, lat = np.radians(positions[..., 0]), np.radians(positions[..., 1])
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def chord_to_distance(chord: Floats, geographic: bool) -> Floats:
    """The true distance between embedded points that lie `chord` apart."""
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chord / 2, 1.0)) if geographic else chord


def straight_lines(one: Floats, other: Floats, geographic: bool) -> Floats:
    """Distances between (x, y) or (lon, lat) positions, pair by pair, with broadcasting."""
    chord = np.linalg.norm(embedded(one, geographic) - embedded(other, geographic), axis=-1)
    return chord_to_distance(chord, geographic)
