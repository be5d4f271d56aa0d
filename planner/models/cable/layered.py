"""Ravi and Sinha's randomised method for several kinds of truck: loads gather in layers, small to large."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.engine.run import Run
from planner.models.cable.facility_subproblem import Locator
from planner.models.cable.graph import Graph
from planner.models.cable.incumbent import started
from planner.models.cable.problem import Problem
from planner.models.cable.shortest_paths import nearest
from planner.models.cable.solution import Solution, along_walks, path_between, path_to
from planner.models.cable.steiner import Forest, spanning_graph, steiner_forest

_ALPHA = 0.45
_DRAWS = 8


def solve(problem: Problem, run: Run) -> None:
    """The k-cable facility location problem, after Ravi and Sinha (2001), §4; the best of a few draws.

    The paper's O(k) factor has no stated constant, and rests on a lower-bounded facility location step for
    which a heuristic stands in here, so none is claimed. Each layer takes two Steiner forests and one
    facility location. No demand is split, unless a site is too full for it: what breaks a rule that the paper
    does not know is shipped direct.
    """
    if (incumbent := started(problem, run)) is None:
        return
    if not problem.classic:
        incumbent.offer(incumbent.direct)
    problem, graph = problem.relaxed, spanning_graph(problem)
    run.guarantee = "No factor is stated: the method's holds on average only, and has no known constant."
    random = np.random.default_rng(run.seed)
    for _ in range(_DRAWS):
        incumbent.offer(layered(problem, graph, incumbent.locator, random, run))
        if run.done:
            return
    run.raise_bound(incumbent.locator.locate(problem.demand * problem.trucks.full_rate.min(), run).bound)


def layered(
    problem: Problem, graph: Graph, locator: Locator, random: np.random.Generator, run: Run
) -> Solution:
    """One draw. If it opens more sites than the limit allows, it is repeated on the best allowed ones."""
    solution = _Layers(problem, graph, locator, random, problem.avoidable_cost.copy()).solution(run)
    if solution.opened.sum() > problem.max_sites:
        allowed = locator.locate(problem.demand * problem.trucks.full_rate.min(), run, prove=False).opened
        solution = _Layers(problem, graph, locator, random, np.where(allowed, 0.0, np.inf)).solution(run)
    return solution


def cables_of(problem: Problem) -> list[tuple[float, float]]:
    """Each layer's fixed and unit rate. From one to the next, both change by more than a factor 1 ÷ α."""
    cables: list[tuple[float, float]] = []
    for fixed, unit in sorted(zip(problem.trucks.truck_rate, problem.trucks.full_rate, strict=True)):
        if cables and unit >= _ALPHA * cables[-1][1]:
            continue
        while cables and cables[-1][0] >= _ALPHA * fixed:
            cables.pop()
        cables.append((float(fixed), float(unit)))
    return cables


@dataclass(eq=False)
class _Layers:
    problem: Problem
    graph: Graph
    locator: Locator
    random: np.random.Generator
    opening: Floats
    """Falls to 0 once a site has opened."""
    loads: dict[int, float] = field(default_factory=dict)
    """The places where demand has gathered that no site supplies yet."""
    ways: dict[int, list[int]] = field(default_factory=dict)
    """For each other client, the way by which its load comes from a gathering place or a site."""
    supplied: set[int] = field(default_factory=set)
    """The clients whose way starts at a site."""

    def solution(self, run: Run) -> Solution:
        clients, cables = self.problem.client_places.tolist(), cables_of(self.problem)
        self.loads = dict(zip(clients, self.problem.demand.tolist(), strict=True))
        for (fixed, unit), larger in zip(cables, [*cables[1:], None], strict=True):
            if self.loads:
                self._consolidate(fixed, fixed / unit if unit else np.inf)
            if self.loads:
                self._aggregate(unit, np.inf if larger is None else _break_even((fixed, unit), larger), run)
        return along_walks(self.problem, map(self._walk, clients))

    def _consolidate(self, fixed_rate: float, enough: float) -> None:
        """Steps 1 and 2: cuts a Steiner forest wherever `enough` has gathered."""
        forest = self._forest(fixed_rate)
        pieces, rooted = self._pieces(forest, enough)
        for place in rooted:
            self._supply(path_to(place, forest.parent))
        for piece in pieces:
            self._gather(piece, forest.parent)

    def _aggregate(self, unit_rate: float, least: float, run: Run) -> None:
        """Steps 3 and 4: each load goes to the nearest site, or to a hub that gathers about `least`."""
        problem, hubs = self.problem, []
        if least < sum(self.loads.values()):
            hubs = [
                max(piece, key=self.loads.__getitem__) for piece in self._pieces(self._forest(1), least)[0]
            ]
        sites = problem.site_places[self._located(unit_rate, run)]
        while True:
            _, source, parent = nearest(problem, np.union1d(sites, np.array(hubs, dtype=np.int64)))
            members = defaultdict(list)
            for place in self.loads:
                members[int(source[place])].append(place)
            strong = [hub for hub in hubs if sum(map(self.loads.__getitem__, members[hub])) >= least / 2]
            if len(strong) == len(hubs):
                break
            hubs = strong
        for centre, places in members.items():
            if centre in sites:
                for place in places:
                    self._supply(path_to(place, parent))
            elif places:
                self._gather(places, parent)

    def _located(self, unit_rate: float, run: Run) -> Bools:
        if np.isinf(self.opening).any():
            return np.isfinite(self.opening)
        weights = np.array([self.loads.get(place, 0.0) for place in self.problem.client_places.tolist()])
        opened = self.locator.greedy(weights * unit_rate if unit_rate else weights, self.opening, run)
        return opened | (self.opening == 0)

    def _forest(self, rate: float) -> Forest:
        terminals: Ints = np.fromiter(self.loads, dtype=np.int64)
        return steiner_forest(self.problem, self.graph, terminals, rate, self.opening)

    def _pieces(self, forest: Forest, enough: float) -> tuple[list[list[int]], list[int]]:
        """The loads of each piece cut off, and those that stay joined to a site."""
        pieces, rooted = [], []
        below: dict[int, list[int]] = defaultdict(list)
        amount: dict[int, float] = defaultdict(float, self.loads)
        for place in reversed(forest.order):
            piece, parent = below.pop(place, []) + [place] * (place in self.loads), forest.parent[place]
            if parent < 0:
                rooted += piece
            elif amount[place] >= enough and piece:
                pieces.append(piece)
            else:
                below[parent] += piece
                amount[parent] += amount[place]
        return pieces, rooted

    def _gather(self, places: list[int], parent: list[int]) -> None:
        """Moves the loads to one of their places, drawn in proportion to its load."""
        amounts = np.array([self.loads.pop(place) for place in places])
        hub = places[self.random.choice(len(places), p=amounts / amounts.sum())]
        self.loads[hub] = float(amounts.sum())
        self.ways.update({place: path_between(hub, place, parent) for place in places if place != hub})

    def _supply(self, way: list[int]) -> None:
        self.opening[self.problem.site_at[way[0]]] = 0.0
        self.ways[way[-1]] = way
        self.supplied.add(way[-1])
        del self.loads[way[-1]]

    def _walk(self, place: int) -> list[int]:
        way = self.ways[place]
        return way if place in self.supplied else self._walk(way[0]) + way


def _break_even(small: tuple[float, float], large: tuple[float, float]) -> float:
    """The paper's b: the load at which the larger cable costs 2α times the smaller."""
    return (large[0] - 2 * _ALPHA * small[0]) / (2 * _ALPHA * small[1] - large[1])
