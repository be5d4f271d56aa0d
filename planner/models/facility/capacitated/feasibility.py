"""A first plan, also where reach and max_sites make one hard to find."""

import numpy as np
from scipy.sparse import csr_array, vstack

from planner.domain.arrays import Bools, Ints
from planner.domain.errors import Infeasible
from planner.engine.highs import solve_program
from planner.engine.program import Builder
from planner.engine.run import Run
from planner.models.facility.capacitated.construction import completed, filled, first_plan
from planner.models.facility.capacitated.incumbent import CapacitatedIncumbent, gathered
from planner.models.facility.capacitated.instance import most_needed
from planner.models.facility.infeasibility import clash
from planner.models.facility.max_flow_feasibility import Reach, reach_of
from planner.models.facility.problem import Problem
from planner.models.facility.solution import Solution
from planner.models.siting.checking import CAPACITY_TOLERANCE

_COVER_CELLS = 2_000_000


def offer_some_plan(best: CapacitatedIncumbent) -> None:
    """Offers a plan or raises Infeasible, unless time runs out or the fit is too tight for rounded flows.

    If filling fails, a program on the sites alone proposes some, and each shortage that a maximum flow then
    finds becomes one of its rows.
    """
    problem, run = best.problem, best.run
    if best.offer(first_plan(problem, np.zeros(len(problem.sites)), run)):
        return
    if (reach := reach_of(problem, run)) is None:
        return
    room = np.minimum(problem.site_capacity[problem.sites.usable], problem.demand.sum())
    random = np.random.default_rng(run.seed)
    short, flow = reach.fit(room, run)
    if short:
        raise Infeasible(clash(problem, run))
    is_open, rows = np.ones(reach.sites, dtype=bool), list[csr_array]()
    short = [np.arange(len(reach.demand))] if problem.sites.max_sites < reach.sites else []
    while short:
        lost = np.flatnonzero(~(reach.bits & np.packbits(is_open)).any(axis=1)) if rows else short[0]
        rows.append(csr_array(reach.matrix(random.permutation(lost)[: _COVER_CELLS // reach.sites]) * 1.0))
        shares = [reach.reached(groups) * room / reach.demand[groups].sum() for groups in short]
        rows.append(csr_array(np.minimum(shares, 1.0)))
        if (proposed := _propose(problem, vstack(rows), run)) is None:
            return
        is_open = proposed
        short, flow = reach.fit(room * is_open, run)
    counts = np.zeros(len(problem.sites), dtype=np.int64)
    counts[problem.sites.usable] = most_needed(problem)[problem.sites.usable] * is_open
    if not run.done and not best.offer(filled(problem, counts, run)):
        short, slack_flow = reach.fit(0.9999 * room * is_open, run)  # leaves room for the flow's rounding
        best.offer(completed(problem, _following(problem, reach, flow if short else slack_flow, counts), run))


def _propose(problem: Problem, rows: csr_array, run: Run) -> Bools | None:
    """At most max_sites sites whose entries in each row add up to 1. None if the run ends first."""
    sites, builder = problem.sites, Builder()
    opened = builder.variables(
        "open", rows.shape[1], cost=1, lower=sites.required[sites.usable], upper=1, integer=True
    )
    builder.rows("covered", opened.combined(rows), lower=1 - CAPACITY_TOLERANCE)
    builder.rows("sites", opened.sum(), upper=sites.max_sites)
    with run.part() as part:
        found = solve_program(
            builder.program(),
            part,
            on_solution=lambda _: part.stop(),
            mip_feasibility_tolerance=CAPACITY_TOLERANCE,
        )
    if found.status == "infeasible":
        raise Infeasible(clash(problem, run))
    if found.values is None or run.done:
        return None
    chosen = np.zeros(len(opened), dtype=bool)
    chosen[np.lexsort((-rows.sum(axis=0), found.values < 0.5))[: sites.max_sites]] = True
    return chosen


def _following(problem: Problem, reach: Reach, flow: csr_array, counts: Ints) -> Solution:
    """Each client shared out as its group is, or whole at its group's main site, as far as the rooms hold."""
    shares = flow[reach.group].tocoo()
    site, client, share = problem.sites.usable[shares.col], problem.compulsory[shares.row], shares.data * 1.0
    share /= np.bincount(client, share, 1)[client]
    amount = problem.demand[client] * (share if problem.split else share > 0.5)
    load = np.maximum(np.bincount(site, amount, 1)[site], 1e-300)
    fitting = np.minimum(problem.site_capacity[site] * (1 + CAPACITY_TOLERANCE / 2), load) / load
    amount *= fitting if problem.split else fitting == 1
    return gathered(problem, counts, site[amount > 0], client[amount > 0], amount[amount > 0])
