"""Recomputes a facility plan's feasibility and cost from its tables, sharing nothing with the methods."""

import numpy as np

from planner.domain.plan import Plan
from planner.geo.resolved import Resolved
from planner.models.siting.checking import (
    TOLERANCE,
    checked_counts,
    checked_pairs,
    checked_service,
    close,
    fits,
    known_rows,
    require,
    require_throughput,
)


def check(resolved: Resolved, plan: Plan) -> float:
    scenario = resolved.scenario
    sites, clients = scenario.candidates, scenario.clients
    facilities, assignments, unserved = plan["facilities"], plan["assignments"], plan["unserved"]
    counts = checked_counts(scenario, plan, grouped=True)
    site, client, transport = checked_pairs(resolved, plan, counts)
    amount, demand = assignments.raw("amount"), clients["demand"]

    left, missing = known_rows(clients, unserved.raw("client")), unserved.raw("amount")
    require(missing > 0, "an unserved amount is not above 0", unserved)
    require(np.isfinite(clients["penalty"][left]), "a client that must be served is not", unserved)
    require(scenario.settings["goal"] != "longest-distance" or not len(left), "a client is not served")
    accounted = np.bincount(client, amount, len(clients)) + np.bincount(left, missing, len(clients))
    require(np.abs(accounted - demand) <= TOLERANCE * demand, "the amounts differ from the demand", clients)

    whole = np.full(len(clients), not scenario.settings.flag("split_demand"))
    rules = scenario["rules"]
    whole[clients.rows_of(rules.raw("client")[rules["rule"] == "pin"])] = True
    pieces = np.bincount(np.concatenate([client, left]), minlength=len(clients))
    require(~whole | (pieces <= 1), "a demand is split that must not be", clients)

    opened = sites.rows_of(facilities.raw("site"))
    load = np.bincount(site, amount, len(sites)).astype(float)
    require_throughput(sites, load, counts)
    if "min_service_share" in scenario.settings.given or scenario.settings["goal"] == "fewest-sites":
        checked_service(scenario, amount, resolved.distances.between(site, client), demand.sum())
    served = load[opened]
    room = sites["capacity"][opened] * counts[opened]
    require(fits(served, room), "a site serves more than its capacity", facilities)
    require(close(facilities.raw("served"), served), "what a site serves is misstated", facilities)

    costs = (
        (facilities, "cost", counts[opened] * sites["opening_cost"][opened]),
        (assignments, "cost", amount * (transport + sites["handling_cost"][site])),
        (unserved, "penalty", clients["penalty"][left] * missing / demand[left]),
    )
    for table, column, true in costs:
        require(close(table.raw(column), true), f"a {column} in {table.name} is misstated", table)
    return float(sum(true.sum() for _, _, true in costs))


def value(resolved: Resolved, plan: Plan) -> float:
    """What a plan that has passed `check` reaches on its goal."""
    if plan.goal == "fewest-sites":
        return len(plan["facilities"])
    scenario, assignments = resolved.scenario, plan["assignments"]
    distance = resolved.distances.between(
        known_rows(scenario.candidates, assignments.raw("site")),
        known_rows(scenario.clients, assignments.raw("client")),
    )
    if plan.goal == "longest-distance":
        return float(distance.max(initial=0))
    return checked_service(scenario, assignments.raw("amount"), distance, 0.0)
