"""A solution as routes from sites to clients, and the flows that they add up to."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.models.cable.problem import Problem
from planner.models.siting.sites import made_up_to


class Route(NamedTuple):
    client: int
    amount: float
    places: list[int]
    """From the site to the client."""


class Flows(NamedTuple):
    """Amounts on directed lanes between places."""

    tails: Ints
    heads: Ints
    amounts: Floats


@dataclass(frozen=True, eq=False)
class Solution:
    problem: Problem
    routes: list[Route]

    @cached_property
    def amounts(self) -> Floats:
        return np.array([route.amount for route in self.routes], dtype=float)

    @cached_property
    def sites(self) -> Ints:
        """Where each route starts."""
        return self.problem.site_at[np.array([route.places[0] for route in self.routes], dtype=np.int64)]

    @cached_property
    def clients(self) -> Ints:
        return np.array([route.client for route in self.routes], dtype=np.int64)

    @cached_property
    def supplies(self) -> Floats:
        return np.bincount(self.sites, self.amounts, len(self.problem.site_rows)).astype(float)

    @cached_property
    def used(self) -> Bools:
        return self.problem.required | (self.supplies > 0)

    @cached_property
    def opened(self) -> Bools:
        return opened_for(self.problem, self.supplies)

    @property
    def site_cost(self) -> float:
        return float(self.problem.opening_cost[self.opened].sum() + self.problem.handling @ self.supplies)

    @cached_property
    def hops(self) -> tuple[Ints, Ints, Ints]:
        """The route, tail and head of every hop, in order."""
        places = np.fromiter(chain.from_iterable(route.places for route in self.routes), dtype=np.int64)
        sizes = np.array([len(route.places) for route in self.routes], dtype=np.int64)
        route = np.repeat(np.arange(len(sizes)), sizes)
        inside = route[1:] == route[:-1]
        return route[1:][inside], places[:-1][inside], places[1:][inside]

    @cached_property
    def flows(self) -> Flows:
        """Sorted by tail, then head."""
        route, tails, heads = self.hops
        return summed(self.problem.size, Flows(tails, heads, self.amounts[route]))

    @cached_property
    def cost(self) -> float:
        problem, (tails, heads, amounts) = self.problem, self.flows
        lanes = problem.lengths(tails, heads) @ problem.truck_mix.rate(amounts)
        return self.site_cost + float(lanes)


def opened_for(problem: Problem, supplies: Floats) -> Bools:
    """The sites that are required or supply anything, and the cheapest others that make up `min_sites`."""
    used = problem.required | (supplies > 0)
    return made_up_to(problem.min_sites, used, np.arange(len(used)), problem.opening_cost)


def summed(size: int, flows: Flows) -> Flows:
    keys, lane = np.unique(flows.tails * size + flows.heads, return_inverse=True)
    return Flows(keys // size, keys % size, np.bincount(lane, flows.amounts, len(keys)).astype(float))


def netted(size: int, flows: Flows) -> Flows:
    """With opposite flows cancelled. The amounts given may be negative."""
    tails, heads, amounts = flows
    low, high = np.minimum(tails, heads), np.maximum(tails, heads)
    low, high, net = summed(size, Flows(low, high, amounts * np.sign(heads - tails)))
    used = net != 0
    return Flows(np.where(net > 0, low, high)[used], np.where(net > 0, high, low)[used], np.abs(net[used]))


def path_to(place: int, parent: list[int]) -> list[int]:
    """From the root of a forest down to `place`. A root's parent is negative."""
    path = [place]
    while (place := parent[place]) >= 0:
        path.append(place)
    return path[::-1]


def path_between(start: int, end: int, parent: list[int]) -> list[int]:
    """Between two places of one tree."""
    return without_loops(path_to(start, parent)[::-1] + path_to(end, parent))


def without_loops(walk: list[int]) -> list[int]:
    last_visit = {place: step for step, place in enumerate(walk)}
    path, step = [], 0
    while step < len(walk):
        path.append(walk[step])
        step = last_visit[walk[step]] + 1
    return path


