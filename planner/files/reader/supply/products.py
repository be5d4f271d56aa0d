"""Demand with a column for each product, and plants that list what they make."""

import re
from dataclasses import replace

import numpy as np

from planner.domain.arrays import Array, texts
from planner.domain.scenario import Scenario
from planner.domain.wording import listing
from planner.files.reader.column_mapping import assign_roles
from planner.files.reader.grid import as_texts
from planner.files.reader.headings import HINT, meanings, plain_words
from planner.files.reader.joins import key_heading
from planner.files.reader.no_route import holds_numbers
from planner.files.reader.options import Reading
from planner.files.reader.records import read_records
from planner.files.reader.roles import find_heading, free_headings, has_order_lines
from planner.files.reader.supply.unpivoting import hiding, of_rows, take_over, unpivoted
from planner.files.reader.supply.words import TIER_WORDS, TOTAL, cost_heading, names_demand, product_columns

_BY_PRODUCT = ("capacity", "unit_cost")
_MOST_MADE = re.compile(
    r"\bmax(imum)? (output|production|supply|throughput|volume|quantity|qty|units|pallets|cases|tonnes|tons)"
)


def read_demands(reading: Reading, scenario: Scenario) -> None:
    body, given = reading.body, reading.choices.columns
    key = find_heading(body, given["client"]) if given.get("client") else key_heading(body, scenario.clients)
    has_lines = given.get("product") or any(
        "product" in meanings(heading) and not holds_numbers(body, heading) for heading in body.columns
    )
    if key and not has_lines and "product" not in body.columns and (products := product_columns(body)):
        reading.roles, reading.offered_roles, reading.is_matrix = {"client": key}, ("client",), True
        _read_columns(reading, scenario, body.columns[key], products)
        _say_products(reading, products, is_sure=True)
        return
    assign_roles(reading)
    if key and "client" not in {*reading.roles, *given} and key not in reading.roles.values():
        reading.roles["client"] = key
    amounts = [heading for heading in free_headings(reading) if "demand" in meanings(heading)]
    if amounts and "amount" not in {*reading.roles, *given}:
        reading.roles["amount"] = amounts[0]
    read_records(reading, scenario, needs_positions=False)


def read_clients(reading: Reading, scenario: Scenario, needs_positions: bool) -> None:
    """Of a network, in which a column may be the demand for a product."""
    body = reading.body
    is_plain = reading.choices.columns.get("demand") or reading.joined or _has_lines(reading)
    if is_plain or not (products := product_columns(body)):
        assign_roles(reading)
        read_records(reading, scenario, needs_positions)
        return
    with hiding(reading, [*products, *(h for h in body.columns if TOTAL.search(plain_words(h)))]):
        assign_roles(reading)
        read_records(reading, scenario, needs_positions)
    reading.problems = [p for p in reading.problems if p.column != "demand" or p.severity == "error"]
    if not reading.tables or (clients := reading.tables[0]).lines is None:
        return
    ids = texts([""] * len(body))
    ids[np.searchsorted(body.lines, clients.lines)] = clients.ids
    reading.reject(np.flatnonzero((ids == "") & ~reading.bad), "", "it repeats a customer. Add the rows up.")
    _read_columns(reading, scenario.with_table(clients), ids, products)
    demands = reading.tables[-1]
    totals = np.bincount(clients.rows_of(demands.raw("client")), demands["amount"], len(clients))
    reading.tables[0] = clients.with_columns({"demand": totals})
    reading.unit_headings["demand"] = reading.unit_headings.pop("amount")
    _say_products(reading, products, is_sure=all(map(names_demand, products)))


def _has_lines(reading: Reading) -> bool:
    body = reading.body
    wordy = {heading: cells for heading, cells in body.columns.items() if not holds_numbers(body, heading)}
    return has_order_lines(replace(body, columns=wordy))


