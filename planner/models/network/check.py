"""Recomputes a network plan's feasibility and cost from its tables, sharing nothing with the methods."""

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.domain.plan import Plan
from planner.domain.scenario import Scenario
from planner.geo.resolved import Resolved
from planner.models.network.checked_flows import Flows, checked_flows
from planner.models.network.input_checks import product_places
from planner.models.siting.checking import (
    TOLERANCE,
    checked_counts,
    checked_penalties,
    checked_service,
    close,
    fits,
    known_rows,
    looked_up,
    require,
    require_throughput,
)


def check(resolved: Resolved, plan: Plan) -> float:
    scenario = resolved.scenario
    counts = np.append(_open_plants(scenario, plan), checked_counts(scenario, plan, grouped=True))
    require(counts <= 1, "a site has more than one facility")
    flows = checked_flows(resolved, plan["flows"])
    require(counts[flows.tail] > 0, "goods leave a closed place", plan["flows"])
    costs = flows.amount * (flows.freight + _unit_costs(scenario, flows, len(counts)))
    require(close(plan["flows"].raw("cost"), costs), "a cost in flows is misstated", plan["flows"])
    _require_balance(scenario, flows, len(counts))
    _require_assignments(scenario, plan, flows, costs, len(counts))
    return float(
        costs.sum() + _opening(scenario, plan, flows, counts) + _penalties(scenario, plan, flows, len(counts))
    )


def _open_plants(scenario: Scenario, plan: Plan) -> Floats:
    plants = scenario["plants"]
    counts = np.bincount(known_rows(plants, plan["production"].raw("plant")), minlength=len(plants))
    require(counts <= 1, "a plant is listed twice", plants)
    require((counts > 0) | (plants["status"] != "required"), "a required plant is closed", plants)
    require((counts == 0) | (plants["status"] != "excluded"), "an excluded plant is open", plants)
    return counts.astype(float)


def _unit_costs(scenario: Scenario, flows: Flows, places: int) -> Floats:
    """Of making or handling each flow, if its place has the product and the room for it."""
    own = np.append(scenario["plants"]["unit_cost"], scenario.candidates["handling_cost"])[flows.tail]
    table = scenario["products"]
    if not len(table) or not len(scenario["demands"]):
        return own
    place, product = product_places(scenario), flows.products.rows_of(table.raw("product").tolist())
    row = looked_up(np.where(product < 0, -1, product * places + place), flows.product * places + flows.tail)
    require((row >= 0) | ~np.isin(flows.tail, place), "a place sends a product that it does not have")
    sent = np.bincount(row + 1, flows.amount, len(table) + 1)[1:]
    require(fits(sent, table["capacity"]), "a place passes its capacity for a product", table)
    return np.where((row >= 0) & table.filled("unit_cost")[row], table.raw("unit_cost")[row], own)


def _require_balance(scenario: Scenario, flows: Flows, places: int) -> None:
    plants, count, inbound = len(scenario["plants"]), len(flows.products), flows.head < places
    if not plants:
        require(~inbound, "a site is supplied, though there are no plants")
        return
    sent = np.bincount(flows.tail * count + flows.product, flows.amount, places * count)
    received = np.bincount((flows.head * count + flows.product)[inbound], flows.amount[inbound], len(sent))
    even = (np.abs(sent - received) <= TOLERANCE * sent).reshape(places, count)[plants:]
    require(even.all(axis=1), "a site does not send on what it gets", scenario.candidates)


def _opening(scenario: Scenario, plan: Plan, flows: Flows, counts: Floats) -> float:
    load, first, cost = np.bincount(flows.tail, flows.amount, len(counts)).astype(float), 0, 0.0
    for places, result, key, stated in (
        (scenario["plants"], plan["production"], "plant", "amount"),
        (scenario.candidates, plan["facilities"], "site", "served"),
    ):
        own, rows = slice(first, first + len(places)), places.rows_of(result.raw(key))
        require(fits(load[own], places["capacity"]), "a place sends more than its capacity", places)
        require_throughput(places, load[own], counts[own])
        require(close(result.raw(stated), load[own][rows]), "what a place sends is misstated", result)
        require(
            close(result.raw("cost"), places["opening_cost"][rows]), "an opening cost is misstated", result
        )
        first, cost = own.stop, cost + places["opening_cost"][rows].sum()
    return cost


def _require_assignments(scenario: Scenario, plan: Plan, flows: Flows, costs: Floats, places: int) -> None:
    """They must be the flows into clients, with the products added up."""
    table, last, plants = plan["assignments"], flows.head >= places, scenario["plants"]
    direct, source = table.raw("site_table") == "plants", np.zeros(len(table), dtype=np.int64)
    source[direct] = known_rows(plants, table.raw("site")[direct])
    source[~direct] = len(plants) + known_rows(scenario.candidates, table.raw("site")[~direct])
    keys = known_rows(scenario.clients, table.raw("client")) * places + source
    row = looked_up(keys, ((flows.head - places) * places + flows.tail)[last])
    require(row >= 0, "a flow to a client is missing from the assignments")
    for column, values in (("amount", flows.amount), ("cost", costs)):
        true = np.bincount(row, values[last], len(table)).astype(float)
        require(close(table.raw(column), true), f"an assignment's {column} differs from its flows", table)


def _penalties(scenario: Scenario, plan: Plan, flows: Flows, places: int) -> float:
    clients, demands, count = scenario.clients, scenario["demands"], len(flows.products)
    last = flows.head >= places
    client, amount, source = flows.head[last] - places, flows.amount[last], flows.tail[last]
    needs: Ints = np.arange(len(clients))
    needed = clients["demand"]
    if len(demands):
        asked = clients.rows_of(demands.raw("client").tolist()) * count
        needs, line = np.unique(
            asked + flows.products.rows_of(demands.raw("product").tolist()), return_inverse=True
        )
        needed = np.bincount(line, demands["amount"])
    row = looked_up(needs, client * count + flows.product[last])
    require(row >= 0, "a client gets a product that it does not need")
    got, demand = np.bincount(row, amount, len(needs)), np.bincount(needs // count, needed, len(clients))
    require(got <= needed * (1 + TOLERANCE), "a client gets more of a product than it needs")

    sources = np.bincount(np.unique(client * places + source) // places, minlength=len(clients))
    penalties = checked_penalties(scenario, plan, demand, np.bincount(client, amount, len(clients)), sources)
    lacking, left = needs[got < needed * (1 - TOLERANCE)], clients.rows_of(plan["unserved"].raw("client"))
    require(np.isin(lacking // count, left), "a client lacks a product, but is not listed as unserved")
    if "min_service_share" in scenario.settings.given:
        checked_service(scenario, amount, flows.distance[last], demand.sum())
    return penalties
