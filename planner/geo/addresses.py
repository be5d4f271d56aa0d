"""Where a list of addresses lies, by postcode, by town, or by both. Streets are not looked up."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, TypeAlias

import numpy as np

from planner.domain.arrays import Floats
from planner.geo.address_text import Address, taken_apart
from planner.geo.gazetteer import gazetteer, name_key
from planner.geo.misspellings import similar_towns
from planner.geo.postcode_country import SAME_PLACE_KM, likely_countries
from planner.geo.postcodes import find_postcode, neighbouring_postcode, postal_places, postcode_counts
from planner.geo.town_ranking import chances
from planner.geo.towns import Town, country_code, km_apart, locate, regions_meant, regions_named, split_areas

Basis: TypeAlias = Literal["postcode", "town", "likely", "several", "conflict", "neighbour", "misspelt", ""]
"""Why a row lies where it does: for sure by `postcode` or `town`, by a guess, or not at all ('')."""

_SURE, _FAR_LARGER = 0.95, 30
_ONE_TOWN_KM, _CENTRE_KM = 25.0, 5.0
_LARGE_TOWN = 20_000
_MOST_NEAR, _MOST_MISSPELT = 200, 300


@dataclass(frozen=True)
class Match:
    basis: Basis = ""
    options: tuple[Town, ...] = ()
    """The likeliest first."""


@dataclass(frozen=True)
class Located:
    matches: list[Match]
    countries: list[str]
    """For postcodes with no country: the one taken, and then those that fit almost as well."""


def locate_addresses(written: Sequence[Address], near: Floats, usual: Collection[str] = ()) -> Located:
    """`near` are the study's other places, and `usual` the countries that the postcodes' heading suggests."""
    near = near[~np.isnan(near).any(axis=1)]
    near = near[:: 1 + len(near) // _MOST_NEAR]
    addresses = list(map(taken_apart, written))
    towns = locate(*([getattr(one, part) for one in addresses] for part in ("town", "country", "region")))
    stateless = [one for one in addresses if one.postcode and not one.country]
    countries = likely_countries(stateless, near, usual) if stateless else []
    home = countries[0] if countries else _commonest_country(towns)
    towns = [_with_villages(one, found, home) for one, found in zip(addresses, towns, strict=True)]
    matches = [_match(one, found, home) for one, found in zip(addresses, towns, strict=True)]
    _prefer_centres(matches)
    _rank(addresses, matches, near, home)
    unknown = [k for k, match in enumerate(matches) if not match.basis and addresses[k].town]
    for k in unknown[:_MOST_MISSPELT]:
        town, region, country, _ = addresses[k]
        similar = similar_towns(town, country or home, region) or similar_towns(town, country, region)
        matches[k] = Match("misspelt", tuple(similar)) if similar else Match()
    return Located(matches, countries)


def _commonest_country(towns: Sequence[Sequence[Town]]) -> str:
    clear = Counter(found[0].country for found in towns if len({town.country for town in found}) == 1)
    return next((country_code(name) for name, count in clear.items() if count > 0.6 * clear.total()), "")


def _with_villages(address: Address, towns: tuple[Town, ...], home: str) -> tuple[Town, ...]:
    """Adds the places that only the post knows, if no town of that name lies in the row's country."""
    if not address.town:
        return towns
    name, within = (address.town, []) if towns and "," not in address.town else split_areas(address.town)
    country = address.country or next(filter(country_code, within[1:][::-1]), "")
    regions = regions_meant(country, address.region or next(iter(within), ""))
    if regions is None:
        abroad = home and all(country_code(town.country) != home for town in towns)
        return (*towns, *postal_places(name, home)) if abroad and not within else towns
    if towns:
        return towns
    return tuple(
        place
        for code in sorted({gazetteer().regions[k][1] for k in regions})
        for place in postal_places(name, code)
        if regions & (regions_named(name_key(place.region)) or regions)
    )


def _match(address: Address, towns: tuple[Town, ...], home: str) -> Match:
    by_town = Match("town" if len(towns) == 1 else "several", towns) if towns else Match()
    if not (code := address.postcode):
        return by_town
    country = country_code(address.country) if address.country else home
    for tried in dict.fromkeys([country, *(country_code(town.country) for town in towns)]):
        if spot := find_postcode(code, tried):
            nearest = min(towns, key=partial(km_apart, spot), default=None)
            if nearest and km_apart(spot, nearest) < SAME_PLACE_KM:
                return Match("postcode", (spot, nearest))
    if spot := find_postcode(code, country) or (None if address.country else _abroad(code)):
        villages = postal_places(address.town, country) if towns else ()
        if not towns or any(km_apart(spot, village) < SAME_PLACE_KM for village in villages):
            return Match("postcode", (spot,))
        # A small namesake elsewhere says less than the postcode does.
        trusted = len(towns) == 1 and (towns[0].population >= _LARGE_TOWN or address.region)
        return Match("conflict", (*towns, spot) if trusted else (spot, *towns))
    if spot := neighbouring_postcode(code, country):
        if close := [town for town in towns if km_apart(spot, town) < SAME_PLACE_KM]:
            return Match("town", (close[0],))
        return by_town if towns else Match("neighbour", (spot,))
    return by_town


def _abroad(code: str) -> Town | None:
    """A code with letters may tell its own country, as a Canadian one does in an American list."""
    if not any(map(str.isalpha, code)):
        return None
    spots = list(filter(None, (find_postcode(code, country) for country in postcode_counts())))
    return spots[0] if spots and all(km_apart(spots[0], spot) < 1 for spot in spots) else None


def _prefer_centres(matches: list[Match]) -> None:
    """A postcode that only says which town is meant gives way to the town's centre close by."""
    confirmed = {k: m.options for k, m in enumerate(matches) if m.basis == "postcode" and len(m.options) > 1}
    codes_in = Counter(town for _, town in set(confirmed.values()))
    for k, (spot, town) in confirmed.items():
        central = codes_in[town] == 1 and km_apart(spot, town) < _CENTRE_KM
        matches[k] = Match("postcode", (town if central else spot,))


def _rank(addresses: Sequence[Address], matches: list[Match], near: Floats, home: str) -> None:
    if all(match.basis != "several" for match in matches):
        return
    order = sorted(range(len(matches)), key=addresses.__getitem__)  # so that the order of rows does not count
    options = [matches[k].options[: None if matches[k].basis == "several" else 1] for k in order]
    odds = chances([addresses[k].town for k in order], options, near)
    for k, towns, chance in zip(order, options, odds, strict=True):
        if matches[k].basis == "several":
            ranked = tuple(towns[at] for at in np.argsort(-chance, kind="stable"))
            there = np.array([km_apart(ranked[0], town) < _ONE_TOWN_KM for town in towns])
            largest_rival = max(
                (town.population for town, at in zip(towns, there, strict=True) if not at), default=0
            )
            at_home = country_code(ranked[0].country) == home
            towers = at_home and ranked[0].population >= _FAR_LARGER * (largest_rival + 1000)
            is_sure = towers or chance[there].sum() >= _SURE
            basis: Basis = "town" if there.all() else "likely" if is_sure else "several"
            matches[k] = replace(matches[k], basis=basis, options=ranked)
