"""Which side rule stands against every plan, in a user's words."""

import math
from dataclasses import replace

import numpy as np

from planner.domain.errors import Fix, Infeasible, Notice, error
from planner.domain.wording import counted, listing, number, with_unit
from planner.engine.run import Run
from planner.models.facility.goals.coverage import most_covered
from planner.models.facility.goals.means import Means
from planner.models.facility.goals.questions import has_plan
from planner.models.facility.goals.stand_ins import plain
from planner.models.facility.infeasibility import clash
from planner.models.facility.problem import Problem
from planner.models.facility.solution import Solution, near_amount
from planner.models.siting.sites import labels

_SECONDS = 5.0
_LIFTED = (("max_sites", ""),)


def conflict(problem: Problem, run: Run, means: Means) -> list[Notice]:
    """For a problem that is known to have no plan. It drops one rule after another until there is one."""
    with Run(
        min(_SECONDS, max(run.remaining, 1.0)), threads=run.threads, flag=run.flag.copy()
    ).timed() as brief:
        if problem.needed_near and (cause := _share_out_of_reach(problem, brief, means)):
            return [cause]
        problem = replace(problem, needed_near=0.0)
        if not problem.has_side_rules or has_plan(plain(problem), brief, means) is False:
            return clash(plain(problem), run)
        unbound = replace(problem, min_throughput=np.zeros(len(problem.sites)))
        if problem.min_throughput.any() and (
            not unbound.has_side_rules or has_plan(unbound, brief, means) is not False
        ):
            return [_throughput_out_of_reach(problem)]
    groups = problem.sites.groups
    text = (
        f"No plan serves the clients with only one site of each option group ({listing(groups.names)}). "
        "Add capacity, take a site out of its group, or give a client a penalty."
    )
    return [error(text, "sites", groups.members, "option_group")]


def _share_out_of_reach(problem: Problem, run: Run, means: Means) -> Notice | None:
    """None if there is no plan whatever the share."""
    total, reached, bounds = float(problem.demand.sum()), [-1.0], [math.inf]
    # Whoever asks for the fewest sites wants to be told their number, so a limit on it is the first to go.
    limit = problem.sites.max_sites
    lifts = problem.scenario.settings["goal"] == "fewest-sites" and limit < len(problem.sites.usable)
    if lifts:
        problem = replace(problem, sites=replace(problem.sites, max_sites=len(problem.sites.usable)))

    def take(solution: Solution) -> None:
        reached.append(near_amount(problem, solution))

    try:
        most_covered(
            problem, run, means, take, bounds.append, lambda: max(reached) >= min(bounds) * (1 - 1e-6)
        )
    except Infeasible:
        return None
    scenario = problem.scenario
    sites = problem.sites
    share = math.floor(max(reached) / total * 1e4 + 1e-6) / 1e4
    radius = with_unit(number(scenario.settings.number("service_distance")), scenario.unit("{distance}"))
    limited = sites.max_sites < len(sites.usable)
    text = f"No plan serves {number(100 * problem.needed_near / total)}% of the demand within {radius}"
    if lifts and max(reached) >= problem.needed_near * (1 - 1e-9):
        text += f" from {counted(limit, 'site')}. Clear max_sites to learn how many it takes."
        return Notice(
            text, "error", "settings", column="max_sites", fix=Fix("Lift the limit on sites", _LIFTED)
        )
    text += f" from {counted(sites.max_sites, 'site')}." if limited else "."
    if share >= 0:
        proven = max(reached) >= min(bounds) * (1 - 1e-4)
        how = "can be reached" if proven else "a brief search reached"
        text += f" The most that {how} is {number(100 * share)}%."
    way_out = "raise max_sites" if limited else "add sites"
    text += f" Lower min_service_share, widen service_distance, or {way_out}."
    changes = (("min_service_share", f"{share:g}"), *_LIFTED * lifts)
    fix = Fix(f"Ask for {number(100 * share)}%{', with no limit' * lifts}", changes) if share > 0 else None
    return Notice(text, "error", "settings", column="min_service_share", fix=fix)


def _throughput_out_of_reach(problem: Problem) -> Notice:
    sites, rows = problem.sites, np.flatnonzero(problem.min_throughput)
    forced, total = rows[sites.required[rows]], problem.demand.sum()
    if (needed := problem.min_throughput[forced].sum()) > total:
        text = (
            f"{labels(sites.table, forced)} must open and serve at least {number(needed)}, but the demand is "
            f"only {number(total)}. Lower min_throughput, or require fewer sites."
        )
        return error(text, "sites", forced, "min_throughput")
    text = (
        f"No plan gives each open site its min_throughput, which is set at {labels(sites.table, rows)}, from "
        f"a demand of {number(total)}. Lower it, or loosen what makes these sites open."
    )
    return error(text, "sites", rows, "min_throughput")
