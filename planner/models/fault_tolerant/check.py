"""Recomputes a plan's feasibility and cost from its tables, sharing nothing with the methods."""

import numpy as np

from planner.domain.plan import Plan
from planner.geo.resolved import Resolved
from planner.models.siting.checking import checked_counts, checked_pairs, close, require


def check(resolved: Resolved, plan: Plan) -> float:
    scenario = resolved.scenario
    sites, clients = scenario.candidates, scenario.clients
    facilities, assignments = plan["facilities"], plan["assignments"]
    counts = checked_counts(scenario, plan)
    site, client, transport = checked_pairs(resolved, plan, counts)
    amount, demand = assignments.raw("amount"), clients["demand"]
    require(len(np.unique(client * len(sites) + site)) == len(site), "a pair is listed twice")
    require(amount == np.floor(amount), "a number of connections is not whole", assignments)
    require(amount <= counts[site], "a client is connected twice to one facility", assignments)
    made, wanted = np.bincount(client, amount, len(clients)), np.where(demand > 0, clients["connections"], 0)
    require(made == wanted, "a client has the wrong number of connections", clients)

    order = np.lexsort((assignments.raw("rank"), client))
    rank, distance = assignments.raw("rank")[order], assignments.raw("distance")[order]
    follows = np.diff(client[order], prepend=-1) == 0
    require(rank == np.where(follows, np.roll(rank, 1) + 1, 1), "a client's choices do not count from 1")
    require(~follows | (distance >= np.roll(distance, 1)), "a client's choices are not in order of distance")

    opened = sites.rows_of(facilities.raw("site"))
    opening, serving = counts[opened] * sites["opening_cost"][opened], amount * demand[client] * transport
    for table, true in ((facilities, opening), (assignments, serving)):
        require(close(table.raw("cost"), true), f"a cost in {table.name} is misstated", table)
    return float(opening.sum() + serving.sum())
