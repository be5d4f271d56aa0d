"""The default method: a good plan at once, then a bound, then the proof."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.engine.run import Run
from planner.geo.resolved import resolve
from planner.models.fault_tolerant.formulation import formulate
from planner.models.fault_tolerant.instance import at_all_sites
from planner.models.fault_tolerant.lagrangian import VolumeAscent, useful_connections, with_sites_decided
from planner.models.fault_tolerant.level_search import solve_by_levels
from planner.models.fault_tolerant.offering import offer, offer_last_resort, settle_without_clients
from planner.models.fault_tolerant.primal_heuristic import PrimalHeuristic
from planner.models.fault_tolerant.problem import Problem
from planner.models.fault_tolerant.tuning import Tuning
from planner.models.siting.candidate_lists import Cancelled
from planner.models.siting.pairs import Pairs
from planner.models.siting.swap_state import reset
from planner.models.siting.warm_start import earlier_counts, multipliers_table, useful_multipliers


def solve(problem: Problem, run: Run) -> None:
    """Fault-tolerant location and placement by local search, guided and bounded by a Lagrangian relaxation.

    The bound decides most sites, and HiGHS closes the gap on the rest: exact, given the time. A step of
    search or bound is linear in the pairs nearer than each client's last connection.
    """
    if settle_without_clients(problem, run):
        return
    with suppress(Cancelled):
        if problem.nearest_first:
            _solve_nearest_first(problem, run)
        else:
            solve_by_levels(problem, run, _sites_without_capacities(problem, run))
    offer_last_resort(problem, run)


def _sites_without_capacities(problem: Problem, run: Run) -> Ints:
    """A quick start: the facilities if none had a capacity, and backups paid their share of the handling."""
    plain = replace(
        problem,
        pairs=Pairs(resolve(problem.scenario), problem.handling),
        most=np.minimum(problem.most, problem.connections.max()),
        capacity=np.full(len(problem.sites), np.inf),
        handling=np.zeros(len(problem.sites)),
    )
    with run.part() as part:
        search = PrimalHeuristic(plain, part)
        search.improve(search.counts)
    return at_all_sites(problem, search.counts)


def _solve_nearest_first(problem: Problem, run: Run) -> None:
    search = PrimalHeuristic(problem, run)
    start = problem.sites.required.astype(np.int64)
    if run.start is not None:
        start = np.clip(earlier_counts(problem, run.start), start, problem.most)
        offer(problem, run, start)  # first, so that it wins ties
    search.improve(start[problem.sites.usable])
    ascent = _first_ascent(problem, run, search)
    try:
        while not run.done:
            gap = search.cost - ascent.best.bound
            _raise_bound(search, ascent, run)
            gaining = search.cost - ascent.best.bound < 0.95 * gap
            most_pairs = Tuning.highs_pairs_while_gaining if gaining else Tuning.highs_pairs
            if not run.done and _close_gap(problem, search, ascent, run, most_pairs):
                break
            ascent.revive(_guessed_multipliers(search)[1])
    finally:
        if np.isnan(problem.chance):
            run.hints["duals"] = multipliers_table(problem, ascent.best.multipliers)


def _first_ascent(problem: Problem, run: Run, search: PrimalHeuristic) -> VolumeAscent:
    guessed, scale = _guessed_multipliers(search)
    start = run.start if np.isnan(problem.chance) else None  # a hint has one multiplier for each client
    if start is not None and (earlier := useful_multipliers(problem, start)) is not None:
        known, swaps = earlier[problem.clients], search.swaps
        near = np.clip(known, 0.8 * swaps.first_cost, 1.2 * swaps.second_cost)
        guessed = np.where(np.isnan(known), guessed, near)
    return VolumeAscent(search.instance, guessed, scale)


def _guessed_multipliers(search: PrimalHeuristic) -> tuple[Floats, Floats]:
    """What a connection is worth to each client in the best plan, and the scale on which that may be off."""
    instance, swaps = search.instance, search.swaps
    reset(swaps, search.counts)
    dearest = instance.cost[instance.start[1:] - 1]
    last = np.minimum(swaps.first_cost, dearest)
    spare = np.minimum(swaps.second_cost, dearest + instance.opening.mean())
    return last + 0.4 * (spare - last), np.maximum(spare, 1e-6 * spare.mean() or 1.0)


def _raise_bound(search: PrimalHeuristic, ascent: VolumeAscent, run: Run) -> None:
    for _ in range(Tuning.rounds):
        before = ascent.best.bound
        ascent.climb(search.instance, search.cost, run)
        if run.done:
            return
        search.improve_rounded(ascent.mean_counts)
        if not run.done and search.widen(ascent.best.multipliers >= search.instance.outside):
            continue
        if ascent.stalled or len(search.instance.site) <= Tuning.few_pairs:
            break
        if 0 < ascent.best.bound - before < 0.01 * (search.cost - ascent.best.bound):
            break
    if len(search.instance.site) > Tuning.few_pairs:
        search.kick(ascent.mean_counts, Tuning.kicks)


def _close_gap(
    problem: Problem, search: PrimalHeuristic, ascent: VolumeAscent, run: Run, most_pairs: int
) -> bool:
    """Hands HiGHS what a cheaper plan could use, unless that is too much. Returns whether all is done."""
    cost = run.cost
    instance = with_sites_decided(search.instance, ascent.best, cost)
    entries, outside = useful_connections(instance, ascent.best, cost)
    if entries.sum() > most_pairs and cost < np.inf:
        return False
    formulation = formulate(instance, entries, outside)
    found = formulation.solve(problem, run, cost)
    if found.status != "optimal" or found.values is None or run.done:
        return True
    grown = search.widen(formulation.beyond_lists(found.values))
    search.improve(formulation.counts(found.values))
    return not grown
