"""Where nothing can run short, inbound freight is only a cost for each site and product.

That is uncapacitated facility location with an order for a client, and the facility model's search solves it.
"""

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.engine.run import Draft, Run
from planner.models.facility.uncapacitated.incumbent import Assignment
from planner.models.facility.uncapacitated.search import search
from planner.models.facility.uncapacitated.task import Task
from planner.models.network.arrays import Problem
from planner.models.network.infeasibility import ships_direct
from planner.models.network.results import describe
from planner.models.network.solution import Deliveries, supplied
from planner.models.network.warm_start import (
    earlier_open_set,
    earlier_order_multipliers,
    leave_order_multipliers,
)
from planner.models.siting.costs import Costs


def is_one_tier(problem: Problem) -> bool:
    plants, (must, may) = problem.plants, problem.domain
    chosen_plants = (may & ~must & (problem.opening > 0))[:plants].any()
    limited = any(binds[may].any() for binds in problem.binding) or problem.least[may].any()
    side_rules = problem.near_needed or len(problem.groups.names)
    return not (
        chosen_plants or limited or side_rules or ships_direct(problem) or problem.is_feeder[plants:].any()
    )


class _LandedCosts(Costs):
    def __init__(self, problem: Problem, landed: Floats) -> None:
        self.problem, self.landed = problem, landed

    def block(self, sites: Ints, clients: Ints) -> Floats:
        return self.problem.delivered(sites, clients, self.landed)


def solve(problem: Problem, run: Run) -> None:
    """Raises TooFewSites if there is no plan."""
    orders, (must, may) = problem.orders, problem.domain
    is_site = np.arange(problem.places) >= problem.plants
    plants: Bools = may & ~is_site
    overhead = problem.opening[plants].sum() / orders.size.sum()  # spread over the demand, served or not
    task = Task(
        _LandedCosts(problem, problem.landed(may) + overhead),
        np.flatnonzero(may & is_site),
        np.arange(len(orders)),
        problem.opening,
        must & is_site,
        orders.size,
        (orders.penalty + overhead) * orders.size,
        problem.min_sites,
        problem.max_sites,
    )

    def describe_chosen(chosen: Assignment) -> Draft:
        served = np.flatnonzero(chosen.site >= 0)
        deliveries = Deliveries(served, chosen.site[served], np.ones(len(served)))
        return describe(
            problem, supplied(problem, chosen.is_open | plants, deliveries, (chosen.site < 0).astype(float))
        )

    start = multipliers = None
    if run.start is not None:
        start = earlier_open_set(problem, run.start)
        if problem.min_sites <= start[is_site].sum() <= problem.max_sites and "duals" in run.start.hints:
            multipliers = earlier_order_multipliers(problem, run.start) * orders.size
    search(
        task,
        run,
        start=start,
        multipliers=multipliers,
        describe=describe_chosen,
        on_multipliers=lambda found: leave_order_multipliers(problem, run, found / orders.size),
    )
