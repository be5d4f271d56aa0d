"""The default method: a good plan at once, then better plans and bounds until the best is proven."""

import numpy as np

from planner.domain.arrays import Floats
from planner.domain.errors import Infeasible, Notice, error
from planner.domain.goal import COST
from planner.domain.plan import Plan
from planner.domain.wording import counted, number
from planner.engine.run import Draft, Run
from planner.models.facility import mip
from planner.models.facility.candidate_cache import recall, remember
from planner.models.facility.goals.search import pursue
from planner.models.facility.problem import Problem
from planner.models.facility.solution import Solution, describe, served_whole
from planner.models.facility.spec import (
    CAPACITATED_HONOURS,
    CAPACITY_RULES,
    GOAL_RULES,
    SIDE_RULES,
    UNCAPACITATED_HONOURS,
)
from planner.models.facility.uncapacitated.incumbent import Assignment
from planner.models.facility.uncapacitated.search import search
from planner.models.facility.uncapacitated.set_cover import TooFewSites
from planner.models.rules import unhonoured
from planner.models.siting.sites import labels
from planner.models.siting.warm_start import (
    earlier_counts,
    earlier_flows,
    multipliers_table,
    useful_multipliers,
)


def solve(problem: Problem, run: Run) -> None:
    """Local search, a Lagrangian bound, reduced-cost fixing and branching, on lists of nearest sites.

    Exact given time, and every plan carries a valid bound. It leaves the bound's multipliers in
    `run.hints["duals"]`, and begins from the sites and multipliers of `run.start`.
    """
    honours = CAPACITATED_HONOURS if problem.capacitated else (*UNCAPACITATED_HONOURS, *CAPACITY_RULES)
    if unhonoured(problem.scenario, (*honours, *SIDE_RULES, *GOAL_RULES)):
        mip.solve(problem, run)
        return
    if run.goal is not COST or problem.has_side_rules:
        from planner.models.facility.goals.automatic import AUTOMATIC

        pursue(problem, run, AUTOMATIC)
        return
    if problem.capacitated:
        from planner.models.facility.capacitated.search import solve as solve_with_capacities

        solve_with_capacities(problem, run)
        return

    def leave_multipliers(multipliers: Floats) -> None:
        run.hints["duals"] = multipliers_table(problem, multipliers[problem.clients])

    def describe_chosen(chosen: Assignment) -> Draft:
        return describe(problem, _solution(problem, chosen, run.start))

    leave_multipliers(np.zeros(len(problem.demand)))
    start = multipliers = earlier = None
    if (plan := run.start) is not None:
        start, multipliers = earlier_counts(problem, plan) > 0, useful_multipliers(problem, plan)
        earlier = recall(plan, problem)
    try:
        found = search(
            problem.task,
            run,
            start=start,
            multipliers=multipliers,
            earlier=earlier,
            describe=describe_chosen,
            on_multipliers=leave_multipliers,
        )
    except TooFewSites as cause:
        raise Infeasible(_too_few_sites(problem, cause)) from None
    if found.listed is not None:
        remember(run.hints["duals"], problem, found.listed)


def _solution(problem: Problem, chosen: Assignment, earlier: Plan | None) -> Solution:
    site = chosen.site.copy()
    if earlier is not None:  # a client keeps its site unless another is cheaper
        before, client, _ = earlier_flows(problem, earlier)
        moved = chosen.is_open[before] & (site[client] >= 0) & (site[client] != before)
        client, before = client[moved], before[moved]
        tied = problem.pairs.between(before, client) <= problem.pairs.between(site[client], client)
        site[client[tied]] = before[tied]
    return served_whole(problem, chosen.is_open, site)


def _too_few_sites(problem: Problem, cause: TooFewSites) -> Notice:
    reach, required = problem.pairs.max_distance, np.flatnonzero(problem.sites.required)
    within = f"within max_distance {number(reach)}" if reach < np.inf else "over the pairs that are allowed"
    among = f", counting {labels(problem.sites.table, required)}, which must open" if len(required) else ""
    text = (
        f"Serving every client {within} takes at least {counted(cause.needed, 'site')}{among}, but max_sites "
        f"is {problem.sites.max_sites:,}. Raise {'one of the two' if reach < np.inf else 'it'}, or give "
        "remote clients a penalty."
    )
    return error(text, "settings", column="max_sites")
