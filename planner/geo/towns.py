"""Town names for the map, for the search box and for rows that have no coordinates."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

import numpy as np

from planner.domain.arrays import Floats, Ints, Texts, texts
from planner.geo.gazetteer import gazetteer, name_key
from planner.geo.sphere import EARTH_RADIUS_KM

_SMALLEST_ON_MAP = 5000
_EXACT_NAME_WEIGHT = 30
_OTHER_SPELLING_WEIGHT = 0.02
_NICKNAMES = {
    "nyc": "new york city", "la": "los angeles", "l a": "los angeles", "sf": "san francisco",
    "dc": "washington", "d c": "washington", "philly": "philadelphia", "vegas": "las vegas",
    "slc": "salt lake city", "okc": "oklahoma city", "kc": "kansas city", "nola": "new orleans",
    "atl": "atlanta", "dfw": "dallas", "cdmx": "mexico city", "ffm": "frankfurt am main",
    "kl": "kuala lumpur", "hk": "hong kong", "hcmc": "ho chi minh city", "joburg": "johannesburg",
}  # fmt: skip
_WRITTEN_AS_STATES = ("PR", "GU", "VI", "AS", "MP")  # in American lists
_COMPASS = {"n": "north", "s": "south", "e": "east", "w": "west"}
_ADDITION = re.compile(r"\s*\([^()]*\)|(?i:\s+cedex\b)|\s+\d{1,2}\b")


@dataclass(frozen=True)
class Town:
    name: str
    region: str
    country: str
    lon: float
    lat: float
    population: int

    @property
    def label(self) -> str:
        """'Munich, Bavaria, Germany'."""
        return ", ".join(part for part in dict.fromkeys((self.name, self.region, self.country)) if part)


@dataclass(frozen=True, eq=False)
class MapTowns:
    """Largest first. Positions are lon, lat."""

    names: Texts
    positions: Floats
    population: Ints


@cache
def map_towns() -> MapTowns:
    towns = gazetteer()
    count = np.count_nonzero(towns.population >= _SMALLEST_ON_MAP)
    return MapTowns(texts(towns.names[:count]), towns.positions[:count], towns.population[:count])


def search_towns(text: str, most: int = 8) -> list[Town]:
    """The likeliest towns whose name starts with `text`. A state or country may follow a comma."""
    name, *within = text.split(",")
    key, towns = name_key(name), gazetteer()
    if not key:
        return []
    # 'Fort' may be the start of Fort Worth or of Fortaleza.
    typed = name_key(name, shorten=False)
    whole_word = key if key.split()[-1] == typed.split()[-1] else f"{key} "
    starts = [towns.spelled(start, as_prefix=True) for start in dict.fromkeys((whole_word, typed))]
    own, other = (np.concatenate(found) for found in zip(*starts, strict=True))
    exact_own, exact_other = towns.spelled(_NICKNAMES.get(key, key))
    groups = (exact_own, exact_other, own, other)
    found = np.concatenate(groups)
    weights = [_EXACT_NAME_WEIGHT, _EXACT_NAME_WEIGHT / 2, 1, _OTHER_SPELLING_WEIGHT]
    scores = np.repeat(weights, [len(group) for group in groups]) * (towns.population[found] + 1.0)
    found = found[np.argsort(-scores, kind="stable")]
    for area in filter(None, map(name_key, within)):
        found = found[np.isin(towns.region_of[found], _regions_starting(area))]
    return [town_at(town) for town in list(dict.fromkeys(found[: 200 * most].tolist()))[:most]]


def locate(
    names: Iterable[str], countries: Iterable[str] | None = None, regions: Iterable[str] | None = None
) -> list[tuple[Town, ...]]:
    """For each row the towns that it may mean, largest first: one is a match, more need a choice.

    Countries and regions are codes or names, and may be blank. They may also follow the name after commas.
    An unknown country matches nothing. A region that the list does not know, such as a county, narrows
    nothing down.
    """
    names = list(names)
    blank = [""] * len(names)
    columns = (names, blank if countries is None else countries, blank if regions is None else regions)
    rows = list(zip(*columns, strict=True))
    found = {row: tuple(map(town_at, _matches(*row))) for row in set(rows)}
    return [found[row] for row in rows]


def country_code(text: str) -> str:
    """Of a country's name or code; '' if it is none."""
    return gazetteer().countries_by_key.get(name_key(text), "")


