"""Large neighbourhood search (Shaw 1998): a short branch and bound on the clients of a few nearby sites.

A heuristic: it never makes a plan worse, and proves nothing.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.engine.run import Run
from planner.models.facility.capacitated.branch_and_bound import BranchAndBound
from planner.models.facility.capacitated.incumbent import CapacitatedIncumbent, gathered
from planner.models.facility.capacitated.instance import listed
from planner.models.facility.capacitated.lagrangian_dual import LagrangianDual
from planner.models.facility.capacitated.tuning import Tuning
from planner.models.facility.problem import Problem
from planner.models.facility.solution import Solution


@dataclass
class Guide:
    """What the relaxation of the whole problem has learnt, by row of the scenario."""

    multipliers: Floats
    site_values: Floats
    """The lower, the more a site is worth opening."""


def improve_regions(best: CapacitatedIncumbent, guide: Guide, seed: int) -> Iterator[bool]:
    """Yields, without end, whether a region was improved. Regions grow as the small ones stop paying."""
    random, size, failures = np.random.default_rng(seed), 3, 0
    visits = np.zeros(len(best.problem.sites))
    while True:
        solution = best.solution
        if solution is None or not solution.counts.any():
            yield False
            continue
        opened = np.flatnonzero(solution.counts)
        centre = opened[np.argmin(visits[opened] + random.random(len(opened)))]
        sites = _neighbours(best.problem, solution, centre, int(random.integers(size, 2 * size)), random)
        visits[centre] += 1
        visits[sites] += 0.5
        improved = _improve(best, guide, solution, sites, 4 * size, random)
        failures = max(0, failures - 3) if improved else failures + 1
        if failures * size > len(opened):
            size, failures = size + 1 if size < min(16, len(opened)) else 3, 0
        yield improved


def _neighbours(
    problem: Problem, solution: Solution, centre: int, count: int, random: np.random.Generator
) -> Ints:
    """`centre` and the open sites that could best serve its clients."""
    opened, own = np.flatnonzero(solution.counts), solution.client[solution.site == centre]
    sample = random.choice(own if len(own) else problem.clients, 8)
    costs = problem.pairs.block(opened, sample)
    remoteness = np.minimum(costs, 1e100).mean(axis=0) * random.uniform(1, 1.4, len(opened))
    remoteness[opened == centre] = -1
    return opened[np.argsort(remoteness)[:count]]


def _improve(
    best: CapacitatedIncumbent,
    guide: Guide,
    solution: Solution,
    opened: Ints,
    nodes: int,
    random: np.random.Generator,
) -> bool:
    inside = np.isin(solution.site, opened)
    region = _region(best.problem, guide, solution, opened, inside, random)
    sites, clients = region.sites.usable, region.clients
    if not 0 < len(sites) * len(clients) <= Tuning.region_pairs:
        return False
    counts = np.zeros_like(solution.counts)
    counts[opened] = solution.counts[opened]
    before = gathered(region, counts, solution.site[inside], solution.client[inside], solution.amount[inside])
    with best.run.part(0.1 * nodes, gap=1e-5) as part:
        local = _solved(region, before, guide.multipliers[clients], nodes, part, int(random.integers(2**31)))
    return local is not None and _merge(best, solution, local, region)


def _region(
    problem: Problem,
    guide: Guide,
    solution: Solution,
    opened: Ints,
    inside: Bools,
    random: np.random.Generator,
) -> Problem:
    """The demand that `opened` serve or might pick up, and the closed sites that might serve it instead."""
    sites, pairs = problem.sites, problem.pairs
    demand = np.bincount(solution.client[inside], solution.amount[inside], len(problem.demand)).astype(float)
    waiting = random.permutation(np.flatnonzero(solution.unserved))[:5000]
    if len(waiting):
        cost = pairs.block(opened, waiting).min(axis=1)
        waiting = waiting[np.argsort(cost)[: max(100, np.count_nonzero(demand))]]
        demand[waiting] += solution.unserved[waiting]
    clients = np.flatnonzero(demand)

    closed = sites.usable[solution.counts[sites.usable] == 0]
    if len(closed) and len(clients):
        sample = random.choice(
            clients, min(Tuning.region_sample, 4 * len(clients)), p=demand[clients] / demand.sum()
        )
        costs = pairs.block(closed, sample)
        near = np.argpartition(costs, min(3, len(closed) - 1), axis=1)[:, :4]
        closed = closed[np.unique(near)]
        ranks = np.argsort(np.argsort(guide.site_values[closed])) + 1
        closed = closed[np.argsort(ranks * random.exponential(size=len(closed)) ** 0.5)[: 5 * len(opened)]]
    usable, elsewhere = np.union1d(opened, closed), int(np.count_nonzero(solution.counts)) - len(opened)
    within = np.zeros(len(sites), dtype=bool)
    within[usable] = True
    limits = replace(
        sites,
        usable=usable,
        required=sites.required & within,
        max_facilities=np.where(within, sites.max_facilities, 0.0),
        min_sites=max(0, sites.min_sites - elsewhere),
        max_sites=min(len(usable), sites.max_sites - elsewhere),
    )
    penalty = np.zeros(len(demand))
    penalty[clients] = problem.penalty[clients] * (demand[clients] / problem.demand[clients])
    return replace(problem, sites=limits, demand=demand, penalty=penalty, clients=clients)


def _solved(
    region: Problem, before: Solution, multipliers: Floats, nodes: int, run: Run, seed: int
) -> Solution | None:
    """A better solution than `before`, if a short tree finds one."""
    best = CapacitatedIncumbent(region, run)
    best.offer(before)
    cost, whole = best.cost, listed(region, len(region.sites.usable), lambda: False)
    dual = LagrangianDual(whole.instance, run.flag)
    dual.begin(whole.allowed, multipliers, 0.03)
    run.raise_bound(dual.climb(30, cost))
    for _ in islice(BranchAndBound(whole.instance, best, whole.allowed, dual.multipliers).nodes(seed), nodes):
        pass
    return best.solution if best.cost < cost - 1e-9 * (cost - run.outsized) else None


def _merge(best: CapacitatedIncumbent, seen: Solution, local: Solution, region: Problem) -> bool:
    """Puts `local` into the best plan, unless another thread has changed the region since it was `seen`."""
    sites, clients, limits = region.sites.usable, region.clients, best.problem.sites
    with best.lock:
        now = best.solution
        assert now is not None
        inside, was_inside = np.isin(now.site, sites), np.isin(seen.site, sites)
        unchanged = (
            np.array_equal(now.counts[sites], seen.counts[sites])
            and np.array_equal(now.unserved[clients], seen.unserved[clients])
            and all(
                np.array_equal(new[inside], old[was_inside])
                for new, old in zip(now[1:4], seen[1:4], strict=True)
            )
        )
        counts = now.counts.copy()
        counts[sites] = local.counts[sites]
        if not unchanged or not limits.min_sites <= np.count_nonzero(counts) <= limits.max_sites:
            return False
        flows = (np.append(old[~inside], new) for old, new in zip(now[1:4], local[1:4], strict=True))
        return best.offer(gathered(best.problem, counts, *flows))
