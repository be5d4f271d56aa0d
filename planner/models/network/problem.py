"""Turns a scenario into a supply network's arrays."""

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints, Texts
from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.geo.resolved import Resolved
from planner.models.network.arrays import Domain, Feeds, Problem
from planner.models.network.infeasibility import require_plausible
from planner.models.network.input_checks import product_places, remarks, require_lengths
from planner.models.network.lanes import Lanes
from planner.models.network.orders import demand_lines, orders_of
from planner.models.siting.infeasibility import require_single_pins
from planner.models.siting.pairs import rule_pairs
from planner.models.siting.rule_rows import service_share
from planner.models.siting.sites import sites_of


def build(resolved: Resolved) -> Problem:
    scenario = resolved.scenario
    plants, table, split = scenario["plants"], scenario.candidates, scenario.settings.flag("split_demand")
    products, lines = demand_lines(scenario)
    require_single_pins(scenario)
    pinned_sites, pinned_clients, _ = rule_pairs(scenario, "pin")
    sites = sites_of(scenario, pinned_sites[np.isin(pinned_clients, lines.client)], grouped=True)
    penalty = np.array(scenario.clients["penalty"])
    penalty[pinned_clients] = np.inf

    may = np.append(plants["status"] != "excluded", sites.max_facilities > 0)
    must = np.append(plants["status"] == "required", sites.required) & may
    capacity = np.append(plants["capacity"], table["capacity"])
    unit_cost, product_capacity = _by_product(scenario, products)
    unit_cost[(product_capacity == 0) | ((capacity == 0) | ~may)[:, None]] = np.inf
    lanes = Lanes(resolved, products)
    require_lengths(resolved, lanes)
    problem = Problem(
        scenario,
        products,
        len(plants),
        np.append(plants["opening_cost"], sites.opening_cost),
        capacity,
        np.append(plants["min_throughput"], table["min_throughput"]),
        Domain(must, may),
        unit_cost,
        product_capacity,
        sites.min_sites,
        sites.max_sites,
        sites.groups._replace(group=np.append(np.full(len(plants), -1), sites.groups.group)),
        lanes,
        _feeds(lanes, len(plants), np.isfinite(unit_cost)),
        orders_of(lines, penalty, split),
        split,
        service_share(scenario) * lines.amount.sum()
        if "min_service_share" in scenario.settings.given
        else 0.0,
        tuple(remarks(scenario, products)),
    )
    require_plausible(problem)
    return problem


def _by_product(scenario: Scenario, products: Texts) -> tuple[Floats, Floats]:
    """The unit cost and the capacity of each place for each product."""
    own = np.append(scenario["plants"]["unit_cost"], scenario.candidates["handling_cost"])
    unit_cost = np.repeat(own[:, None], len(products), axis=1)
    capacity, table = np.full(unit_cost.shape, np.inf), scenario["products"]
    if len(scenario["demands"]):
        place = product_places(scenario)
        product = Table("products", {"id": products}).rows_of(table.raw("product").tolist())
        stated, known = np.where(table.filled("unit_cost"), table.raw("unit_cost"), own[place]), product >= 0
        unit_cost[place] = np.inf
        unit_cost[place[known], product[known]] = stated[known]
        capacity[place[known], product[known]] = table["capacity"][known]
    return unit_cost, capacity


def _feeds(lanes: Lanes, plants: int, handled: Bools) -> Feeds:
    places, products = handled.shape
    listed = (lanes.rated_heads < places) & (lanes.rated_heads != lanes.rated_tails) & (plants > 0)
    keys: Ints = lanes.rated_tails[listed] * places + lanes.rated_heads[listed]
    if lanes.unlisted:
        keys = np.append(keys, np.arange(plants)[:, None] * places + np.arange(plants, places))
    tail, head = np.divmod(np.unique(keys), places)
    freight, special, distance = lanes.quotes(tail, head)
    by_product = lanes.for_product(freight[:, None], special[:, None], np.arange(products))
    by_product = np.where(handled[tail] & handled[head], by_product, np.inf)
    kept = np.isfinite(by_product).any(axis=1)
    return Feeds(tail[kept], head[kept], by_product[kept], distance[kept])
