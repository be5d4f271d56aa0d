"""The uncapacitated facility location subproblem: the best sites if every client pays for its own way."""

from dataclasses import dataclass

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.engine.highs import solve_program
from planner.engine.run import Run
from planner.models.cable.formulation import direct_program
from planner.models.cable.problem import Problem
from planner.models.cable.shortest_paths import distance_matrix, nearest
from planner.models.cable.solution import Solution, along_walks, path_to
from planner.models.facility.greedy_opening import greedy_open_sites
from planner.models.facility.uncapacitated.search import search
from planner.models.facility.uncapacitated.task import Task

_MOST_PAIRS = 4_000_000
_MOST_PLACES_VISITED = 5_000_000
_PAIRS_FOR_HIGHS = 20_000
_PROVING_SECONDS, _PROVING_GAP = 3.0, 1e-4


@dataclass(frozen=True, eq=False)
class Location:
    opened: Bools
    cost: float
    bound: float


class Locator:
    """Holds the distances from clients to sites; in a very large case, to a sample of the sites."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._essential = _essential_sites(problem)
        self.sites = _shortlist(problem, self._essential)
        self.complete = len(self.sites) == len(problem.site_rows)
        self.distances = distance_matrix(problem, problem.client_places, problem.site_places[self.sites])

    def greedy(self, weights: Floats, opening_cost: Floats, run: Run) -> Bools:
        """The sites of the 1.52 greedy, which knows no site limit."""
        opened = self.problem.required.copy()
        if weights.any():
            scale = weights.max()
            opened[self.sites] |= greedy_open_sites(
                opening_cost[self.sites] / scale, self.distances, weights / scale, run.flag
            )
        return opened

    def locate(self, weights: Floats, run: Run, start: Bools | None = None, prove: bool = True) -> Location:
        """The best sites found when each client pays its weight for a unit of distance.

        The facility solver begins at `start`, if that is allowed. Without `prove` it ends at its first plan.
        """
        problem, sites, costs = self.problem, self.sites, self._costs(weights)
        if start is None or not self.allows(start):
            start = self._essential
        task = Task.of_matrix(
            costs,
            problem.avoidable_cost[sites],
            required=problem.required[sites],
            max_sites=problem.max_sites,
        )
        with run.part(_PROVING_SECONDS, _PROVING_GAP if prove else 1.0) as part:
            part.threads = 1
            found = search(task, part, start=start[sites])
        opened, held = start.copy(), start[sites]
        if found.solution and found.cost < task.opening[held].sum() + costs[:, held].min(axis=1).sum():
            opened[sites] = found.solution.is_open
        return self._location(opened, weights, found.bound)

    def locate_without_kernels(self, weights: Floats, run: Run) -> Location:
        """In HiGHS, over each client's nearest sites, so that the general program needs no kernel."""
        sites, costs, opened = self.sites, self._costs(weights), self._essential.copy()
        near = costs.argsort(axis=1).argsort(axis=1) <= _PAIRS_FOR_HIGHS // len(costs)
        pairs = (near | opened[sites]) & np.isfinite(costs)
        program = direct_program(self.problem, sites, costs, pairs, whole=False)
        if (values := solve_program(program, run).values) is not None:
            opened[sites] = program.variables["open"].of(values) > 0.5
        return self._location(opened, weights, 0.0)

    def _costs(self, weights: Floats) -> Floats:
        way = np.isfinite(self.distances)
        return np.multiply(self.distances, weights[:, None], out=self.distances.copy(), where=way)

    def _location(self, opened: Bools, weights: Floats, bound: float) -> Location:
        problem = self.problem
        if not problem.limited:
            opened |= problem.avoidable_cost == 0
        distance = nearest(problem, problem.site_places[opened])[0][problem.client_places]
        cost = float(problem.opening_cost[opened].sum() + weights @ distance)
        return Location(opened, cost, min(cost, problem.required_cost + bound * self.complete))

    def allows(self, opened: Bools) -> bool:
        """Whether these sites keep the limit and reach every client."""
        reached = np.isfinite(self.distances[:, opened[self.sites]]).any(axis=1).all()
        return bool(reached and opened.sum() <= self.problem.max_sites)


def shipped_direct(problem: Problem, opened: Bools) -> Solution:
    """Every client takes the shortest way from its nearest open site."""
    parent = nearest(problem, problem.site_places[opened])[2]
    return along_walks(problem, (path_to(place, parent) for place in problem.client_places.tolist()))


def _essential_sites(problem: Problem) -> Bools:
    """The required sites, and the cheapest one in each other part of the links that has clients."""
    opened, parts = problem.required.copy(), problem.part[problem.site_places]
    order = np.lexsort((problem.opening_cost, ~problem.required))
    cheapest = order[np.unique(parts[order], return_index=True)[1]]
    opened[cheapest[np.isin(parts[cheapest], problem.part[problem.client_places])]] = True
    return opened


def _shortlist(problem: Problem, essential: Bools) -> Ints:
    clients, most = len(problem.demand), _MOST_PAIRS // len(problem.demand)
    if problem.roads is not None and clients * problem.size > _MOST_PLACES_VISITED:
        most = min(most, _MOST_PLACES_VISITED // problem.size)
    listed = essential.copy()
    listed[np.random.default_rng(0).permutation(len(listed))[: max(most, 50)]] = True
    return np.flatnonzero(listed)
