"""Which columns hold the town, state, country and postcode: by their cells, whatever the headings say."""

import re
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from planner.files.reader.grid import Grid, as_texts
from planner.files.reader.header_detection import readings_as_number
from planner.files.reader.headings import known_headings, meanings, plain_words
from planner.files.reader.options import Reading
from planner.geo.address_text import Address, taken_apart
from planner.geo.gazetteer import name_key
from planner.geo.misspellings import similar_towns
from planner.geo.postcodes import find_postcode
from planner.geo.towns import country_code, locate, regions_named

ADDRESS_ROLES = Address._fields
_SAMPLE, _MOST_COLUMNS, _MOST_HEADLESS = 40, 60, 8
_WELL_KNOWN = 5000  # people. Some village bears almost any heading as its name.
_CITY = 300_000
_ENOUGH_NAMES = 5  # fewer may all be towns by chance
_POSTCODE_WORDS = {
    "zip|zipcode|zcta": "US",
    "plz|postleitzahl": "DE AT CH",
    "code postal": "FR BE CH CA LU",
    "codigo postal": "ES MX PT AR CO",
    "cap": "IT",
    "cep": "BR",
    "pin|pincode": "IN",
    "postnummer|postnr": "SE NO DK",
}
_PLAINLY_POSTCODE = re.compile(r"\d{5}-\d{3,4}|0\d{4}|[A-Z]{1,2}\d[A-Z\d]? \d[A-Z]{2}|[A-Z]\d[A-Z] \d[A-Z]\d")
_SALES_AREA = re.compile("region|territory|zone|area|district|market")
_DELIVERY = re.compile("ship|deliver|dest|consignee|liefer")
_NOT_DELIVERY = re.compile("bill|invoice|origin|ship ?from|seller|supplier|vendor|warehouse|rechnung")


def countries_by_heading(heading: str) -> list[str]:
    """Those that call a postcode so."""
    words = plain_words(heading)
    return next(
        (codes.split() for said, codes in _POSTCODE_WORDS.items() if re.search(rf"\b({said})\b", words)), []
    )


def starts_with_address(grid: Grid) -> bool:
    """Whether a list of towns has no headings: its first row is text, but like the rows below."""
    if not len(grid) or grid.first_line == 0 or len(grid.columns) > _MOST_HEADLESS:
        return False
    first, *below = (grid.row(row) for row in range(min(len(grid), 6)))
    if known_headings(first) or any(
        cell and readings_as_number(under) and not readings_as_number(cell)
        for cell, under in zip(first, below[0] if below else first, strict=True)
    ):
        return False
    return any(
        _may_be_address(cell, _WELL_KNOWN)
        and (not below or _share([row[k] for row in below], _may_be_address) > 0.5)
        for k, cell in enumerate(first)
    )


