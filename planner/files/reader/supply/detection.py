"""Tells the tables of a supply network apart, once there are plants, and chooses the model for them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from planner.domain.scenario import Scenario
from planner.domain.schema import PLACE_TABLES
from planner.files.reader.glances import glance, is_result
from planner.files.reader.grid import Grid, as_text
from planner.files.reader.header_detection import Body
from planner.files.reader.headings import HINT, meanings, plain_words, roles_among, table_named
from planner.files.reader.joins import POSITIONS
from planner.files.reader.no_route import holds_numbers
from planner.files.reader.options import Reading
from planner.files.reader.supply.words import COSTS, TIER_WORDS, product_columns
from planner.models.catalog import MODELS

_FREIGHT = re.compile(r"\b(rates?|freight|tariffs?|costs?|inbound|outbound|lanes?|transport\w*|shipping)\b")
_LENGTHS = re.compile(r"\b(dist|km|miles|mileage|time|minutes|hours)")
_ORDERS = re.compile(r"\b(demands?|orders?|sales|volumes?|forecast|requirements?)\b")
_MOST_KEYS = 20_000


def has_plants(model: str) -> bool:
    return model in MODELS and "plants" in MODELS[model].columns


def network_tables(
    tables: Mapping[Grid, str], settled: Mapping[Grid, str], scenario: Scenario
) -> dict[Grid, str]:
    """`tables`, with those changed that mean something else beside plants and sites."""
    found, every = dict(tables), {**tables, **settled}
    unread = [grid for grid, table in tables.items() if len(grid) and not grid.hidden and not is_result(grid)]
    if "clients" not in every.values() and not len(scenario.clients):
        # With no customers, suppliers are the points to serve.
        by_alias = [grid for grid in unread if tables[grid] == "plants" and not _is_named_plants(grid)]
        return found | dict.fromkeys(by_alias[:1], "clients")
    for grid in unread if "sites" in every.values() and "plants" not in every.values() else ():
        if (
            not tables[grid]
            and TIER_WORDS["plants"].search(plain_words(grid.title))
            and _lists_plants(glance(grid))
        ):
            found[grid] = every[grid] = "plants"
            break
    if not ({"plants", "sites"} <= set(every.values()) or has_plants(scenario.model)):
        return found
    keys = {name: _keys(name, every, scenario) for name in TIER_WORDS}
    for grid in unread:
        is_only_list = every[grid] in keys and [*every.values()].count(every[grid]) == 1
        is_only_list = is_only_list and not len(scenario[every[grid]])
        if not is_only_list and (every[grid] in ("", "clients") or table_named(grid.title) != every[grid]):
            found[grid] = _table_of(grid, keys, every[grid]) or found[grid]
    return found


def _is_named_plants(grid: Grid) -> bool:
    return "plants" in plain_words(grid.title).split()


def _lists_plants(body: Body) -> bool:
    roles = roles_among(body.columns)
    return bool(roles & POSITIONS or ("capacity" in roles and roles & {"id", "name", "place"}))


def _keys(name: str, tables: Mapping[Grid, str], scenario: Scenario) -> set[str]:
    """Everything that may be an id or a name of these places."""
    grids = [grid for grid, table in tables.items() if table == name]
    columns = [
        *(cells for grid in grids for cells in grid.columns[:3]),
        scenario[name].ids,
        scenario[name].raw("name"),
    ]
    keys = {as_text(cell).casefold() for cells in columns for cell in cells[:_MOST_KEYS].tolist()}
    return keys - {"", *(heading.casefold() for grid in grids for heading in glance(grid).columns)}


def _table_of(grid: Grid, keys: Mapping[str, set[str]], guess: str) -> str:
    body, title, places = glance(grid), plain_words(grid.title), set().union(*keys.values())
    roles, headings = roles_among(body.columns), list(body.columns)[:100]
    if roles & {"lat", "x"}:
        return ""

    def names(known: set[str], cells: Sequence[str]) -> bool:
        return 2 * sum(cell.casefold() in known for cell in cells) > len(cells)

    numeric = [heading for heading in headings if holds_numbers(body, heading)]
    keyed = [
        heading
        for heading in headings
        if names(places, body.sample(heading))
        and meanings(heading).get("product", HINT) >= HINT
        and (heading not in numeric or meanings(heading).keys() & {"from", "to", "site", "client", "id"})
    ]
    has_costs = any(COSTS.search(plain_words(heading)) for heading in numeric)
    has_products = any(meanings(h).get("product", HINT) < HINT for h in headings)
    is_freight = bool(_FREIGHT.search(title)) and not _LENGTHS.search(title)
    if is_freight and names(places, [heading for heading in numeric if not meanings(heading)]):
        return "rates"
    is_lengths = any(_LENGTHS.search(plain_words(heading)) for heading in numeric) and not has_costs
    if len(keyed) > 1 and "demand" not in roles and (has_costs or (is_freight and not is_lengths)):
        return "rates"
    if any(
        names(keys["clients"], body.sample(h)) and not TIER_WORDS["plants"].search(plain_words(h))
        for h in keyed
    ):
        if has_products and guess != "clients":
            return "demands" if roles & {"amount", "demand"} else ""
        if not has_products and _ORDERS.search(title) and product_columns(body):
            return "demands"
    return "products" if has_products and "place" in roles and keyed and not roles & POSITIONS else ""


def with_network_model(readings: Sequence[Reading], scenario: Scenario) -> Scenario:
    """Plants choose the model that has them, and rates that stand in for distances are all its lanes."""
    plants = next((r for r in readings if r.choices.table == "plants" and r.tables), None)
    if plants is None:
        return scenario
    _drop_confirmed_doubts(readings, scenario)
    if has_plants(scenario.model) or any("model" in reading.settings for reading in readings):
        return scenario
    model = next(filter(has_plants, MODELS))
    plants.remark(f"with plants and sites, the model is “{MODELS[model].title}”.")
    scenario, rates = scenario.with_settings(model=model), scenario["rates"]
    sheet = next((reading for reading in readings if reading.choices.table == "rates"), None)
    if sheet is None or scenario.settings.given.keys() & {"lanes", "transport_rate", "inbound_rate"}:
        return scenario
    placed = any((scenario[name].filled("lat") | scenario[name].filled("x")).any() for name in PLACE_TABLES)
    has_lengths = placed or len(scenario["links"]) or len(scenario["distances"])
    is_whole = set(scenario.clients.ids) <= set(rates.raw("to")) and set(scenario["plants"].ids) & set(
        rates.raw("from")
    )
    if has_lengths and not is_whole:
        return scenario
    sheet.remark("only the lanes that have a rate are used. To price others by distance, set lanes to all.")
    return scenario.with_settings(lanes="listed")


def _drop_confirmed_doubts(readings: Sequence[Reading], scenario: Scenario) -> None:
    """Headings are surely products if other tables name them so."""
    named = {*scenario["products"].raw("product"), *scenario["rates"].raw("product")}
    if named >= set(scenario["demands"].raw("product")):
        for reading in (reading for reading in readings if reading.choices.table == "clients"):
            reading.problems = [
                replace(p, severity="notice") if (p.severity, p.column) == ("warning", "product") else p
                for p in reading.problems
            ]
