"""Freight rates as a list of lanes, perhaps with a column for each product, or as a matrix."""

import re
from dataclasses import replace

from planner.domain.arrays import texts
from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.domain.wording import listing
from planner.files.reader.column_mapping import assign_roles
from planner.files.reader.grid import as_texts
from planner.files.reader.headings import plain_words
from planner.files.reader.no_route import holds_numbers
from planner.files.reader.options import Reading
from planner.files.reader.records import read_records
from planner.files.reader.references import ids_for
from planner.files.reader.roles import find_heading, free_headings
from planner.files.reader.supply.unpivoting import unpivoted
from planner.files.reader.supply.words import TIER_WORDS, cost_heading

_HOMES = {"from": ("plants", "sites"), "to": ("sites", "clients")}
_LEGS = {"inbound": {"from": "plants", "to": "sites"}, "outbound": {"from": "sites", "to": "clients"}}
_BY_DISTANCE = re.compile(r"\b(km|mi|miles?)\b")


def read_rates(reading: Reading, scenario: Scenario) -> None:
    assign_roles(reading)
    body, roles = reading.body, reading.roles
    places = [_table(scenario, name) for name in TIER_WORDS]
    across = list(ids_for([h for h in body.columns if holds_numbers(body, h)], places))
    if across and not {"from", "to"} <= roles.keys():
        _read_matrix(reading, scenario, [heading for heading in body.columns if heading in across])
        return
    _find_ends(reading, scenario)
    products = [h for h in free_headings(reading) if h in set(scenario["demands"].raw("product").tolist())]
    if products and {"from", "to"} <= roles.keys() and "product" not in roles:
        down = {role: body.columns[heading] for role, heading in roles.items() if role != "unit_cost"}
        with unpivoted(reading, "rates", down, {h: h for h in products}, ("product", "unit_cost")) as long:
            _read_list(long, scenario, {end: roles[end] for end in _HOMES})
        reading.unit_headings["unit_cost"] = body.grid.title
        reading.remark(f"read with a rate for each of the products {listing(products)}.")
        return
    if "unit_cost" not in {*roles, *reading.choices.columns} and (heading := cost_heading(reading)):
        roles["unit_cost"] = heading
    if _BY_DISTANCE.search(plain_words(roles.get("unit_cost", ""))):
        reading.refuse(
            f"{roles['unit_cost']} is a rate by distance. Give the cost of one unit over the whole lane, "
            "or enter the rate as the setting transport_rate."
        )
        return
    if "unit_cost" not in roles and (unread := [h for h in free_headings(reading) if holds_numbers(body, h)]):
        text = f"no column is read as the rate, so each lane costs by its distance. Is it {unread[0]}?"
        reading.warn(f"{text} {reading.how_to_choose('unit_cost', unread[0])}", role="unit_cost")
    _read_list(reading, scenario, {end: roles.get(end, "") for end in _HOMES})


def _table(scenario: Scenario, name: str) -> Table:
    return scenario.candidates if name == "sites" else scenario[name]


def _share(keys: list[str], scenario: Scenario, *names: str) -> float:
    return len(ids_for(keys, [_table(scenario, name) for name in names])) / max(1, len(set(keys) - {""}))


def _forwards(scenario: Scenario, tails: list[str], heads: list[str]) -> float:
    """How well the keys fit as the starts and the ends of lanes. Two lists of sites fit least."""
    fit = _share(tails, scenario, *_HOMES["from"]) + _share(heads, scenario, *_HOMES["to"])
    return fit + (_share(tails, scenario, "plants") + _share(heads, scenario, "clients")) / 100


