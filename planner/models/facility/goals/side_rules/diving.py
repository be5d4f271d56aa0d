"""A diving heuristic, from a plan that ignores option groups and least throughputs to one that keeps them."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.domain.errors import Infeasible
from planner.models.facility.formulation import Formulation
from planner.models.facility.goals.incumbent import GoalIncumbent, obeys
from planner.models.facility.goals.side_rules.relaxation import Point, Relaxation
from planner.models.facility.goals.tuning import Tuning
from planner.models.facility.problem import Problem
from planner.models.facility.solution import Solution
from planner.models.siting.checking import fits, meets
from planner.models.siting.exact import solve_formulation
from planner.models.siting.sites import Sites


def dive(
    relaxation: Relaxation, point: Point | None, among: Sites | None = None, turns: int = Tuning.most_dives
) -> None:
    """Rules out sites that break a rule, and solves again. After a while, only those in use stay on offer."""
    best, problem = relaxation.best, relaxation.problem
    sites = among or problem.sites
    allowed, required = sites.max_facilities > 0, sites.required.copy()
    for turn in range(turns):
        if point is None or best.run.done or obeys(problem, point.solution):
            return
        solution, toll, before = point.solution, point.toll, (allowed.sum(), required.sum())
        _settle_groups(problem, solution, allowed, required)
        if (allowed.sum(), required.sum()) == before:
            reassign(best, solution.counts, relaxation.seconds * 4)
        _close_underused(problem, solution, allowed, required)
        if (allowed.sum(), required.sum()) == before:
            return
        group = problem.sites.groups.group
        in_use = (
            (solution.counts > 0) | required | np.isin(group, group[(solution.counts > 0) & (group >= 0)])
        )
        for offered in (allowed & in_use, allowed)[turn < Tuning.free_dives :]:
            try:
                point = relaxation.solve(toll, solution, only(sites, offered, required))
                break
            except Infeasible:
                continue
        else:
            return


def dive_from_shares(
    relaxation: Relaxation, toll: float, options: Ints, shares: Floats, needed: Bools
) -> None:
    """Among `options`, one for each place, with about as many sites as their `shares` add up to."""
    sites, rows = relaxation.problem.sites, np.arange(len(relaxation.problem.sites))
    required = np.isin(rows, options[needed])
    count = max(sites.min_sites, int(needed.sum()), round(shares.sum()))
    ranked = options[np.argsort(-shares, kind="stable")]
    for most in (count, count + 1):
        with suppress(Infeasible):
            limited = replace(sites, max_sites=min(sites.max_sites, most))
            among = only(limited, required | np.isin(rows, ranked[: 2 * most + 2]), required)
            dive(relaxation, relaxation.solve(toll, None, among), among)
            return


def only(sites: Sites, offered: Bools, required: Bools) -> Sites:
    if offered.sum() < sites.min_sites or required.sum() > sites.max_sites:
        raise Infeasible([])
    return replace(
        sites,
        max_facilities=np.where(offered, sites.max_facilities, 0.0),
        required=required.copy(),
        usable=np.flatnonzero(offered),
        max_sites=min(sites.max_sites, int(offered.sum())),
    )


def _settle_groups(problem: Problem, solution: Solution, allowed: Bools, required: Bools) -> None:
    """A group with too many open or too few keeps the option that suits its load best."""
    groups, load = problem.sites.groups, solution.loads
    opened = groups.opened(solution.counts > 0)
    for group in np.flatnonzero((opened > 1) | (opened < groups.required)):
        if not len(members := np.flatnonzero((groups.group == group) & allowed)):
            continue
        total, room = load[members].sum(), problem.site_capacity[members]
        misfit = np.maximum(np.maximum(total - room, problem.min_throughput[members] - total), 0)
        kept = members[np.lexsort((problem.sites.opening_cost[members], misfit, ~required[members]))[0]]
        allowed[members] = members == kept
        required[kept] |= groups.required[group]


def _close_underused(problem: Problem, solution: Solution, allowed: Bools, required: Bools) -> None:
    """The worse half, since their clients may fill the others."""
    load, least = solution.loads, problem.min_throughput * solution.counts
    under = np.flatnonzero(~meets(load, least) & ~required & allowed)
    allowed[under[np.argsort(load[under] / least[under])[: (len(under) + 1) // 2]]] = False


def reassign(best: GoalIncumbent, counts: Ints, seconds: float) -> None:
    """The general program for these facilities, with each client's cheapest few."""
    problem, opened = best.problem, np.flatnonzero(counts)
    width = min(len(opened), 5, Tuning.reassigned_pairs // max(1, len(problem.clients)))
    if width < min(2, max(1, len(opened))) or not fits(problem.min_throughput @ counts, problem.demand.sum()):
        return
    site, cost = problem.pairs.cheapest(width, opened, problem.clients)
    pairs = site[np.isfinite(cost)], problem.clients[np.nonzero(np.isfinite(cost))[0]]
    with best.run.part(seconds, max(best.run.gap, 1e-3)) as part:
        solve_formulation(Formulation(problem, pairs, counts), part, best.offer)
