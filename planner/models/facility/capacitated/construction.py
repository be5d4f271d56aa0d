"""A greedy construction: clients take the cheapest room there is, and facilities open as it runs out."""

from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.domain.plan import Plan
from planner.engine.kernel import lean_kernel
from planner.engine.run import Run
from planner.models.facility.capacitated.incumbent import gathered, stranded
from planner.models.facility.capacitated.instance import most_needed
from planner.models.facility.capacitated.tuning import Tuning
from planner.models.facility.problem import Problem
from planner.models.facility.solution import Solution
from planner.models.siting.candidate_lists import Lists, lister_of
from planner.models.siting.checking import CAPACITY_TOLERANCE
from planner.models.siting.warm_start import earlier_counts, earlier_flows

_GIVE = 1 - CAPACITY_TOLERANCE / 2


class _Stock(NamedTuple):
    counts: Ints
    most: Ints
    capacity: Floats
    load: Floats
    surcharge: Floats
    """A new facility's opening cost, spread over the units that it will likely serve."""


def cancelled(run: Run) -> bool:
    """Stopped by the user. When only the time is up, a first plan is still owed."""
    return run.done and run.remaining > 0


def filled(problem: Problem, counts: Ints, run: Run, lists: Lists | None = None) -> Solution | None:
    """A plan that begins with `counts`. `lists`, of all clients and usable sites, save making new ones."""
    none = np.zeros(0, dtype=np.int64)
    counts = np.maximum(counts, problem.sites.required)
    return completed(problem, gathered(problem, counts, none, none, np.zeros(0)), run, lists)


def first_plan(problem: Problem, wanted: Floats, run: Run, lists: Lists | None = None) -> Solution | None:
    """A plan from the sites with `wanted` above 0, the most wanted first; failing that, from the largest."""
    found = filled(problem, _within_limit(problem, wanted), run, lists)
    return found or filled(problem, _within_limit(problem, problem.site_capacity), run)


def carried_over(problem: Problem, start: Plan, run: Run) -> Solution | None:
    """As much of an earlier plan as still fits, completed."""
    counts = earlier_counts(problem, start)
    counts = _within_limit(problem, counts) * np.clip(counts, 1, np.maximum(most_needed(problem), 1))
    site, client, amount = earlier_flows(problem, start)
    demand = problem.demand[client]
    amount = amount * np.minimum(1, demand / np.bincount(client, amount, 1)[client])
    fits = (counts[site] > 0) & (amount > 0) & np.isfinite(problem.pairs.between(site, client))
    if not problem.split:
        fits &= np.isclose(amount, demand, rtol=1e-12, atol=0)
    load = np.bincount(site, amount * fits, len(counts))
    fits &= load[site] <= problem.capacity[site] * np.maximum(counts[site], 1) * (1 + CAPACITY_TOLERANCE)
    kept = gathered(problem, counts, site[fits], client[fits], amount[fits])
    return completed(problem, kept, run) or filled(problem, counts, run)


def completed(problem: Problem, partial: Solution, run: Run, lists: Lists | None = None) -> Solution | None:
    """`partial` with its unserved demand placed, largest first. None if some that must be is not."""
    sites, total = problem.sites, problem.demand.sum()
    capacity, counts = np.minimum(problem.capacity, total), partial.counts.copy()
    likely = np.clip(capacity, 1e-300, max(total / max(1, np.count_nonzero(counts)), 1e-300))
    with np.errstate(over="ignore"):
        surcharge = np.minimum(sites.opening_cost / likely, 1e300)
    load = np.bincount(partial.site, partial.amount, len(sites)).astype(float)
    stock = _Stock(counts, most_needed(problem), capacity, load, surcharge)
    left, flows = partial.unserved.copy(), [(partial.site, partial.client, partial.amount)]
    clients, roomy = problem.clients, sites.usable
    while not cancelled(run):
        slots = int(sites.max_sites - np.count_nonzero(counts))
        if lists is None:
            clients = clients[left[clients] > 0]
            least = 0.0 if problem.split else left[clients].min(initial=np.inf) * (1 - 1e-6)
            spare = capacity * stock.most * (1 - CAPACITY_TOLERANCE * problem.split) - load
            roomy = np.flatnonzero((spare > least) & ((counts > 0) | (slots > 0)))
            width = max(6, Tuning.construction_pairs // max(1, len(clients))) * (1 + len(flows) // 4)
            lists = lister_of(problem.pairs, roomy, clients, lambda: cancelled(run)).lists(width)
        lists = lists._replace(site=roomy[lists.site].astype(np.int32))
        wanting, limit = left[clients], problem.penalty[clients] / problem.demand[clients]
        order, amount = np.lexsort((-wanting, -limit)), np.zeros(len(lists.site))
        _fill(lists, order, wanting, limit, stock, slots, bool(problem.split), amount)
        used = np.flatnonzero(amount)
        flows.append(
            (lists.site[used], clients[np.searchsorted(lists.start, used, "right") - 1], amount[used])
        )
        left[clients] = wanting
        waiting = (wanting > 0) & np.isinf(limit)
        if not waiting.any() or np.isinf(lists.horizon[waiting]).any() or len(flows) > 60:
            solution = gathered(problem, counts, *map(np.concatenate, zip(*flows, strict=True)))
            return None if len(stranded(problem, solution)) else solution
        clients, lists = clients[(wanting > 0) & (lists.horizon < limit)], None
    return None


def _within_limit(problem: Problem, wanted: Floats | Ints) -> Ints:
    sites = problem.sites
    ranked = np.where(sites.required, np.inf, np.where(sites.max_facilities > 0, wanted, 0))
    best = np.lexsort((-ranked, ~sites.required))[: sites.max_sites]
    counts = np.zeros(len(sites), dtype=np.int64)
    counts[best] = ranked[best] > 0
    return counts


@lean_kernel
def _fill(
    lists: Lists,
    order: Ints,
    left: Floats,
    limit: Floats,
    stock: _Stock,
    slots: int,
    split: bool,
    amount: Floats,
) -> None:
    """A client may add facilities only if its cheapest open site is full, or it has none."""
    start, site_of, cost, _ = lists
    counts, most, capacity, load, surcharge = stock
    for client in order:
        while left[client] > 0:
            best, best_price, grows, crowded = -1, np.inf, False, False
            for pair in range(start[client], start[client + 1]):
                site = site_of[pair]
                needed = (load[site] + left[client]) * _GIVE
                if split:
                    needed = min(needed, max(load[site] / _GIVE, 1e-300))
                if counts[site] * capacity[site] >= needed and counts[site] > 0:
                    if not crowded or cost[pair] < best_price:
                        best, best_price, grows = pair, cost[pair], False
                    break
                crowded = crowded or counts[site] > 0
                can_grow = most[site] * capacity[site] >= needed and (counts[site] > 0 or slots > 0)
                if can_grow and cost[pair] + surcharge[site] < best_price:
                    best, best_price, grows = pair, cost[pair] + surcharge[site], True
            if best < 0 or best_price > limit[client]:
                break
            site, taken = site_of[best], left[client]
            needed = (load[site] + taken) * _GIVE
            if grows:
                slots -= 1 if counts[site] == 0 else 0
                counts[site] = min(most[site], max(counts[site] + 1, np.ceil(needed / capacity[site])))
            if split and counts[site] * capacity[site] < needed:
                taken = counts[site] * capacity[site] - load[site]
            amount[best] += taken
            load[site] += taken
            left[client] -= taken
