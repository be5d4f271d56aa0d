"""Which country a list of postcodes is from, where the list does not say."""

import math
from collections.abc import Collection, Sequence

import numpy as np

from planner.domain.arrays import Floats
from planner.geo.address_text import Address
from planner.geo.gazetteer import gazetteer, name_key
from planner.geo.postcodes import (
    ONE_CODE_A_TOWN,
    find_postcode,
    lost_zeros,
    neighbouring_postcode,
    postcode_counts,
)
from planner.geo.sphere import straight_lines
from planner.geo.towns import Town, km_apart, locate, regions_named

SAME_PLACE_KM = 60.0
_SAMPLE = 60
# Odds, of the kind that naive Bayes multiplies.
_PRIOR = {"US": 10.0, **dict.fromkeys(("DE", "FR", "GB"), 4.0)}
_PRIOR |= dict.fromkeys(("AT", "AU", "BE", "BR", "CA", "CH", "ES", "IN", "IT", "NL", "PL"), 2.0)
_UNLISTED, _NEW_CODE, _LOST_ZEROS, _BORNE_OUT, _CLEAR_LEAD = 1e-9, 0.003, 0.2, 300.0, 30.0
_NEAR_KM = 400.0


def likely_countries(addresses: Sequence[Address], near: Floats, usual: Collection[str] = ()) -> list[str]:
    """The likeliest, and then those that fit almost as well.

    `near` are the study's other places, and `usual` the countries that call a postcode as the heading does.
    """
    sample = sorted(addresses)[:: max(1, len(addresses) // _SAMPLE)]
    towns = locate([one.town for one in sample])
    homes = [{gazetteer().regions[k][1] for k in regions_named(name_key(one.region))} for one in sample]
    scores: dict[str, float] = {}
    examples: dict[str, Town] = {}
    for country, count in postcode_counts().items():
        spots, chances = zip(*(_chance(one.postcode, country) for one in sample), strict=True)
        if not (found := list(filter(None, spots))):
            continue
        odds = [_PRIOR.get(country, 0.3 * min(1, count / 3000)), _BORNE_OUT if country in usual else 1]
        odds.append(_BORNE_OUT if _lie_near(found, near) else 1)
        for spot, chance, named, home in zip(spots, chances, towns, homes, strict=True):
            if spot is None:
                odds.append(_UNLISTED)
                continue
            agrees = country in home or any(km_apart(spot, town) < SAME_PLACE_KM for town in named)
            odds.append(chance * (_BORNE_OUT if agrees else 1) / _codes_in_use(country, count))
        scores[country], examples[country] = sum(map(math.log, odds)), found[0]
    ranked = sorted(scores, key=scores.__getitem__, reverse=True)
    return ranked[:1] + [
        country
        for country in ranked[1:]
        if scores[country] > scores[ranked[0]] - math.log(_CLEAR_LEAD)
        and km_apart(examples[country], examples[ranked[0]]) > SAME_PLACE_KM  # not a territory of the first
    ]


def _chance(code: str, country: str) -> tuple[Town | None, float]:
    """Where the code lies if it is this country's, and how usual it is to find it written so."""
    chance = _LOST_ZEROS if lost_zeros(code, country) else 1.0
    if spot := find_postcode(code, country):
        return spot, chance
    if chance < 1 and country not in ONE_CODE_A_TOWN:
        return None, 0.0
    return neighbouring_postcode(code, country), chance if country in ONE_CODE_A_TOWN else _NEW_CODE


def _codes_in_use(country: str, listed: int) -> float:
    return 1e6 if country in ONE_CODE_A_TOWN else max(listed, 1000)


def _lie_near(spots: list[Town], near: Floats) -> bool:
    if not len(near):
        return False
    points = np.array([(spot.lon, spot.lat) for spot in spots])
    return bool(np.median(straight_lines(points[:, None], near[None], True).min(axis=1)) < _NEAR_KM)
