"""Postcodes as people write them, looked up in the table that scripts/build_postcodes.py builds."""

import json
import re
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from planner.domain.arrays import Array, Floats
from planner.domain.resources import resource_path
from planner.geo.gazetteer import gazetteer, name_key
from planner.geo.towns import Town

POSTCODES_FILE = resource_path("maps", "postcodes.npz")
STEPS_PER_DEGREE = 1000

_PREFIXED = re.compile(r"([A-Z]{1,3})[- ]*(\d{4,6}|\d{3} \d\d|\d\d-\d{3})")
_CAR_SIGNS = {"A": "AT", "B": "BE", "D": "DE", "E": "ES", "F": "FR", "H": "HU", "I": "IT", "L": "LU"}
_CAR_SIGNS |= {"N": "NO", "S": "SE", "FL": "LI"}
# GeoNames has only a part of these countries' full codes.
_LISTED_PART = {
    **dict.fromkeys(("GB", "GG", "IM", "JE"), re.compile(r"([A-Z]{1,2}\d[A-Z\d]?)(?: ?\d[A-Z]{2}| \d)")),
    **dict.fromkeys(("US", "PR", "VI", "GU"), re.compile(r"(\d{3,5})[- ]?\d{4}")),
    "CA": re.compile(r"([A-Z]\d[A-Z])[- ]?\d[A-Z]\d"),
    "IE": re.compile(r"([A-Z]\d[\dW]) ?[A-Z\d]{4}"),
    "NL": re.compile(r"(?:NL[- ]?)?(\d{4}) ?[A-Z]{2}"),
    "AR": re.compile(r"[A-Z](\d{4}) ?(?:[A-Z]{3})?"),
    "MT": re.compile(r"([A-Z]{3}) ?\d{4}"),
}
_WRITTEN_AS = {"PL": r"\d\d-\d{3}", "PT": r"\d{4}-\d{3}", "JP": r"\d{3}-\d{4}", "BR": r"\d{5}-\d{3}"}
_FIRST_PART = {"PT": 4, "BR": 5}  # digits, which are often given alone
ONE_CODE_A_TOWN = ("BR", "CL", "CN")
"""Of these countries only the first code of each town or district is listed."""


@dataclass(frozen=True, eq=False)
class _Country:
    codes: Array
    """Sorted bytes."""
    positions: Floats
    digits: int
    """The usual length of a code."""


@cache
def postcode_counts() -> dict[str, int]:
    """For each country that is covered."""
    return json.loads(_stored()["counts"].tobytes())


def listed_form(code: str) -> str:
    """'LV-5326' and '67302 CEDEX' as the table has them."""
    return "".join(filter(str.isalnum, _parts(code)[1]))


def find_postcode(code: str, country: str) -> Town | None:
    key = _key(code, country)
    if not key:
        return None
    codes = _country(country).codes
    at = int(codes.searchsorted(key))
    return _spot(country, at) if at < len(codes) and codes[at] == key else None


def neighbouring_postcode(code: str, country: str) -> Town | None:
    """For a code that is new, or a firm's own: a listed one that starts alike."""
    key = _key(code, country)
    if not key.isdigit() or len(set(key)) == 1:
        return None
    listed = _country(country)
    if len(key) > listed.digits:
        return None
    at = int(listed.codes.searchsorted(key))
    sparse = country in ONE_CODE_A_TOWN
    around = [k for k in ((at - 1,) if sparse else (at - 1, at)) if 0 <= k < len(listed.codes)]
    shared = {k: sum(listed.codes[k].startswith(key[: n + 1]) for n in range(len(key))) for k in around}
    enough = 1 if sparse else min(3, listed.digits - 2)
    best = max(around, key=shared.__getitem__, default=None)
    return _spot(country, best) if best is not None and shared[best] >= enough else None


def lost_zeros(code: str, country: str) -> bool:
    return code.isdigit() and len(code) < _country(country).digits and len(code) != _FIRST_PART.get(country)


def postal_places(name: str, country: str) -> list[Town]:
    """Villages and districts that the post knows, though the list of towns may not."""
    lines, positions, rows = _places(country)
    found = []
    for row in rows.get(name_key(name), ()):
        place, region = lines[row].split("\t")
        lon, lat = positions[row].tolist()
        found.append(Town(place, region, gazetteer().country_names[country], lon, lat, 0))
    return found


@lru_cache(maxsize=1024)
def _parts(code: str) -> tuple[str, str]:
    """The country that a prefix names, and the rest."""
    text = " ".join(code.upper().replace("–", "-").split()).lstrip("'〒").removesuffix(".0")
    text = re.sub(r"(?<=\d{5}) (CEDEX|SP|AIR|CITYSSIMO).*", "", text)
    if prefixed := _PREFIXED.fullmatch(text):
        return _CAR_SIGNS.get(prefixed[1], prefixed[1]), prefixed[2]
    return "", text


def _key(code: str, country: str) -> bytes:
    if country not in postcode_counts():
        return b""
    named, text = _parts(code)
    if country in _LISTED_PART and (full := _LISTED_PART[country].fullmatch(code.upper() if named else text)):
        text = full[1]
    elif named not in ("", country):
        return b""
    elif "-" in text and any(re.fullmatch(form, text) for form in _WRITTEN_AS.values()):
        text = text if re.fullmatch(_WRITTEN_AS.get(country, ""), text) else ""
    key = "".join(filter(str.isalnum, text))
    if key.isdigit():
        digits = _country(country).digits
        if 0 <= _FIRST_PART.get(country, -1) - len(key) <= (country == "BR"):
            key = key.zfill(_FIRST_PART[country]).ljust(digits, "0")
        elif digits - len(key) <= 3:
            key = key.zfill(digits)
    return key.encode(errors="replace")


def _spot(country: str, at: int) -> Town:
    listed = _country(country)
    lon, lat = listed.positions[at].tolist()
    return Town(listed.codes[at].decode(), "", gazetteer().country_names[country], lon, lat, 0)


@cache
def _stored() -> dict[str, Array]:
    with np.load(POSTCODES_FILE) as stored:
        return {name: stored[name] for name in stored.files if not name.endswith("_places")}


def _positions(steps: Array) -> Floats:
    return np.cumsum(steps, axis=1).T / STEPS_PER_DEGREE


@cache
def _country(country: str) -> _Country:
    letters = np.ascontiguousarray(_stored()[f"{country}_codes"].T)
    codes = letters.view(f"S{letters.shape[1]}").ravel()
    digits = int(np.bincount(np.count_nonzero(letters[:2000], axis=1)).argmax())
    return _Country(codes, _positions(_stored()[f"{country}_steps"]), digits)


@cache
def _places(country: str) -> tuple[list[str], Floats, dict[str, list[int]]]:
    if f"{country}_place_steps" not in _stored():
        return [], np.empty((0, 2)), {}
    with np.load(POSTCODES_FILE) as stored:
        lines = stored[f"{country}_places"].tobytes().decode().split("\n")
    rows: dict[str, list[int]] = {}
    for row, line in enumerate(lines):
        rows.setdefault(name_key(line.partition("\t")[0]), []).append(row)
    return lines, _positions(_stored()[f"{country}_place_steps"]), rows
