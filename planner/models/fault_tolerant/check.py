"""Recomputes a plan's feasibility and cost from its tables, sharing nothing with the methods."""

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.domain.plan import Plan
from planner.domain.scenario import Scenario
from planner.geo.resolved import Resolved
from planner.models.siting.checking import checked_counts, checked_pairs, close, fits, require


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

    rank, distance = assignments.raw("rank"), assignments.raw("distance")
    order = np.lexsort((rank, client))
    follows, in_order = np.diff(client[order], prepend=-1) == 0, rank[order]
    require(
        in_order == np.where(follows, np.roll(in_order, 1) + 1, 1), "a client's choices do not count from 1"
    )
    first_is_free = sites.filled("capacity").any() or sites["handling_cost"].any()
    ascending = distance[order] >= np.roll(distance[order], 1)
    require((in_order <= 1 + first_is_free) | ascending, "a client's choices are not in order of distance")

    first, opened = rank == 1, sites.rows_of(facilities.raw("site"))
    served = np.bincount(site[first], demand[client[first]], len(sites))[opened].astype(float)
    room = sites["capacity"][opened] * counts[opened]
    require(fits(served, room), "a site is the first choice for more than its capacity", facilities)
    require(close(facilities.raw("served"), served), "what a site serves is misstated", facilities)
    charged = _charged(scenario, plan, client)
    serving = demand[client] * (charged * transport + first * sites["handling_cost"][site])
    opening = counts[opened] * sites["opening_cost"][opened]
    for table, true in ((facilities, opening), (assignments, serving)):
        require(close(table.raw("cost"), true), f"a cost in {table.name} is misstated", table)
    return float(opening.sum() + serving.sum())


def _charged(scenario: Scenario, plan: Plan, client: Ints) -> Floats:
    """The share of its transport cost that each row bears: one first choice, then the rest by distance."""
    assignments, chance = plan["assignments"], scenario.settings.number("failure_chance")
    amount, first = assignments.raw("amount"), assignments.raw("rank") == 1
    if np.isnan(chance):
        return amount
    order = np.lexsort((assignments.raw("rank"), assignments.raw("distance"), client))
    backups, total = (amount - first)[order], scenario.clients["connections"][client[order]]
    end = np.cumsum(backups)
    end += 1 - (end - backups)[np.searchsorted(client[order], client[order])]

    def all_fail(count: Floats | float) -> Floats:
        return np.where(count < total, chance**count, 0.0)

    charged = np.empty(len(order))
    charged[order] = first[order] * (1 - all_fail(1.0)) + all_fail(end - backups) - all_fail(end)
    return charged
