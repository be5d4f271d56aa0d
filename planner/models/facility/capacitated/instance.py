"""A problem as the kernels see it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Array, Floats, Ints
from planner.models.facility.capacitated.tuning import Tuning
from planner.models.facility.problem import Problem
from planner.models.siting.candidate_lists import Lists, lister_of, narrowed
from planner.models.siting.checking import CAPACITY_TOLERANCE


class CapacitatedInstance(NamedTuple):
    """Sites are positions in `problem.sites.usable`, and clients positions in `problem.clients`."""

    lists: Lists
    demand: Floats
    penalty: Floats
    """For a unit."""
    opening: Floats
    capacity: Floats
    """Finite: about the whole demand at most. For whole clients it includes the tolerance."""
    min_sites: int
    max_sites: int
    split: bool


class CountRange(NamedTuple):
    """How many facilities each site may hold."""

    fewest: Ints
    most: Ints


@dataclass(frozen=True, eq=False)
class Listed:
    """A problem with each client's cheapest sites."""

    problem: Problem
    lists: Lists

    @cached_property
    def allowed(self) -> CountRange:
        """Facilities that cost nothing and take no other's place all open; a plan drops the idle ones."""
        sites = self.problem.sites
        most = most_needed(self.problem)[sites.usable]
        free = (sites.opening_cost[sites.usable] == 0) & (sites.max_sites >= len(sites.usable))
        return CountRange(np.where(free, most, sites.required[sites.usable]), most)

    @cached_property
    def instance(self) -> CapacitatedInstance:
        problem, lists, sites = self.problem, self.lists, self.problem.sites
        demand, lengths = problem.demand[problem.clients], np.diff(lists.start)
        penalty, room = problem.penalty[problem.clients] / demand, problem.site_capacity[sites.usable]
        least = np.zeros(len(demand)) if problem.split else demand / (1 + CAPACITY_TOLERANCE)
        if np.isfinite(penalty).any() or room.min(initial=np.inf) <= least.max(initial=0):
            useful = (room[lists.site] > np.repeat(least, lengths)) & (
                lists.cost <= np.repeat(penalty, lengths)
            )
            lists = narrowed(lists, np.flatnonzero(useful))
        return CapacitatedInstance(
            lists._replace(horizon=np.where(lists.horizon > penalty, np.inf, lists.horizon)),
            demand,
            penalty,
            sites.opening_cost[sites.usable],
            np.minimum(problem.capacity[sites.usable], demand.sum())
            * (1 if problem.split else 1 + CAPACITY_TOLERANCE),
            int(sites.min_sites),
            int(sites.max_sites),
            bool(problem.split),
        )

    @property
    def whole_costs(self) -> bool:
        """Whether every plan costs a whole number, but for rounding."""
        instance, lists = self.instance, self.instance.lists
        if instance.split or not lists.complete:
            return False
        penalty = self.problem.penalty[np.isfinite(self.problem.penalty)]
        costs = np.concatenate([lists.cost * instance.demand[lists.clients()], instance.opening, penalty])
        return bool((np.abs(costs - np.rint(costs)) <= 1e-14 * costs).all())

    def widened(self, short: Ints, stop: Callable[[], bool]) -> "Listed | None":
        """With longer lists for the clients at `short`, if memory allows."""
        problem = self.problem
        lister = lister_of(problem.pairs, problem.sites.usable, problem.clients, stop)
        lists = lister.widened(self.lists, short, Tuning.most_pairs)
        return None if lists is None else Listed(problem, lists)


def listed(problem: Problem, width: int, stop: Callable[[], bool]) -> Listed:
    return Listed(problem, lister_of(problem.pairs, problem.sites.usable, problem.clients, stop).lists(width))


def facilities_for(load: Array, capacity: Floats) -> Ints:
    """The fewest facilities that hold each load; 1 where none would."""
    filled = np.divide(load, capacity * (1 + CAPACITY_TOLERANCE), out=np.zeros(len(load)), where=capacity > 0)
    return np.maximum(np.ceil(np.minimum(filled, 2.0**53)), load > 0).astype(np.int64)


def most_needed(problem: Problem) -> Ints:
    """The most facilities that any plan has a use for at each site."""
    everything = np.full(len(problem.sites), problem.demand[problem.clients].sum())
    enough = np.maximum(facilities_for(everything, problem.capacity), 1)
    return np.minimum(problem.sites.max_facilities, enough).astype(np.int64)
