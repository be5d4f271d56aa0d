"""What a solve takes from an earlier plan, which may belong to the scenario as it was before an edit."""

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.domain.column import Column
from planner.domain.plan import Plan
from planner.domain.table import Table
from planner.models.siting.lane_changes import rows_now
from planner.models.siting.sites import SitingProblem

_COLUMNS = (Column("client", "Client", "reference"), Column("value", "Value", "number"))


def multipliers_table(problem: SitingProblem, values: Floats) -> Table:
    """A plan's hint: for each of `problem.clients`, the multiplier of all of its demand."""
    of_all = np.zeros(len(problem.demand))
    of_all[problem.clients] = values
    return Table("duals", {"client": problem.scenario.clients.ids, "value": of_all}, described=_COLUMNS)


def earlier_multipliers(problem: SitingProblem, plan: Plan) -> Floats:
    """For each row of the clients, or NaN."""
    values = np.full(len(problem.demand) + 1, np.nan)
    if len(hint := plan.hints.get("duals", Table("duals"))):
        values[rows_now(problem.scenario.clients, hint.raw("client"))] = hint.raw("value")
    return values[:-1]


def useful_multipliers(problem: SitingProblem, plan: Plan) -> Floats | None:
    """None if the plan breaks today's limits on sites, whose price the multipliers hold."""
    sites = problem.sites
    useful = "duals" in plan.hints and sites.min_sites <= len(plan["facilities"]) <= sites.max_sites
    return earlier_multipliers(problem, plan) if useful else None


def earlier_counts(problem: SitingProblem, plan: Plan) -> Ints:
    counts = np.zeros(len(problem.sites) + 1, dtype=np.int64)
    counts[rows_now(problem.sites.table, plan["facilities"].raw("site"))] = plan["facilities"].raw("count")
    return counts[:-1]


def earlier_flows(problem: SitingProblem, plan: Plan) -> tuple[Ints, Ints, Floats]:
    """Site, client and amount of each assignment whose ends are still there."""
    site = rows_now(problem.sites.table, plan["assignments"].raw("site"))
    client = rows_now(problem.scenario.clients, plan["assignments"].raw("client"))
    known = (site >= 0) & (client >= 0)
    return site[known], client[known], plan["assignments"].raw("amount")[known]
