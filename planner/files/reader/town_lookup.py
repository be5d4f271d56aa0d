"""Places rows that name a town but give no coordinates."""

from collections import Counter
from functools import partial

import numpy as np

from planner.domain.arrays import Array, Bools
from planner.domain.wording import counted, listing
from planner.files.reader.grid import as_texts
from planner.files.reader.options import Reading, TownKey
from planner.geo.gazetteer import name_key
from planner.geo.towns import Town, locate

_OWN_NAME_WEIGHT = 20


def town_label(key: TownKey) -> str:
    return ", ".join(filter(None, key))


def described(town: Town) -> str:
    return f"{town.label} ({town.population:,} people)"


def look_like_towns(names: list[str]) -> bool:
    return bool(names) and sum(map(bool, locate(names[:30]))) >= 0.8 * len(names[:30])


def place_by_town(reading: Reading, columns: dict[str, Array], wanted: Bools) -> None:
    """Fills in lat and lon for the `wanted` rows, and rejects those whose town is unknown or in doubt."""
    body, choices = reading.body, reading.choices
    rows = np.flatnonzero(wanted & (body.columns[reading.roles["town"]] != ""))
    if not len(rows):
        return
    parts = [
        as_texts(body.columns[reading.roles[role]][rows]).tolist()
        if role in reading.roles
        else [""] * len(rows)
        for role in ("town", "region", "country")
    ]
    keys: list[TownKey] = list(zip(*parts, strict=True))
    reading.doubts.add("town")
    matches = _matches(list(dict.fromkeys(keys)))
    reading.open_towns = {key: towns for key, towns in matches.items() if len(towns) != 1}
    guessed = {key: towns[0] for key, towns in reading.open_towns.items() if towns and choices.guess_towns}
    settled = (
        {key: towns[0] for key, towns in matches.items() if len(towns) == 1} | guessed | dict(choices.towns)
    )

    found = np.array([key in settled for key in keys])
    for axis in ("lat", "lon"):
        columns[axis] = np.array(columns.get(axis, np.full(len(body), np.nan)))
        columns[axis][rows[found]] = [getattr(settled[key], axis) for key in keys if key in settled]

    def cause(row: int) -> str:
        key = keys[int(np.searchsorted(rows, row))]
        if not matches[key]:
            return f"the town '{town_label(key)}' is not known. {reading.way_out('no town')}"
        either = listing(map(described, matches[key]), 4, "or")
        return f"'{town_label(key)}' may be {either}. {reading.way_out('town')}"

    reading.reject(rows[~found], "town", cause)
    if found.any():
        reading.remark(f"{counted(int(found.sum()), 'row')} placed at the centre of the town named.")
    if taken := [described(town) for key, town in guessed.items() if key not in choices.towns]:
        where = "Check them under Towns." if choices.in_window else f"Taken: {listing(taken, 20)}."
        reading.remark(f"several towns fit {counted(len(taken), 'name')}; the likeliest is used. {where}")


def _matches(keys: list[TownKey]) -> dict[TownKey, tuple[Town, ...]]:
    """The likeliest first: in the country of nearly all the clear names, large, and called so today."""
    names, regions, countries = zip(*keys, strict=True)
    matches = dict(zip(keys, locate(names, countries, regions), strict=True))
    clear = Counter(towns[0].country for towns in matches.values() if len(towns) == 1)
    home = next((country for country, count in clear.items() if count >= max(3, 0.8 * clear.total())), "")

    def likelihood(town: Town, name: str) -> tuple[bool, int]:
        bears_name = name_key(town.name) == name_key(name)
        return town.country == home, town.population * (_OWN_NAME_WEIGHT if bears_name else 1)

    return {
        key: tuple(sorted(towns, key=partial(likelihood, name=key[0]), reverse=True))
        for key, towns in matches.items()
    }
