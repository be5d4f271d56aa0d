"""Of several towns with one name, the likeliest: large, called so today, and near the rest of the list."""

from collections.abc import Sequence

import numpy as np

from planner.domain.arrays import Floats
from planner.geo.gazetteer import name_key
from planner.geo.sphere import EARTH_RADIUS_KM, embedded
from planner.geo.towns import Town

_OWN_NAME_WEIGHT = 20
_LEAST_PEOPLE = 300
_NEAR_KM = 200.0
_FAR_AWAY, _ABROAD = 0.01, 0.05  # the support that is left to a town with no neighbour, or no compatriot
_MOST_VOTERS, _ROUNDS, _BLOCK = 500, 3, 4096


def chances(names: Sequence[str], options: Sequence[Sequence[Town]], near: Floats) -> list[Floats]:
    """For each name, the chance of each of its towns. The other names and the places `near` vote."""
    towns = [town for some in options for town in some]
    if not towns:
        return [np.empty(0) for _ in options]
    owner = np.repeat(np.arange(len(options)), [len(some) for some in options])
    keys = [name_key(name.partition(",")[0]) for name in names]
    size = np.array(
        [
            (town.population + _LEAST_PEOPLE) * (_OWN_NAME_WEIGHT if _bears(town, keys[k]) else 1)
            for town, k in zip(towns, owner.tolist(), strict=True)
        ],
        dtype=float,
    )
    points = embedded(np.array([(town.lon, town.lat) for town in towns]), True)
    fixed = embedded(near, True)
    country = np.unique([town.country for town in towns], return_inverse=True)[1]
    in_doubt = np.flatnonzero(np.bincount(owner)[owner] > 1)
    chance = size / np.bincount(owner, size)[owner]
    for _ in range(_ROUNDS):
        voters = np.flatnonzero(chance > 0.02)
        voters = voters[:: 1 + len(voters) // _MOST_VOTERS]
        score = size.copy()
        for start in range(0, len(in_doubt), _BLOCK):
            rows = in_doubt[start : start + _BLOCK]
            votes = chance[voters] * (owner[rows, None] != owner[voters])
            cast = votes.sum(axis=1)
            support = (votes * _closeness(points[rows], points[voters])).sum(axis=1)
            support += _closeness(points[rows], fixed).sum(axis=1)
            at_home = (votes * (country[rows, None] == country[voters])).sum(axis=1)
            score[rows] *= (_FAR_AWAY + support / (cast + len(fixed) + 1)) * (_ABROAD + at_home / (cast + 1))
        chance = score / np.bincount(owner, score)[owner]
    return np.split(chance, np.cumsum([len(some) for some in options])[:-1])


def _bears(town: Town, key: str) -> bool:
    """Frankfurt am Main bears the name Frankfurt."""
    return f"{name_key(town.name)} ".startswith(f"{key} ")


def _closeness(points: Floats, others: Floats) -> Floats:
    squared_km = (2 - 2 * points @ others.T) * EARTH_RADIUS_KM**2
    return 1 / (1 + squared_km / _NEAR_KM**2)
