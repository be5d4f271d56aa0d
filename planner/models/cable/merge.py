"""Ravi and Sinha's method: locate sites, grow a Steiner forest, merge the two, and prune."""

from dataclasses import dataclass

import numpy as np

from planner.domain.arrays import Bools, Floats
from planner.domain.plan import Figure
from planner.engine.run import Run
from planner.models.cable.bounds.dual_ascent import ascend, is_affordable
from planner.models.cable.bounds.relaxation import relaxation_of
from planner.models.cable.facility_subproblem import Location, Locator
from planner.models.cable.graph import Graph, with_lanes
from planner.models.cable.incumbent import started
from planner.models.cable.problem import Problem
from planner.models.cable.solution import Solution
from planner.models.cable.steiner import Forest, spanning_graph, steiner_forest
from planner.models.cable.tree_partition import merged

_GREEDY_FACTOR = 1.52
_BISECTIONS = 14
_BEYOND = (
    None,
    "No factor holds with site capacities, handling, one-way links, min_sites, pins or forbidden pairs.",
)


@dataclass(frozen=True, eq=False)
class Merged:
    solution: Solution
    location: Location
    forest_cost: float
    closed_sites: bool
    """Whether sites had to close to keep the limit."""


def solve(problem: Problem, run: Run) -> None:
    """Capacitated-cable facility location, after Ravi and Sinha (2001), §2 and §3, and Zheng et al. (2006).

    With one kind of truck, paid by distance alone, the plan costs at most the sum of the factors of its
    facility phase and its Steiner phase; the first counts twice if demand is not split (§2.7). Each factor
    is the better of the part's worst case, 1.52 and 2, and its proven gap on this input. With several kinds
    it runs for each and keeps the best. The time is that of the two phases: merging is near linear. What
    breaks a rule that the papers do not know is shipped direct, and then no factor is claimed.
    """
    if (incumbent := started(problem, run)) is None:
        return
    if not (classic := problem.classic):
        incumbent.offer(incumbent.direct)
    problem, graph = problem.relaxed, spanning_graph(problem)
    locator, trucks = incumbent.locator, problem.trucks
    cheapest, *others = np.argsort(trucks.full_rate, kind="stable").tolist()
    graph = with_cheapest_feeds(problem, graph, locator)
    result = merge(problem, graph, locator, cheapest, run, prove=True)
    completed = locator.complete and not run.done
    incumbent.offer(result.solution)
    for kind in others:
        if not run.done:
            incumbent.offer(merge(problem, graph, locator, kind, run).solution)
    tree_bound = steiner_bound(problem, graph, locator, run)
    run.figures.append(Figure("facility_bound", "Facility lower bound", result.location.bound, "{money}"))
    run.figures.append(Figure("steiner_bound", "Steiner tree lower bound", tree_bound, "{money}"))
    run.factor, run.guarantee = _guarantee(problem, result, tree_bound, completed) if classic else _BEYOND
    run.raise_bound(max(result.location.bound, tree_bound))


def merge(
    problem: Problem, graph: Graph, locator: Locator, kind: int, run: Run, prove: bool = False
) -> Merged:
    """All four phases, as if `kind` were the only truck. The lanes then take the cheapest mix."""
    capacity, rate = problem.trucks.capacity[kind], problem.trucks.truck_rate[kind]
    weights = problem.demand * problem.trucks.full_rate[kind]
    start = locator.greedy(weights, problem.avoidable_cost, run)
    with run.part(run.remaining / 3) as part:
        location = locator.locate(weights, part, start, prove)
    forest = _forest_within_limit(problem, graph, rate, location.opened, run)[0]
    forest_cost = problem.required_cost + problem.avoidable_cost[forest.opened].sum() + rate * forest.length
    solution = merged(problem, forest, location.opened, capacity)
    closed_sites = bool(solution.opened.sum() > problem.max_sites)
    if closed_sites:
        solution = merged(problem, _forest_at(problem, graph, location.opened), location.opened, capacity)
    return Merged(solution, location, float(forest_cost), closed_sites)


def with_cheapest_feeds(problem: Problem, graph: Graph, locator: Locator) -> Graph:
    """Adds each client's lane to the site that is cheapest for it alone, which the factor 2 relies on."""
    if graph.exhaustive:
        return graph
    alone = locator.distances * problem.trucks.truck_rate.min() + problem.avoidable_cost[locator.sites]
    feeds = problem.site_places[locator.sites[alone.argmin(axis=1)]]
    return with_lanes(problem, graph, feeds, problem.client_places)


def steiner_bound(problem: Problem, graph: Graph, locator: Locator, run: Run) -> float:
    """No forest that joins the clients to sites costs less (Lemmas 2 and 6)."""
    rate, bound = float(problem.trucks.truck_rate.min()), 0.0
    if graph.exhaustive or (locator.complete and not run.done):
        forest = steiner_forest(problem, graph, problem.client_places, rate, problem.avoidable_cost)
        bound = forest.spanning_cost / 2
    if is_affordable(problem, graph):
        surcharge = _forest_within_limit(problem, graph, rate, None, run)[1]
        bound = max(bound, ascend(relaxation_of(problem, graph), rate, 0.0, run, surcharge)[0])
    return problem.required_cost + bound


def _forest_at(problem: Problem, graph: Graph, opened: Bools) -> Forest:
    return steiner_forest(problem, graph, problem.client_places, 1.0, np.where(opened, 0.0, np.inf))


def _forest_within_limit(
    problem: Problem, graph: Graph, rate: float, allowed: Bools | None, run: Run
) -> tuple[Forest, float]:
    """§3: the least surcharge on opening at which the forest keeps the site limit, and that forest.

    If none is found, the forest is rooted at the sites `allowed`.
    """

    def grown(surcharge: float) -> tuple[Forest, bool]:
        opening: Floats = problem.avoidable_cost + surcharge * ~problem.required
        forest = steiner_forest(problem, graph, problem.client_places, rate, opening)
        return forest, (forest.opened | problem.required).sum() <= problem.max_sites

    best, fits = grown(0.0)
    if fits:
        return best, 0.0
    if allowed is not None:
        best = _forest_at(problem, graph, allowed)
    low, high, trial = 0.0, 0.0, (rate * best.length + problem.avoidable_cost.mean()) / 100 or 1.0
    for _ in range(_BISECTIONS):
        if run.done:
            break
        forest, fits = grown(trial)
        best, low, high = (forest, low, trial) if fits else (best, trial, high)
        trial = (low + high) / 2 if high else 5 * trial
    return best, high


def _guarantee(
    problem: Problem, result: Merged, tree_bound: float, completed: bool
) -> tuple[float | None, str]:
    if len(problem.trucks.capacity) > 1 or problem.trucks.load_rate.any():
        return None, "No factor holds: it needs one kind of truck, with no cost per load."
    if result.closed_sites:
        return None, "No factor holds: sites had to close to keep max_sites."
    facility = _ratio(result.location.cost, result.location.bound)
    if completed and not problem.limited:
        facility = min(facility, _GREEDY_FACTOR)
    tree, times = _ratio(result.forest_cost, tree_bound), 1 if problem.split else 2
    if np.isinf(facility + tree):
        return None, "No factor holds: one of the two phases ended without a lower bound."
    twice = "" if problem.split else ", counted twice since demand is not split,"
    text = (
        f"The factor is the sum of {facility:.2f} for the sites{twice} and {tree:.2f} for the Steiner tree."
    )
    return times * facility + tree, text


def _ratio(cost: float, bound: float) -> float:
    return 1.0 if cost <= bound else cost / bound if bound > 0 else np.inf
