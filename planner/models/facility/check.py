"""Recomputes a facility plan's feasibility and cost from its tables, sharing nothing with the methods."""

import numpy as np

from planner.domain.plan import Plan
from planner.geo.resolved import Resolved
from planner.models.siting.checking import (
    checked_counts,
    checked_pairs,
    checked_penalties,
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

    received, sources = np.bincount(client, amount, len(clients)), np.bincount(client, minlength=len(clients))
    penalties = checked_penalties(scenario, plan, demand, received, sources)
    require(scenario.settings["goal"] != "longest-distance" or not len(unserved), "a client is not served")

    opened = sites.rows_of(facilities.raw("site"))
    load = np.bincount(site, amount, len(sites)).astype(float)
    require_throughput(sites, load, counts)
    if "min_service_share" in scenario.settings.given or scenario.settings["goal"] == "fewest-sites":
        checked_service(scenario, amount, resolved.distances.between(site, client), demand.sum())
    served = load[opened]
    room = sites["capacity"][opened] * counts[opened]
    require(fits(served, room), "a site serves more than its capacity", facilities)
    require(close(facilities.raw("served"), served), "what a site serves is misstated", facilities)

    opening = counts[opened] * sites["opening_cost"][opened]
    serving = amount * (transport + sites["handling_cost"][site])
    for table, true in ((facilities, opening), (assignments, serving)):
        require(close(table.raw("cost"), true), f"a cost in {table.name} is misstated", table)
    return float(opening.sum() + serving.sum() + penalties)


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
