"""The default method: a good plan at once, then better plans and bounds until the best is proven."""

import numpy as np

from planner.domain.arrays import Bools, Floats
from planner.domain.errors import Infeasible, Notice, error
from planner.domain.plan import Plan
from planner.domain.wording import counted, number
from planner.engine.run import Draft, Run
from planner.models.facility.candidate_cache import recall, remember
from planner.models.facility.problem import Problem
from planner.models.facility.solution import Solution, describe
from planner.models.facility.uncapacitated.covering import TooFewSites
from planner.models.facility.uncapacitated.incumbent import Choice
from planner.models.facility.uncapacitated.search import search
from planner.models.facility.uncapacitated.task import Task
from planner.models.facility.warm_start import (
    earlier_counts,
    earlier_flows,
    earlier_multipliers,
    multipliers_table,
)
from planner.models.siting.sites import labels


def solve(problem: Problem, run: Run) -> None:
    """Local search, a Lagrangian bound, reduced-cost fixing and branching, on lists of nearest sites.

    Exact given time, and every plan carries a valid bound. It leaves the bound's multipliers in
    `run.hints["duals"]`, and begins from the sites and multipliers of `run.start`.
    """
    if problem.capacitated:
        from planner.models.facility.capacitated.search import solve as solve_with_capacities

        solve_with_capacities(problem, run)
        return

    def leave_duals(duals: Floats) -> None:
        run.hints["duals"] = multipliers_table(problem, duals[problem.clients])

    def describe_choice(choice: Choice) -> Draft:
        return describe(problem, _solution(problem, choice, run.start))

    leave_duals(np.zeros(len(problem.demand)))
    start, duals = (None, None) if run.start is None else _warm_start(problem, run.start)
    earlier = None if run.start is None else recall(run.start, problem)
    try:
        found = search(
            task_of(problem),
            run,
            start=start,
            duals=duals,
            earlier=earlier,
            describe=describe_choice,
            on_duals=leave_duals,
        )
    except TooFewSites as cause:
        raise Infeasible(_too_few_sites(problem, cause)) from None
    if found.lists is not None:
        remember(run.hints["duals"], problem, found.lists)


def task_of(problem: Problem) -> Task:
    """The problem with its capacities left aside."""
    sites = problem.sites
    return Task(
        problem.pairs,
        sites.usable,
        problem.clients,
        sites.opening_cost,
        sites.required,
        problem.demand,
        problem.penalty,
        sites.min_sites,
        sites.max_sites,
    )


def _warm_start(problem: Problem, plan: Plan) -> tuple[Bools, Floats | None]:
    is_open, sites = earlier_counts(problem, plan) > 0, problem.sites
    # Multipliers hold the price of one more site, so under another binding limit they mislead.
    useful = "duals" in plan.hints and sites.min_sites <= len(plan["facilities"]) <= sites.max_sites
    return is_open, earlier_multipliers(problem, plan) if useful else None


def _solution(problem: Problem, choice: Choice, earlier: Plan | None) -> Solution:
    site = choice.site.copy()
    if earlier is not None:  # a client keeps its site unless another is cheaper
        before, client, _ = earlier_flows(problem, earlier)
        moved = choice.is_open[before] & (site[client] >= 0) & (site[client] != before)
        client, before = client[moved], before[moved]
        tied = problem.pairs.between(before, client) <= problem.pairs.between(site[client], client)
        site[client[tied]] = before[tied]
    served = np.flatnonzero(site >= 0)
    unserved = np.where(site >= 0, 0.0, problem.demand)
    return Solution(choice.is_open.astype(np.int64), site[served], served, problem.demand[served], unserved)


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
