"""Makes routes obey the sites' capacities, pins, forbidden pairs and one-way links, by shipping direct."""

from functools import cache, partial

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.models.cable.problem import Problem
from planner.models.cable.shortest_paths import nearest
from planner.models.cable.solution import Route, Solution, path_to
from planner.models.siting.checking import CAPACITY_TOLERANCE

_FITS = 1 + 0.9 * CAPACITY_TOLERANCE


class Repairer:
    """`distances` are clients × `sites`, from the site to the client."""

    def __init__(self, problem: Problem, sites: Ints, distances: Floats) -> None:
        self.problem, self.sites = problem, sites
        usable = problem.allowed[:, sites][problem.rule_of] & np.isfinite(distances)
        usable &= problem.site_capacity[sites] >= (1 if problem.split else problem.demand[:, None] / _FITS)
        self.distances = np.where(usable, distances, 0.0)
        costs = self.distances * problem.truck_mix.rate(problem.demand)[:, None]
        self.costs = np.where(usable, costs + np.outer(problem.demand, problem.handling[sites]), np.inf)
        """Of shipping a whole demand direct. Infinity where the site may not supply the client."""
        self._parents = cache(partial(_parents, problem))

    def direct(self, client: int, site: int, amount: float) -> Route:
        start, end = int(self.problem.site_places[site]), int(self.problem.client_places[client])
        if self.problem.roads is None:
            return Route(client, amount, [start] if start == end else [start, end])
        return Route(client, amount, path_to(end, self._parents(start)))

    def repaired(self, solution: Solution) -> Solution | None:
        """Keeps the routes that it can, and serves the rest greedily. None if that finds no room."""
        problem = self.problem
        solution = Solution(problem, solution.routes)
        route, tails, heads = solution.hops
        clients, sites, amounts = solution.clients, solution.sites, solution.amounts
        lengths = np.bincount(route, problem.lengths(tails, heads), len(clients))
        kept = problem.allowed[problem.rule_of[clients], sites] & np.isfinite(lengths)
        room = problem.site_capacity * _FITS - np.bincount(sites, amounts * kept, len(problem.site_rows))
        for index in np.lexsort((-lengths, problem.rule_of[clients] > 0)) if room.min() < 0 else ():
            if kept[index] and room[sites[index]] < 0:
                kept[index] = False
                room[sites[index]] += amounts[index]
        if kept.all():
            return solution
        return self.completed([route for route, keep in zip(solution.routes, kept, strict=True) if keep])

    def completed(self, routes: list[Route], welcome: Ints | None = None) -> Solution | None:
        """Adds what `routes` leave unserved. The opening cost of the sites `welcome` is overlooked."""
        problem, sites, begun = self.problem, self.sites, Solution(self.problem, routes)
        lacking = problem.demand - np.bincount(begun.clients, begun.amounts, len(problem.demand))
        room, opened = (problem.site_capacity - begun.supplies)[sites], begun.used
        slack = np.minimum(problem.site_capacity, problem.demand.sum())[sites] * (_FITS - 1)
        price = np.where(opened, 0.0, problem.opening_cost)
        price[[] if welcome is None else welcome] = 0.0
        opened, routes, left = opened.copy(), list(routes), lacking.sum()
        waiting = np.flatnonzero(lacking > 0)
        choices = np.isfinite(self.costs[waiting]).sum(axis=1)
        for client in waiting[np.lexsort((-lacking[waiting], choices))].tolist():
            while (need := lacking[client]) > 0:
                fitting = room + slack >= need
                usable = (fitting | (problem.split & (room > 0))) & (
                    opened[sites] | (opened.sum() < problem.max_sites)
                )
                spread = np.clip(room, 1, max(need, left / 4))
                unit_costs = self.costs[client] / problem.demand[client] + price[sites] / spread
                best = int(np.where(usable, unit_costs, np.inf).argmin())
                if not usable[best] or np.isinf(unit_costs[best]):
                    return None
                amount = float(need if fitting[best] else room[best])
                routes.append(self.direct(client, sites[best], amount))
                opened[sites[best]], price[sites[best]], left = True, 0.0, left - amount
                room[best] -= amount
                lacking[client] -= amount
        return Solution(problem, routes)


def _parents(problem: Problem, place: int) -> list[int]:
    return nearest(problem, np.array([place]))[2]
