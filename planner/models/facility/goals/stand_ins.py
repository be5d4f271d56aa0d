"""Cost problems whose answers say something about a problem with another goal or with side rules."""

from copy import copy
from dataclasses import replace

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.models.facility.problem import Problem
from planner.models.siting.costs import Costs
from planner.models.siting.option_groups import no_groups
from planner.models.siting.pairs import REACH_TOLERANCE, Pairs


class TolledPairs(Pairs):
    """A unit pays `toll` if it goes beyond the service radius. With `free`, it pays nothing else."""

    def __init__(self, pairs: Pairs, toll: float, free: bool = False) -> None:
        vars(self).update(vars(pairs))
        self.toll, self.free = toll, free
        self._radius = pairs.scenario.settings.number("service_distance") * (1 + REACH_TOLERANCE)
        if free:
            self.handling = np.zeros(len(pairs.handling))

    def between(self, sites: Ints, clients: Ints) -> Floats:
        return self._tolled(super().between(sites, clients), self.distances.between(sites, clients))

    def block(self, sites: Ints, clients: Ints) -> Floats:
        return self._tolled(super().block(sites, clients), self.distances.block(sites, clients))

    def cheapest(self, count: int, sites: Ints, clients: Ints) -> tuple[Ints, Floats]:
        if not len(sites) or self.cells_per_client(count, sites) == len(sites):
            return Costs.cheapest(self, count, sites, clients)
        found = super().cheapest(count, sites, clients)[0]  # the nearest, whose order a toll keeps
        return found, self.between(found.ravel(), np.repeat(clients, found.shape[1])).reshape(found.shape)

    def _tolled(self, costs: Floats, distance: Floats) -> Floats:
        if self.free:
            costs = np.where(np.isinf(costs), np.inf, 0.0)
        return costs + self.toll * (distance > self._radius)


def uncovered(problem: Problem) -> Problem:
    """Its cost is the demand that is not served within the radius. It asks for no share."""
    return replace(
        problem,
        sites=replace(problem.sites, opening_cost=np.zeros(len(problem.sites))),
        pairs=TolledPairs(problem.pairs, 1.0, free=True),
        penalty=np.where(np.isinf(problem.penalty), np.inf, problem.demand),
        needed_near=0.0,
        stand_in=True,
    )


def tolled(problem: Problem, toll: float) -> Problem:
    """The Lagrangian relaxation of the share. It overstates by `toll` × the demand that may lie far."""
    pairs, penalty = TolledPairs(problem.pairs, toll), problem.penalty + toll * problem.demand
    return replace(problem, pairs=pairs, penalty=penalty, needed_near=0.0, stand_in=True)


def plain(problem: Problem) -> Problem:
    """Without side rules."""
    sites = replace(problem.sites, groups=no_groups(len(problem.sites)))
    return replace(problem, sites=sites, min_throughput=np.zeros(len(sites)), needed_near=0.0)


def within(problem: Problem, distance: float) -> Problem:
    """No client is served from farther away."""
    pairs = copy(problem.pairs)
    pairs.max_distance = min(pairs.max_distance, distance)
    return replace(problem, pairs=pairs, stand_in=True)


def with_most_sites(problem: Problem, most: int) -> Problem:
    sites = replace(problem.sites, max_sites=min(most, problem.sites.max_sites))
    return replace(problem, sites=sites, stand_in=True)


def simplified(problem: Problem) -> Problem:
    """The same problem, with a share of all the demand said as a limit on distance."""
    if not 0 < problem.demand.sum() <= problem.needed_near:
        return problem
    near = within(problem, problem.scenario.settings.number("service_distance"))
    return replace(near, penalty=np.where(problem.demand > 0, np.inf, 0.0), needed_near=0.0)