def _read_columns(reading: Reading, scenario: Scenario, keys: Array, products: dict[str, str]) -> None:
    with unpivoted(reading, "demands", {"client": keys}, products, ("product", "amount")) as long:
        read_records(long, scenario, needs_positions=False)
    reading.unit_headings["amount"] = next(iter(products))


def _say_products(reading: Reading, products: dict[str, str], is_sure: bool) -> None:
    text = f"{listing(products, 6)} are read as the demand for a product each."
    if is_sure:
        reading.remark(text)
    else:
        way_out = reading.way_out("columns")
        reading.warn(f"{text} If one of them alone is the demand: {way_out}", role="product")


def _assign_with_capacity(reading: Reading) -> None:
    assign_roles(reading)
    limits = [heading for heading in free_headings(reading) if _MOST_MADE.search(plain_words(heading))]
    if limits and "capacity" not in {*reading.roles, *reading.choices.columns}:
        reading.roles["capacity"] = limits[0]


def read_plants(reading: Reading, scenario: Scenario, needs_positions: bool) -> None:
    """With a column of products, a plant may have a row for each, with its capacity and cost."""
    _assign_with_capacity(reading)
    body, roles, given = reading.body, reading.roles, reading.choices.columns
    named = [h for h in free_headings(reading) if TIER_WORDS["plants"].fullmatch(plain_words(h))]
    if named and "name" not in {*roles, *given}:
        roles["name"] = named[0]
    if "unit_cost" not in {*roles, *given} and (heading := cost_heading(reading)):
        roles["unit_cost"] = heading
        reading.remark(f"read {heading} as the cost of each unit made.")
    listed = [h for h in free_headings(reading) if meanings(h.removesuffix("s")).get("product", HINT) < HINT]
    key = next((roles[role] for role in ("id", "name", "town") if role in roles), "")
    if not listed or not key:
        read_records(reading, scenario, needs_positions)
        return
    _, first, plant = np.unique(as_texts(body.columns[key]), return_index=True, return_inverse=True)
    own = {role: roles[role] for role in _BY_PRODUCT if role in roles and len(first) < len(body)}
    kept = {
        h: cells[np.sort(first)] for h, cells in body.columns.items() if h not in (listed[0], *own.values())
    }
    plants = of_rows(reading, np.sort(first), "plants", kept)
    plants.roles = {role: heading for role, heading in roles.items() if role not in own}
    read_records(plants, scenario, needs_positions)
    take_over(reading, plants, np.sort(first))
    if not plants.tables:
        return
    ids = plants.tables[0].ids[np.searchsorted(np.sort(first), first[plant])]
    made = [
        (row, name.strip())
        for row, cell in enumerate(as_texts(body.columns[listed[0]]).tolist())
        for name in ([cell] if own else re.split(r"[;,]", cell))
        if name.strip()
    ]
    rows = np.array([row for row, _ in made], dtype=np.int64)
    columns = {"place": ids[rows], "product": texts(name for _, name in made)}
    columns |= {"place_table": texts(["plants"] * len(rows))}
    columns |= {role: body.columns[heading][rows] for role, heading in own.items()}
    products = of_rows(reading, rows, "products", columns)
    read_records(products, scenario.with_table(plants.tables[0]), needs_positions=False)
    take_over(reading, products, rows)
    reading.remark(f"each plant makes only what {listed[0]} names.")


def read_products(reading: Reading, scenario: Scenario) -> None:
    _assign_with_capacity(reading)
    settled = {*reading.roles, *reading.choices.columns}
    if "unit_cost" not in settled and (heading := cost_heading(reading)):
        reading.roles["unit_cost"] = heading
    heading = plain_words(reading.roles.get("place", ""))
    read_records(reading, scenario, needs_positions=False)
    if reading.tables and "place_table" not in settled and TIER_WORDS["plants"].search(heading):
        table = reading.tables[0]
        shared = scenario["sites"].rows_of(table.raw("place").tolist()) >= 0
        if shared.any():
            reading.tables[0] = table.with_columns({"place_table": texts(["plants"] * len(table))})
