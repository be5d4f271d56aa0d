"""Recomputes a cable plan's feasibility and cost from its tables, sharing nothing with the methods."""

import numpy as np
from scipy.sparse import coo_array

from planner.domain.arrays import Array, Bools, Floats, Ints
from planner.domain.plan import Plan
from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.geo.places import Places
from planner.geo.resolved import Resolved
from planner.models.siting.checking import TOLERANCE, checked_counts, close, fits, known_rows, require

_RESOLUTION = 1e-13
"""Methods round amounts and capacities to this share of all demand."""


def check(resolved: Resolved, plan: Plan) -> float:
    scenario = resolved.scenario
    places, facilities, lanes = resolved.places, plan["facilities"], plan["lanes"]
    opened = checked_counts(scenario, plan)
    require(opened <= 1, "a site is opened twice")
    sites = scenario.candidates.rows_of(facilities.raw("site"))
    opening = scenario.candidates["opening_cost"][sites]
    require(close(facilities.raw("cost"), opening), "an opening cost is misstated", facilities)

    tails, heads = _ends(places, lanes)
    trucks, count, flow = scenario["trucks"], lanes.raw("count"), lanes.raw("flow")
    kind = known_rows(trucks, lanes.raw("truck"))
    require((count >= 1) & (count == np.floor(count)), "a count is not a whole number above 0", lanes)
    require(count % scenario.settings.number("deliveries") == 0, "the deliveries differ in trucks", lanes)
    require(flow >= 0, "a flow is negative", lanes)
    room = count * (trucks["capacity"][kind] + _RESOLUTION * scenario.clients["demand"].sum())
    require(fits(flow, room), "a lane is overloaded", lanes)
    length = _lengths(resolved, lanes, tails, heads)
    require(close(lanes.raw("length"), length), "a length is misstated", lanes)
    cost = length * (
        count * trucks["cost_per_distance"][kind] + flow * trucks["cost_per_unit_distance"][kind]
    )
    require(close(lanes.raw("cost"), cost), "a lane's cost is misstated", lanes)

    size, served = len(places), facilities.raw("served")
    arriving = np.bincount(heads, flow, size) + np.bincount(places.of["sites"][sites], served, size)
    demand = np.bincount(places.of["clients"], scenario.clients["demand"], size)
    leaving = np.bincount(tails, flow, size) + demand
    require(served >= 0, "a site serves a negative amount", facilities)
    require(_balanced(scenario, arriving, leaving), "the flow into a place differs from the flow out")

    _check_routes(places, plan, opened > 0, coo_array((flow, (tails, heads)), (size, size)))
    return float(opening.sum() + cost.sum()) + _handling_within_rules(scenario, plan)


def _handling_within_rules(scenario: Scenario, plan: Plan) -> float:
    """What the sites' supplies cost, if they keep capacities, pins and forbidden pairs."""
    sites = scenario.candidates
    clients = scenario.clients
    rules = scenario["rules"]
    assignments = plan["assignments"]
    site, client = sites.rows_of(assignments.raw("site")), clients.rows_of(assignments.raw("client"))
    supplied = np.bincount(site, assignments.raw("amount"), len(sites))
    room = sites["capacity"] + _RESOLUTION * clients["demand"].sum()
    require(fits(supplied, room), "a site supplies more than its capacity", sites)
    if len(rules):
        ruled, named = clients.rows_of(rules.raw("client")), sites.rows_of(rules.raw("site"))
        used, pin = np.isin(ruled * len(sites) + named, client * len(sites) + site), rules["rule"] == "pin"
        require(pin | ~used, "a forbidden pair is used", rules)
        require(
            ~pin | (np.bincount(client, minlength=len(clients))[ruled] == used), "a pin is not kept", rules
        )
    return float(supplied @ sites["handling_cost"])


def _ends(places: Places, table: Table) -> tuple[Ints, Ints]:
    tails, heads = (places.find(table.raw(end), table.raw(f"{end}_table")) for end in ("from", "to"))
    require((tails >= 0) & (heads >= 0), "it names an unknown place", table)
    return tails, heads


def _lengths(resolved: Resolved, lanes: Table, tails: Ints, heads: Ints) -> Floats:
    if not len(resolved.scenario["links"]) or not len(lanes):
        return resolved.places.straight(tails, heads)
    graph = resolved.network.graph(obey_one_way=True)
    lengths = graph[tails, heads]
    graph.data = np.ones(graph.nnz)
    require(graph[tails, heads] > 0, "a lane follows no link in that direction", lanes)
    return lengths


def _balanced(scenario: Scenario, one: Array, other: Array) -> Bools:
    noise = _RESOLUTION * len(scenario.clients) * scenario.clients["demand"].sum()
    return np.abs(one - other) <= TOLERANCE * np.maximum(one, other) + noise


def _check_routes(places: Places, plan: Plan, opened: Bools, lane_flows: coo_array) -> None:
    """Routes must join up, add up to the lanes and the assignments, and bring each client its demand."""
    scenario, routes, assignments = places.scenario, plan["routes"], plan["assignments"]
    clients, sites = scenario.clients, scenario.candidates
    client, site = known_rows(clients, routes.raw("client")), known_rows(sites, routes.raw("site"))
    (tails, heads), amount, first = _ends(places, routes), routes.raw("amount"), routes.raw("step") == 1
    last = np.roll(first, -1)
    require(first[:1], "a route lacks its first step")
    require(amount > 0, "an amount is not above 0", routes)
    joined = (tails == np.roll(heads, 1)) & (amount == np.roll(amount, 1))
    joined &= (client == np.roll(client, 1)) & (site == np.roll(site, 1))
    require(np.where(first, tails == places.of["sites"][site], joined), "a route is broken", routes)
    require(~last | (heads == places.of["clients"][client]), "a route misses its client", routes)
    routed = coo_array((amount, (tails, heads)), lane_flows.shape)
    require(_agree(scenario, routed, lane_flows), "the routes do not add up to the lanes")

    supplied = known_rows(clients, assignments.raw("client"))
    supplier = known_rows(sites, assignments.raw("site"))
    given, shape = assignments.raw("amount"), (len(clients), len(sites))
    require(given > 0, "an amount is not above 0", assignments)
    require(opened[supplier], "a closed site serves a client", assignments)
    received, demand = np.bincount(supplied, given, len(clients)), clients["demand"]
    require(np.abs(received - demand) <= TOLERANCE * demand, "the amounts differ from the demand", clients)
    away = places.of["clients"][supplied] != places.of["sites"][supplier]
    assigned = coo_array((given[away], (supplied[away], supplier[away])), shape)
    delivered = coo_array((amount[first], (client[first], site[first])), shape)
    require(_agree(scenario, delivered, assigned), "the routes do not add up to the assignments")
    if not scenario.settings.flag("split_demand"):
        ways = np.bincount(np.concatenate([client[first], supplied[~away]]), minlength=len(clients))
        require(ways <= 1, "a demand is split that must not be", clients)


def _agree(scenario: Scenario, one: coo_array, other: coo_array) -> Bools:
    rows, columns = (one + other).nonzero()
    if not len(rows):
        return np.ones(0, dtype=bool)
    return _balanced(scenario, one.tocsr()[rows, columns], other.tocsr()[rows, columns])
