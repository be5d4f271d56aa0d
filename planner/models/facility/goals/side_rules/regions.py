"""Large neighbourhood search (Shaw 1998): the general program on a few near sites and their clients.

It never makes a plan dearer.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from planner.domain.arrays import Bools, Floats
from planner.models.facility.formulation import Formulation
from planner.models.facility.goals.incumbent import GoalIncumbent
from planner.models.facility.goals.side_rules.diving import only
from planner.models.facility.goals.tuning import Tuning
from planner.models.facility.solution import Solution, cost_of, near_amount
from planner.models.siting.exact import solve_formulation


def improve_regions(best: GoalIncumbent, seed: int) -> Iterator[None]:
    """Regions grow while HiGHS finishes them, and shrink when it does not."""
    random, size, seconds = np.random.default_rng(seed), 3.0, Tuning.region_seconds
    while (solution := best.solution) is not None and len(solution.site):
        inside = _region(best, solution, round(size), random)
        if inside.sum() * np.count_nonzero(inside[solution.site]) > Tuning.region_pairs:
            if size <= 1:
                return
            size -= 1
        elif _improve(best, solution, inside, seconds):
            size += 0.2
        else:
            size, seconds = max(2.0, size - 1), seconds * (1.5 if size <= 2 else 1)
        yield


def _region(best: GoalIncumbent, solution: Solution, size: int, random: np.random.Generator) -> Bools:
    """`size` open sites near a client, some closed ones near their clients, and the other options of each."""
    problem, is_open = best.problem, solution.counts > 0
    distances, group, opened = problem.pairs.distances, problem.sites.groups.group, np.flatnonzero(is_open)
    inside = np.zeros(len(is_open), dtype=bool)
    inside[distances.nearest(size, opened, random.choice(problem.clients, 1))[0]] = True
    clients, closed = solution.client[inside[solution.site]], np.setdiff1d(problem.sites.usable, opened)
    if len(closed):
        drawn = random.choice(clients if len(clients) else problem.clients, 2 * size + 2)
        inside[distances.nearest(1, closed, drawn)[0]] = True
    inside |= np.isin(group, group[inside & (group >= 0)])
    return inside


def _improve(best: GoalIncumbent, solution: Solution, inside: Bools, seconds: float) -> bool:
    """Whether HiGHS came to an end."""
    problem, sites = best.problem, best.problem.sites
    left = np.flatnonzero(solution.unserved)
    reach = problem.pairs.distances.nearest(1, np.flatnonzero(inside | (solution.counts > 0)), left)[0][:, 0]
    unserved = np.bincount(left, solution.unserved[left] * inside[reach], len(problem.demand)).astype(float)
    part = _some_of(solution, inside, unserved)
    rest = _some_of(solution, ~inside, solution.unserved - unserved)
    demand = np.bincount(part.client, part.amount, len(unserved)) + unserved
    outside = int(np.count_nonzero(rest.counts))
    groups = sites.groups._replace(required=sites.groups.required & (sites.groups.opened(inside) > 0))
    limits = replace(
        sites, min_sites=max(0, sites.min_sites - outside), max_sites=sites.max_sites - outside, groups=groups
    )
    clients, penalty = np.flatnonzero(demand), np.zeros(len(demand))
    penalty[clients] = problem.penalty[clients] * (demand[clients] / problem.demand[clients])
    lacking = problem.needed_near - near_amount(problem, rest) if problem.needed_near else 0.0
    region = replace(
        problem,
        sites=only(limits, inside, sites.required & inside),
        demand=demand,
        clients=clients,
        penalty=penalty,
        needed_near=lacking if lacking > 1e-12 * problem.needed_near else 0.0,
    )

    def take(new: Solution) -> None:
        site, client, amount = (np.append(*values) for values in zip(rest[1:4], new[1:4], strict=True))
        best.offer(Solution(rest.counts + new.counts, site, client, amount, rest.unserved + new.unserved))

    with best.run.part(seconds, 1e-4) as clock:
        return solve_formulation(
            Formulation(region), clock, take, cutoff=cost_of(region, part) * (1 - 1e-6)
        ).finished


def _some_of(solution: Solution, sites: Bools, unserved: Floats) -> Solution:
    kept = sites[solution.site]
    return Solution(
        solution.counts * sites, solution.site[kept], solution.client[kept], solution.amount[kept], unserved
    )