def regions_meant(country: str, region: str) -> set[int] | None:
    """The states that a row may lie in, or None for anywhere."""
    states = regions_named(name_key(region))
    if country_code(region) in _WRITTEN_AS_STATES and country_code(country) in ("", "US"):
        return _regions_of_country(name_key(region)) | (set() if country.strip() else states)
    if not country.strip():
        return states or None
    whole = _regions_of_country(name_key(country))
    return states & whole or whole


def split_areas(text: str) -> tuple[str, list[str]]:
    """'Portland, OR' and 'Portland OR' are the name, and the keys of the areas that follow it."""
    name, *within = text.split(",")
    words = name.split()
    for count in (2, 1) if not _spelled(name) else ():
        if len(words) > count and area_named(key := name_key(" ".join(words[-count:]))):
            name, within = " ".join(words[:-count]), [key, *within]
            break
    return name, list(filter(None, map(name_key, within)))


def area_named(key: str) -> set[int]:
    return regions_named(key) | _regions_of_country(key)


def _spelled(name: str) -> tuple[list[int], list[int]] | None:
    """Also as in 'NYC', 'N. Las Vegas', 'Mc Allen', 'Raleigh (NE)' and 'Dublin 4'."""
    for text in dict.fromkeys((name, _ADDITION.sub("", name))):
        key = name_key(text)
        first, _, rest = key.partition(" ")
        for form in (_NICKNAMES.get(key, key), f"{_COMPASS.get(first, first)} {rest}", first + rest):
            own, other = gazetteer().spelled(form)
            if len(own) or len(other):
                return own.tolist(), other.tolist()
            if first not in (*_COMPASS, "mc", "la", "de"):
                break
    return None


def _matches(name: str, country: str, region: str) -> list[int]:
    towns = gazetteer()
    areas = [] if (meant := regions_meant(country, region)) is None else [meant]
    if not (spelled := _spelled(name)):
        name, within = split_areas(name)
        spelled = _spelled(name)
        areas += map(area_named, within)
    own, other = spelled or ([], [])
    short = name_key(region)  # 'Minn.' and 'Calif.'
    if len(short) >= 3 and not regions_named(short):
        begun = {int(towns.region_of[town]) for town in own + other}
        areas += filter(None, [{k for k in begun if name_key(towns.regions[k][0]).startswith(short)}])
    for area in areas:
        own, other = (
            [town for town in found if int(towns.region_of[town]) in area] for found in (own, other)
        )
    # Other spellings include old names and nicknames. They count only for a town that is larger than
    # all that bear the name today: Cologne may be Köln, but Paris is no village once called so.
    largest = min(own, default=len(towns.population))
    return sorted({*own, *(town for town in other if town < largest)})


def regions_named(key: str) -> set[int]:
    return set(gazetteer().regions_by_key.get(key, ()))


def _regions_of_country(key: str) -> set[int]:
    return _regions_by_country().get(gazetteer().countries_by_key.get(key, ""), set())


def _regions_starting(key: str) -> list[int]:
    """Of the states and countries with this name or code, or else with a name that starts so."""
    towns = gazetteer()
    keys = [key]
    if key not in towns.countries_by_key and key not in towns.regions_by_key:
        keys = [known for known in (*towns.countries_by_key, *towns.regions_by_key) if known.startswith(key)]
    return [region for known in keys for region in regions_named(known) | _regions_of_country(known)]


@cache
def _regions_by_country() -> dict[str, set[int]]:
    regions: dict[str, set[int]] = {}
    for region, (_, country) in enumerate(gazetteer().regions):
        regions.setdefault(country, set()).add(region)
    return regions


def town_at(town: int) -> Town:
    towns = gazetteer()
    region, country = towns.regions[towns.region_of[town]]
    lon, lat = towns.positions[town].tolist()
    return Town(
        towns.names[town], region, towns.country_names[country], lon, lat, int(towns.population[town])
    )


def km_apart(one: Town, other: Town) -> float:
    """By the haversine formula: for single pairs, far quicker than arrays."""
    north, east = math.radians(other.lat - one.lat), math.radians(other.lon - one.lon)
    shrink = math.cos(math.radians(one.lat)) * math.cos(math.radians(other.lat))
    half_chord = math.sqrt(math.sin(north / 2) ** 2 + shrink * math.sin(east / 2) ** 2)
    return 2 * EARTH_RADIUS_KM * math.asin(min(half_chord, 1.0))
