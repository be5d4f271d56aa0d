"""The towns that a misspelt name may mean."""

import math
from functools import lru_cache

from planner.domain.arrays import Ints
from planner.geo.gazetteer import gazetteer, name_key
from planner.geo.towns import Town, area_named, regions_meant, split_areas, town_at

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
    return [town_at(town) for town in list(dict.fromkeys(town for _, town in ranked))[:most]]


@lru_cache(maxsize=64)
def _spellings(regions: frozenset[int] | None) -> tuple[list[str], Ints]:
    return gazetteer().spellings(regions, _SMALLEST_ANYWHERE if regions is None else 0)
