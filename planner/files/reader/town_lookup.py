"""Places rows by their postcode or town, and says what was guessed."""

from collections import defaultdict
from operator import attrgetter

import numpy as np

from planner.domain.arrays import Array, Bools, Floats, Ints
from planner.domain.wording import counted, listing
from planner.files.reader.address_columns import ADDRESS_ROLES, countries_by_heading
from planner.files.reader.grid import as_text
from planner.files.reader.options import Reading
from planner.files.reader.order_lines import Groups
from planner.geo.address_text import Address
from planner.geo.addresses import Basis, Match, locate_addresses
from planner.geo.gazetteer import gazetteer
from planner.geo.postcodes import postcode_counts
from planner.geo.towns import Town, country_code

_SURE = ("postcode", "town")
_SMALLEST_CORRECTED, _MOST_LISTED = 5000, 20
_GUESSES = {
    "likely": "'{address}' is taken as {taken}, by far the likeliest town of that name.",
    "several": "'{address}' is taken as {taken}, but may be {rival}.",
    "misspelt": "'{address}' is not known, and is taken as {taken}.",
    "conflict": "town and postcode lie far apart in '{address}'. It is placed at {taken}, not {rival}.",
    "neighbour": "the postcode '{address}' is not listed, and is placed at {taken}.",
}


def described(town: Town) -> str:
    return f"{town.label} ({town.population:,} people)" if town.population else town.label


def place_by_address(reading: Reading, columns: dict[str, Array], wanted: Bools, near: Floats) -> None:
    """Fills in lat and lon for the `wanted` rows, and rejects those whose place is unknown or in doubt."""
    body, roles, choices = reading.body, reading.roles, reading.choices
    named = np.any(
        [body.columns[roles[role]] != "" for role in ("town", "postcode") if role in roles], axis=0
    )
    rows = np.flatnonzero(wanted & named)
    if not len(rows):
        return
    reading.doubts.add("town")
    addresses, which = _distinct_addresses(reading, rows)
    asked = [one._replace(country=one.country or choices.country) for one in addresses]
    located = locate_addresses(asked, near, countries_by_heading(roles.get("postcode", "")))
    matches = dict(zip(addresses, located.matches, strict=True))
    reading.open_towns = {one: match.options for one, match in matches.items() if match.basis not in _SURE}
    taken = {
        one: match.options[0] for one, match in matches.items() if _is_taken(one, match, choices.guess_towns)
    }
    settled = [choices.towns.get(one) or taken.get(one) for one in addresses]
    reading.taken_towns = {one: town for one, town in zip(addresses, settled, strict=True) if town}

    found = np.array([town is not None for town in settled])[which]
    for axis in ("lat", "lon"):
        columns[axis] = np.array(columns.get(axis, np.full(len(body), np.nan)))
        columns[axis][rows] = np.array([getattr(town, axis, np.nan) for town in settled])[which]

    def cause(row: int) -> str:
        address = addresses[which[np.searchsorted(rows, row)]]
        return _why_not(reading, address, matches[address])

    has_town = np.array([bool(one.town) for one in addresses])[which]
    reading.reject(rows[~found & has_town], "town", cause)
    reading.reject(rows[~found & ~has_town], "postcode", cause)
    if found.any():
        by = " or ".join(role for role in ("postcode", "town") if role in roles)
        within = _country_taken(reading, located.countries)
        reading.remark(f"{counted(int(found.sum()), 'row')} placed by {by}{within}.")
    guessed: dict[Basis, list[int]] = defaultdict(list)
    for k, one in enumerate(addresses):
        if one in taken and one in reading.open_towns and one not in choices.towns:
            guessed[matches[one].basis].append(k)
    for basis, some in guessed.items():
        doubtful = {addresses[k]: matches[addresses[k]] for k in some}
        _tell_guesses(reading, basis, doubtful, rows[np.isin(which, some)][:1000])


def _distinct_addresses(reading: Reading, rows: Ints) -> tuple[list[Address], Ints]:
    """And for each row, which of them it has."""
    given = {
        role: reading.body.columns[reading.roles[role]] for role in ADDRESS_ROLES if role in reading.roles
    }
    groups = Groups.by(rows, *given.values())
    parts = (
        map(as_text, given[role][groups.first].tolist()) if role in given else [""] * len(groups.first)
        for role in ADDRESS_ROLES
    )
    return list(map(Address, *parts)), groups.group


def _is_taken(address: Address, match: Match, guessing: bool) -> bool:
    if match.basis == "misspelt":
        return guessing and (bool(address.region) or match.options[0].population >= _SMALLEST_CORRECTED)
    return bool(match.basis)


def _why_not(reading: Reading, address: Address, match: Match) -> str:
    code = country_code(address.country)
    if address.country and not code:
        hint = f" No country is called '{address.country}'."
    elif code and not address.town and code not in postcode_counts():
        hint = f" The planner has no postcodes for {gazetteer().country_names[code]}, only towns."
    else:
        hint = f" Did you mean {match.options[0].label}?" if match.options else ""
        reading.doubts.update(["country"] * (not address.country))
    what = "town" if address.town else "postcode"
    return f"the {what} '{address.label[:100]}' is not known.{hint} {reading.way_out('no town')}"


def _country_taken(reading: Reading, countries: list[str]) -> str:
    """As the end of a sentence. It warns if another fits too."""
    names = [gazetteer().country_names[code] for code in countries]
    if len(names) > 1:
        text = f"the postcodes are taken to be in {names[0]}, but they also fit {listing(names[1:], 4)}."
        reading.warn(f"{text} {reading.way_out('country')}")
    return f" ({names[0]})" if names else ""


def _tell_guesses(reading: Reading, basis: Basis, matches: dict[Address, Match], rows: Ints) -> None:
    (address, match), *more = matches.items()
    towns = (*match.options, *match.options)[:2]
    named = described if basis == "several" and towns[0].label == towns[1].label else attrgetter("label")
    text = _GUESSES[basis].format(address=address.label, taken=named(towns[0]), rival=named(towns[1]))
    if more and reading.choices.in_window:
        text += (
            f" So it is with {len(more):,} more: {listing((one.town or one.postcode for one, _ in more), 3)}."
        )
    elif more:
        others = (f"{found.options[0].label} for '{one.label}'" for one, found in more[:_MOST_LISTED])
        text += f" Also taken: {'; '.join(others)}{'; and more' * (len(more) > _MOST_LISTED)}."
    if basis == "likely":
        reading.remark(text)
        return
    role = "postcode" if basis in ("conflict", "neighbour") and "postcode" in reading.roles else "town"
    way_out = "add its state or postcode" if basis == "several" else f"correct its {role}"
    reading.warn(f"{text} If that is wrong, {way_out}.", rows, role)
