"""The town by which a person would know a point on the map."""

from functools import cache
from typing import Any

import numpy as np

from planner.domain.arrays import Floats, Ints, Texts, texts
from planner.geo.gazetteer import gazetteer
from planner.geo.sphere import chord_to_distance, embedded

_PEOPLE_PER_SQUARE_KM = 4000
_LOOKED_AT = 24
_CITY_KM = 15
_BLUR_KM = 0.3
"""Lets a city win over a quarter of it whose centre happens to be next door."""
_MOST_REMEMBERED = 8_000

_remembered: dict[tuple[float, ...], int] = {}
"""One plan after another opens much the same sites."""


def nearest_towns(positions: Floats) -> Ints:
    """For each lon, lat the town that it lies deepest within, judged by population, or else the nearest."""
    if len(positions) > _MOST_REMEMBERED // 4:
        return _looked_up(positions)
    keys = list(map(tuple, positions.tolist()))
    towns = np.array([_remembered.get(key, -1) for key in keys], dtype=np.int64)
    if (new := towns < 0).any():
        towns[new] = _looked_up(positions[new])
        if len(_remembered) > _MOST_REMEMBERED:
            _remembered.clear()
        _remembered.update(zip(keys, towns.tolist(), strict=True))
    return towns


def _looked_up(positions: Floats) -> Ints:
    chords, found = _tree().query(embedded(positions, True), _LOOKED_AT)
    radii = np.sqrt((gazetteer().population[found] + 1) / (np.pi * _PEOPLE_PER_SQUARE_KM))
    depth = (chord_to_distance(chords, True) + _BLUR_KM) / radii
    best = found[np.arange(len(found)), np.where(depth.min(axis=1) <= 1, depth.argmin(axis=1), 0)]
    towns, which = np.unique(best, return_inverse=True)
    return np.array(list(map(_city_of, towns.tolist())), dtype=np.int64)[which]


def km_to_any_town(positions: Floats) -> Floats:
    return chord_to_distance(_tree().query(embedded(positions, True))[0], True)


def town_names(positions: Floats) -> Texts:
    """Blank where there is no position."""
    names, placed = texts([""] * len(positions)), np.isfinite(positions).all(axis=1)
    if placed.any():
        names[placed] = [gazetteer().names[town] for town in nearest_towns(positions[placed]).tolist()]
    return names


def town_labels(positions: Floats) -> list[str]:
    """'Lyon', but 'Dover, TN' where people add the state."""
    towns, codes = gazetteer(), _state_codes()
    found = (
        (towns.names[town], codes.get(int(towns.region_of[town])))
        for town in nearest_towns(positions).tolist()
    )
    return [f"{name}, {code}" if code else name for name, code in found]


@cache
def _city_of(town: int) -> int:
    """Memphis for New South Memphis, and Lyon for Lyon 03. Most towns stand for themselves."""
    towns = gazetteer()
    if " " not in (name := towns.names[town]):
        return town
    chords, near = _tree().query(embedded(towns.positions[[town]], True)[0], 4 * _LOOKED_AT)
    near = near[
        (chord_to_distance(chords, True) < _CITY_KM) & (towns.region_of[near] == towns.region_of[town])
    ]
    # The list gives some quarters the people of their whole city.
    large = near[(towns.population[near] > towns.population[town] / 2) & (near != town)].tolist()
    return min((city for city in large if f" {towns.names[city]} " in f" {name} "), default=town)


@cache
def _state_codes() -> dict[int, str]:
    towns = gazetteer()
    short = (
        (key, regions)
        for key, regions in towns.regions_by_key.items()
        if len(key) == 2 and key.isascii() and key.isalpha()
    )
    return {
        region: key.upper()
        for key, regions in short
        for region in regions
        if towns.regions[region][1] in ("US", "CA")
    }


@cache
def _tree() -> Any:
    from scipy.spatial import KDTree  # here, since the window's start does not wait for scipy

    points = embedded(gazetteer().positions, True)
    return KDTree(points, leafsize=256, balanced_tree=False, compact_nodes=False)
