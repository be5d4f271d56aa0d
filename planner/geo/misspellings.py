"""The towns that a misspelt name may mean."""

import math
import re
from functools import lru_cache

from planner.domain.arrays import Ints
from planner.geo.gazetteer import gazetteer, name_key
from planner.geo.towns import Town, area_named, locate, regions_meant, split_areas, town_at

_SMALLEST_ANYWHERE = 15_000
_TENFOLDS_A_SLIP = 2.0  # one more slip is made up for by a town a hundred times as large


def similar_towns(name: str, country: str = "", region: str = "", most: int = 5) -> list[Town]:
    """Those within a slip of the pen for every four letters, the likeliest first."""
    from rapidfuzz import process
    from rapidfuzz.distance import OSA

    name, within = split_areas(name)
    regions = regions_meant(country, region)
    for area in filter(None, map(area_named, within)):
        regions = area if regions is None else regions & area
    key = name_key(name)
    keys, towns = _spellings(None if regions is None else frozenset(regions))
    found = process.extract(key, keys, scorer=OSA.distance, score_cutoff=min(3, len(key) // 4), limit=200)
    population = gazetteer().population
    ranked = sorted(
        (slips * _TENFOLDS_A_SLIP - math.log10(population[towns[at]] + 100), int(towns[at]))
        for _, slips, at in found
    )
    similar = [town_at(town) for town in list(dict.fromkeys(town for _, town in ranked))[:most]]
    wider = _named_by_start(name, ", ".join(within), country, region)
    one_slip = any(slips <= 1 for _, slips, _ in found)
    return list(dict.fromkeys(similar + wider if one_slip else wider + similar))[:most]


def _named_by_start(name: str, within: str, country: str, region: str) -> list[Town]:
    """'Berlin-Spandau' and 'Weymouth Town' begin with a town, and add a district or a word."""
    for gap in reversed(list(re.finditer(r"[\s/–-]+", name[:80]))):
        towns = locate([f"{name[: gap.start()]}, {within}"], [country], [region])[0]
        if gap.start() > 3 and (large := [town for town in towns if town.population >= _SMALLEST_ANYWHERE]):
            return large
    return []


@lru_cache(maxsize=64)
def _spellings(regions: frozenset[int] | None) -> tuple[list[str], Ints]:
    return gazetteer().spellings(regions, _SMALLEST_ANYWHERE if regions is None else 0)