def settle_address_columns(reading: Reading) -> None:
    """Changes `reading.roles`, but none that the user has chosen."""
    body, roles, chosen = reading.body, reading.roles, reading.choices.columns
    rows = np.arange(len(body))[:: max(1, len(body) // _SAMPLE)]
    cells = {h: as_texts(body.columns[h][rows]).tolist() for h in list(body.columns)[:_MOST_COLUMNS]}
    cells |= {heading: as_texts(body.columns[heading][rows]).tolist() for heading in roles.values()}

    def take(role: str, fit: Callable[[str], float], least: float, also: Sequence[str] = ()) -> bool:
        """Gives the role to the column that fits best: its own, a free one, or one with a role in `also`."""
        taken = {heading for other, heading in roles.items() if other not in (role, *also)}
        fits = {h: fit(h) for h in cells if h not in taken and role not in chosen and any(cells[h])}
        good = [heading for heading, share in fits.items() if share >= least]
        if not good:
            return False
        best = max(good, key=lambda h: (_for_delivery(h), round(fits[h], 1), h == roles.get(role)))
        for other in {*also} & {*ADDRESS_ROLES}:
            if roles.get(other) == best:
                del roles[other]
        roles[role] = best
        return True

    def as_postcodes(heading: str) -> float:
        usual = countries_by_heading(heading)
        return _share(
            cells[heading],
            lambda cell: (
                _PLAINLY_POSTCODE.fullmatch(cell)
                if not usual
                else any(find_postcode(cell, country) for country in usual)
            ),
        )

    def as_towns(heading: str) -> float:
        if _share(cells[heading], country_code) > 0.8 or _SALES_AREA.search(heading.lower()):
            return 0
        return _share(cells[heading], _is_address if body.heading_line else _may_be_address)

    if "postcode" not in roles:
        alone = len(cells) == 1 and _share(next(iter(cells.values())), re.compile(r"\d{5}").fullmatch) > 0.8
        take(
            "postcode",
            lambda heading: alone or as_postcodes(heading),
            0.8,
            ["name"] * (not body.heading_line),
        )
    trusted = len(body) >= _ENOUGH_NAMES or not body.heading_line or roles.keys() & {"region", "country"}
    if "town" not in roles and "postcode" not in roles:
        least = 0.6 if not body.heading_line else 0.8
        take("town", lambda h: as_towns(h) * bool(trusted or "," in cells[h][0]), least, ["name", "id"])
    elif "town" not in roles and not body.heading_line:
        take("town", as_towns, 0.6, ["name"])

    towns = cells[roles["town"]] if "town" in roles else []
    known = [k for k, found in enumerate(locate(towns)) if found]

    def agreement(heading: str, role: str) -> float:
        """The share of rows in which the cell is such an area, and the town lies in it."""
        is_area = country_code if role == "country" else lambda cell: regions_named(name_key(cell))
        column = cells[heading]
        if not known:
            return _share(column, is_area) * (heading == roles.get(role) or len(column[0]) > 1)
        filled = [k for k in known if column[k]]
        areas = [k for k in filled if is_area(column[k])]
        named, given = [towns[k] for k in areas], [column[k] for k in areas]
        found = locate(named, given) if role == "country" else locate(named, None, given)
        return sum(map(bool, found)) / max(1, len(filled))

    for role, other in (("region", "country"), ("country", "region")):
        headed = roles.get(role, "")
        if not known and not headed:
            continue
        stray = other in roles and other not in chosen and agreement(roles[other], other) < 0.5
        borne_out = take(role, partial(agreement, role=role), 0.5, [other] * stray)
        if not borne_out and role == "region" and role not in chosen and _SALES_AREA.search(headed.lower()):
            del roles[role]
        elif not borne_out and role == "region" and role not in chosen and headed:
            # Italy's MI and PA are no American states.
            is_open = "country" not in roles and not reading.choices.country
            clashes = is_open and any(regions_named(name_key(cell)) for cell in cells[headed])
            if clashes and len({towns[k] for k in known}) > 1 and agreement(headed, role) < 0.1:
                text = f"{headed} is passed over: its towns lie in no states of those names."
                reading.warn(f"{text} {reading.way_out('country')}")
                del roles[role]


def prefer_delivery_address(reading: Reading) -> None:
    """An order may name where it is billed and where it comes from, besides where it goes."""
    roles, free = reading.roles, [role for role in ADDRESS_ROLES if role not in reading.choices.columns]
    for role in ("town", "postcode"):
        headed = [h for h in reading.body.columns if role in meanings(h) and reading.body.sample(h)]
        best = max(headed, key=_for_delivery, default="")
        if role in free and role in roles and best and _for_delivery(best) > _for_delivery(roles[role]):
            roles[role] = best
    if any(_for_delivery(roles[role]) >= 0 for role in ("town", "postcode") if role in roles):
        for role in free:
            if role in roles and _for_delivery(roles[role]) < 0:
                del roles[role]


def _for_delivery(heading: str) -> int:
    words = plain_words(heading)
    return -1 if _NOT_DELIVERY.search(words) else int(bool(_DELIVERY.search(words)))


def _is_address(cell: str, least_population: int = 0) -> bool:
    if _PLAINLY_POSTCODE.fullmatch(cell):
        return least_population > 0 or not cell[0].isdigit()
    if len(cell) < 2 or not any(map(str.isalpha, cell)):
        return False
    address = taken_apart(Address(cell))
    large = any(town.population >= least_population for town in locate([address.town])[0])
    return large or bool(address.postcode and "," in cell)


def _may_be_address(cell: str, least_population: int = 0) -> bool:
    """Or a city, misspelt."""
    if _is_address(cell, least_population):
        return True
    return len(cell) > 6 and any(town.population >= _CITY for town in similar_towns(cell, most=1))


def _share(cells: list[str], test: Callable[[str], object]) -> float:
    filled = list(filter(None, cells))
    return sum(bool(test(cell)) for cell in filled) / max(1, len(filled))
