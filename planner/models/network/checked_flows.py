"""The part of the check that holds each of a plan's flows against the lanes that the scenario allows."""

from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.geo.resolved import Resolved
from planner.models.network.lengths import Lengths
from planner.models.siting.checking import close, known_rows, looked_up, require
from planner.models.siting.rates import rated_lanes


class Flows(NamedTuple):
    """Ends are numbered through the plants, the sites and the clients."""

    tail: Ints
    head: Ints
    product: Ints
    amount: Floats
    distance: Floats
    freight: Floats
    products: Table


def checked_flows(resolved: Resolved, table: Table) -> Flows:
    scenario, lengths = resolved.scenario, Lengths(resolved)
    tail, head = _nodes(scenario, table, "from"), _nodes(scenario, table, "to")
    downstream = (tail < lengths.first_client) & (head >= lengths.first_site) & (tail != head)
    require(downstream, "goods leave a client, enter a plant or stay where they are", table)
    products = Table(
        "products", {"id": list(dict.fromkeys(scenario["demands"].raw("product").tolist())) or [""]}
    )
    product, amount = known_rows(products, table.raw("product")), table.raw("amount")
    require(amount > 0, "an amount is not above 0", table)
    distance, stated = lengths.between(tail, head), table.raw("distance")
    require(
        np.where(np.isnan(distance), np.isnan(stated), close(stated, distance)),
        "a distance is misstated",
        table,
    )
    flows = Flows(tail, head, product, amount, distance, distance, products)
    freight = _freight(scenario, lengths, flows)
    require(np.isfinite(freight), "goods take a lane that does not exist", table)
    too_far = (distance > scenario.settings.number("max_distance") * (1 + 1e-9)) & (
        head >= lengths.first_client
    )
    require(~too_far, "a client is served from beyond max_distance", table)
    _require_rules(scenario, lengths, flows)
    return flows._replace(freight=freight)


def _nodes(scenario: Scenario, flows: Table, end: str) -> Ints:
    nodes, first = np.full(len(flows), -1), 0
    for table in (scenario["plants"], scenario.candidates, scenario.clients):
        there = flows.raw(f"{end}_table") == table.name
        nodes[there] = first + known_rows(table, flows.raw(end)[there])
        first += len(table)
    require(nodes >= 0, f"{end}_table names no table of places", flows)
    return nodes


def _freight(scenario: Scenario, lengths: Lengths, flows: Flows) -> Floats:
    """For a unit of each flow, or NaN where there is no lane."""
    settings = scenario.settings
    rates = scenario["rates"]
    rated = rated_lanes(scenario)
    nodes = len(lengths.place)
    from_plant, to_client = flows.tail < lengths.first_site, flows.head >= lengths.first_client
    rate = settings.number("transport_rate")
    by_distance = np.where(to_client, rate, settings.given.get("inbound_rate", rate)) * flows.distance ** (
        2 if settings.flag("squared") else 1
    )
    usual = (from_plant != to_client) | (from_plant & settings.flag("direct"))
    freight = np.where(usual & (settings.text("lanes") == "all"), by_distance, np.nan)
    tails = rated.source + ~rated.from_plant * lengths.first_site
    heads = rated.target + np.where(rated.to_client, lengths.first_client, lengths.first_site)
    kind = np.where(rates.filled("product"), flows.products.rows_of(rates.raw("product").tolist()), -2) + 2
    for wanted in (0, flows.product + 2):
        row = looked_up(
            (kind * nodes + tails) * nodes + heads, (wanted * nodes + flows.tail) * nodes + flows.head
        )
        stated = rates.raw("unit_cost")[row[row >= 0]]
        freight[row >= 0] = np.where(np.isnan(stated), by_distance[row >= 0], stated)
    return freight


def _require_rules(scenario: Scenario, lengths: Lengths, flows: Flows) -> None:
    rules, nodes = scenario["rules"], len(lengths.place)
    site = lengths.first_site + scenario.candidates.rows_of(rules.raw("site"))
    client, pin = lengths.first_client + scenario.clients.rows_of(rules.raw("client")), rules["rule"] == "pin"
    keys, used = client * nodes + site, flows.head * nodes + flows.tail
    require(pin | ~np.isin(keys, used), "a forbidden pair is used", rules)
    require(np.isin(used, keys[pin]) | ~np.isin(flows.head, client[pin]), "a pin is not kept")