def _find_ends(reading: Reading, scenario: Scenario) -> None:
    """Under headings such as Plant and Warehouse, the cells tell which end is which."""
    body, roles = reading.body, reading.roles
    if not (missing := [end for end in _HOMES if end not in {*roles, *reading.choices.columns}]):
        return
    samples = {heading: body.sample(heading) for heading in body.columns}
    keyed = [h for h in free_headings(reading)[:20] if _share(samples[h], scenario, *TIER_WORDS) > 0.5]
    offers = {end: keyed if end in missing else [roles[end]] if end in roles else [] for end in _HOMES}
    if pairs := [(tail, head) for tail in offers["from"] for head in offers["to"] if tail != head]:
        roles["from"], roles["to"] = max(
            pairs, key=lambda pair: _forwards(scenario, *map(samples.__getitem__, pair))
        )


def _read_matrix(reading: Reading, scenario: Scenario, across: list[str]) -> None:
    body, given = reading.body, reading.choices.columns
    product = {"product": reading.roles["product"]} if "product" in reading.roles else {}
    others = [heading for heading in body.columns if heading not in (*across, *product.values())]
    corner = max(others, key=lambda heading: _share(body.sample(heading), scenario, *TIER_WORDS), default="")
    if not corner:
        reading.refuse("found no column that names the rows. Put the places in the first column.")
        return
    down = body.sample(corner)
    fits = {"from": _forwards(scenario, down, across), "to": _forwards(scenario, across, down)}
    chosen = [end for end in _HOMES if given.get(end) and find_heading(body, given[end]) == corner]
    side = chosen[0] if chosen else max(fits, key=lambda end: fits[end])
    other = "to" if side == "from" else "from"
    reading.roles, reading.offered_roles, reading.is_matrix = {side: corner, **product}, tuple(_HOMES), True
    cells = {role: body.columns[heading] for role, heading in reading.roles.items()}
    with unpivoted(reading, "rates", cells, {h: h for h in across}, (other, "unit_cost")) as long:
        _read_list(long, scenario, {side: corner, other: ""})
    reading.unit_headings["unit_cost"] = body.grid.title
    start, end = ("rows", "columns") if side == "from" else ("columns", "rows")
    text = f"read as a matrix of rates, from its {start} to its {end}."
    if chosen or fits["from"] != fits["to"]:
        reading.remark(text)
    else:
        reading.warn(f"{text} Its ids would fit the other way too. {reading.how_to_choose(other, corner)}")
    if unread := [heading for heading in others if heading != corner and holds_numbers(body, heading)]:
        reading.warn(f"passed over {listing(unread)}: no place has that name. Correct it if it holds rates.")


def _read_list(reading: Reading, scenario: Scenario, headings: dict[str, str]) -> None:
    body, roles = reading.body, reading.roles
    columns, added = dict(body.columns), []
    for end in [end for end in _HOMES if end in roles and f"{end}_table" not in {*roles, *columns}]:
        keys = as_texts(columns[roles[end]]).tolist()
        if home := _shared_home(scenario, end, keys, headings[end], body.grid.title):
            ids = ids_for(keys, [_table(scenario, home)])
            columns[roles[end]] = texts(map(ids.get, keys, keys))
            added.append(role := f"{end}_table")
            roles[role], columns[role] = role, texts([home] * len(keys))
    reading.body = replace(body, columns=columns)
    read_records(reading, scenario, needs_positions=False)
    reading.body, reading.roles = (
        body,
        {role: heading for role, heading in roles.items() if role not in added},
    )


def _shared_home(scenario: Scenario, end: str, keys: list[str], heading: str, title: str) -> str:
    """Where two tables share some keys, the one that this end means, if its keys or words tell."""
    known = {name: ids_for(keys, [_table(scenario, name)]).keys() for name in _HOMES[end]}
    one, other = known.values()
    if not one & other:
        return ""
    whole = [name for name in known if known[name] >= one | other]
    legs = [_LEGS[word][end] for word in plain_words(title).split() if word in _LEGS]
    named = [name for name in whole if TIER_WORDS[name].search(plain_words(heading)) or name in legs]
    return next((names[0] for names in (whole, named) if len(names) == 1), "")