def along_walks(problem: Problem, walks: Iterable[list[int]]) -> Solution:
    """Sends each client's whole demand along its walk, from the last open site on it and without loops."""
    paths = [without_loops(walk) for walk in walks]
    opened = {path[0] for path in paths} | set(problem.site_places[problem.required].tolist())
    routes = []
    for client, (path, demand) in enumerate(zip(paths, problem.demand.tolist(), strict=True)):
        first = max(step for step, place in enumerate(path) if place in opened)
        routes.append(Route(client, demand, path[first:]))
    return Solution(problem, routes)


def summing_to_demand(problem: Problem, routes: list[Route]) -> list[Route]:
    """One client's routes, scaled to its demand in whole grains, without the specks that a solver leaves."""
    demand, total = float(problem.demand[routes[0].client]), sum(route.amount for route in routes)
    speck = 10.0 ** max(0, math.floor(math.log10(demand)) - 10)
    largest, *others = sorted(routes, key=lambda route: -route.amount)
    others = [
        route._replace(amount=round(route.amount * (demand / total) / speck) * speck) for route in others
    ]
    others = [route for route in others if route.amount > 1e-9 * demand]
    return [largest._replace(amount=demand - sum(route.amount for route in others)), *others]


def along_flows(problem: Problem, flows: Flows, supplies: Floats) -> Solution:
    return Solution(problem, traced(problem, flows, supplies, np.argsort(-problem.demand, kind="stable")))


def traced(problem: Problem, flows: Flows, supplies: Floats, clients: Ints) -> list[Route]:
    """Follows each client's demand upstream to the first site with supplies left, splitting it seldom.

    Circles and flow that leads nowhere are dropped.
    """
    giving = supplies > 0
    sources = dict(zip(problem.site_places[giving].tolist(), supplies[giving].tolist(), strict=True))
    inflows: dict[int, dict[int, float]] = defaultdict(dict)
    for tail, head, amount in zip(*(values.tolist() for values in flows), strict=True):
        inflows[head][tail] = amount
    routes = []
    for client in clients.tolist():
        home, left = int(problem.client_places[client]), float(problem.demand[client])
        while left > 0 and (home in sources or inflows[home]):
            path, amount = _upstream(home, left, inflows, sources)
            if amount:
                routes.append(Route(client, amount, path[::-1]))
                left -= amount
    return routes


def _upstream(
    place: int, wanted: float, inflows: dict[int, dict[int, float]], sources: dict[int, float]
) -> tuple[list[int], float]:
    """Takes one path out of `inflows`. Its amount is 0 if it was a circle or a dead end."""
    path, steps = [place], {place: 0}
    while place not in sources and (feeders := inflows[place]):
        place = next(iter(feeders)) if len(feeders) == 1 else _best_feeder(feeders, wanted)
        path.append(place)
        if place in steps:
            _take(path[steps[place] :], np.inf, inflows)
            return path, 0.0
        steps[place] = len(path) - 1
    if place not in sources:
        _take(path[-2:], np.inf, inflows)
        return path, 0.0
    amount = _take(path, min(wanted, sources[place]), inflows)
    sources[place] -= amount
    if sources[place] <= 0:
        del sources[place]
    return path, amount


def _best_feeder(feeders: dict[int, float], wanted: float) -> int:
    """The smallest flow that suffices, or else the largest."""
    return min(feeders, key=lambda tail: (feeders[tail] < wanted, abs(feeders[tail] - wanted)))


def _take(path: list[int], wanted: float, inflows: dict[int, dict[int, float]]) -> float:
    lanes = [(inflows[head], tail) for head, tail in pairwise(path)]
    amount = min([wanted, *(feeders[tail] for feeders, tail in lanes)])
    for feeders, tail in lanes:
        feeders[tail] -= amount
        if feeders[tail] <= 0:
            del feeders[tail]
    return amount
