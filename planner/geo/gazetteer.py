"""The stored GeoNames list, as built by scripts/build_towns.py, and how names are compared."""

import json
import re
import unicodedata
from bisect import bisect_left, bisect_right
from functools import cache, cached_property, lru_cache

import numpy as np

from planner.domain.arrays import Array, Floats, Ints
from planner.domain.resources import resource_path

TOWNS_FILE = resource_path("maps", "towns.npz")
STEPS_PER_DEGREE = 10_000

_PLAIN_LETTERS = str.maketrans(
    {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "ħ": "h", "ı": "i", "æ": "ae", "œ": "oe", "þ": "th"}
    | dict.fromkeys("'’‘ʻʼ`", "")
    | dict.fromkeys(map(chr, range(0x300, 0x370)), "")  # accents
)
_SHORT_FORMS = {"saint": "st", "sankt": "st", "sint": "st", "sainte": "ste", "fort": "ft", "mount": "mt"}


@lru_cache(maxsize=4096)
def name_key(name: str, shorten: bool = True) -> str:
    """A name without case, accents and punctuation, and with 'Saint' as 'St' and so on."""
    words = re.findall(r"[^\W_]+", unicodedata.normalize("NFKD", name).casefold().translate(_PLAIN_LETTERS))
    return " ".join([_SHORT_FORMS.get(word, word) for word in words] if shorten else words)


class Gazetteer:
    """Towns are numbered from the largest down. Each part is read when first needed."""

    @cached_property
    def names(self) -> list[str]:
        return _text("names").split("\n")

    @cached_property
    def positions(self) -> Floats:
        return np.ascontiguousarray(_array("positions").T) / STEPS_PER_DEGREE

    @cached_property
    def population(self) -> Ints:
        return _array("population")

    @cached_property
    def region_of(self) -> Ints:
        return _array("region_of")

    @cached_property
    def regions(self) -> list[tuple[str, str]]:
        """The name of each state or province, and the code of its country."""
        return [(name, country) for name, country in json.loads(_text("regions"))]

    @cached_property
    def country_names(self) -> dict[str, str]:
        return json.loads(_text("country_names"))

    @cached_property
    def countries_by_key(self) -> dict[str, str]:
        return json.loads(_text("countries_by_key"))

    @cached_property
    def regions_by_key(self) -> dict[str, list[int]]:
        return json.loads(_text("regions_by_key"))

    def spelled(self, key: str, as_prefix: bool = False) -> tuple[Ints, Ints]:
        """The towns that have `key` as their own name, and those that have it as another spelling."""
        keys, towns = self._index
        found = towns[bisect_left(keys, key) : bisect_right(keys, key + "\U0010ffff" * as_prefix)]
        return found[found >= 0], ~found[found < 0]

    def spellings(self, regions: frozenset[int] | None, least_population: int) -> tuple[list[str], Ints]:
        """Every key of the towns in these regions, and its town."""
        keys, towns = self._index
        towns = np.where(towns < 0, ~towns, towns)
        wanted = self.population[towns] >= least_population
        if regions is not None:
            wanted &= np.isin(self.region_of[towns], list(regions))
        return [keys[k] for k in np.flatnonzero(wanted).tolist()], towns[wanted]

    @cached_property
    def _index(self) -> tuple[list[str], Ints]:
        """Sorted keys, and the town of each: k for its own name, ~k for another."""
        return _text("keys").split("\n"), _array("key_towns")


@cache
def gazetteer() -> Gazetteer:
    return Gazetteer()


def _array(name: str) -> Array:
    with np.load(TOWNS_FILE) as stored:
        return stored[name]


def _text(name: str) -> str:
    return _array(name).tobytes().decode()
