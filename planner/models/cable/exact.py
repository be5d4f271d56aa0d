"""Solves a small case, or the routes of a few neighbours in a large one, as an integer program."""

from typing import Any

import numpy as np

from planner.domain.arrays import Ints
from planner.domain.plan import relative_gap
from planner.engine.highs import solve_program
from planner.engine.run import Run
from planner.models.cable.graph import Graph
from planner.models.cable.incumbent import Incumbent
from planner.models.cable.problem import Problem
from planner.models.cable.program import FlowProgram, whole_program
from planner.models.cable.reach import distance_matrix
from planner.models.cable.routing import Routing

_SMALL_COLUMNS = 16_000
_TINY_COLUMNS = 200
_ALL_CUTS_UP_TO = 9
NEIGHBOURS = 7
_PLACES_AROUND = 14
_TOLERANCES = (1e-8, 1e-10)
"""HiGHS is surer at the first. It gets the second if it has used the first to overload a truck."""
# The search supplies the solutions, so HiGHS need only prove.
_PROVING: dict[str, Any] = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 1,
}


def is_small(problem: Problem, graph: Graph, columns: int = _SMALL_COLUMNS) -> bool:
    return graph.exhaustive and 2 * len(graph.low) * len(problem.demand) <= columns


def is_tiny(problem: Problem, graph: Graph) -> bool:
    return is_small(problem, graph, _TINY_COLUMNS)


def solve_whole(incumbent: Incumbent, graph: Graph, run: Run, plain: bool = False) -> None:
    """Stops the incumbent's run if nothing is left to find. `plain`: without cuts, start or tuning."""
    for tolerance in _TOLERANCES:
        if not _solved_at(tolerance, incumbent, graph, run, plain):
            return
        # Beside an outsized opening cost, the run's own stop may wait for more digits than HiGHS has.
        if relative_gap(incumbent.cost, incumbent.run.bound) <= incumbent.run.gap:
            incumbent.run.stop()
            return


def _solved_at(tolerance: float, incumbent: Incumbent, graph: Graph, run: Run, plain: bool) -> bool:
    problem, (tails, heads, _), known = incumbent.problem, graph.arcs, incumbent.routing()
    model = whole_program(problem, tails, heads, known)
    found = solve_program(
        model.program(None if plain else _cut_sets(problem)),
        run,
        start=None if plain else model.values_of(known),
        on_solution=lambda values: incumbent.offer(model.routing_of(values)),
        on_bound=lambda bound: incumbent.run.raise_bound(bound * model.scale),
        mip_feasibility_tolerance=tolerance,
        **({} if plain else _PROVING),
    )
    return found.status == "optimal"


def solve_neighbourhood(
    incumbent: Incumbent, graph: Graph, client: int, run: Run, seconds: float = 1.0
) -> None:
    """Reroutes the clients nearest to `client`, over the lanes in use upstream and new ones close by."""
    problem, routing = incumbent.problem, incumbent.routing()
    distance = distance_matrix(problem, problem.client_places[[client]], np.arange(problem.size))[0]
    clients = np.argsort(distance[problem.client_places], kind="stable")[:NEIGHBOURS]
    near = np.zeros(problem.size, dtype=bool)
    near[np.argsort(distance)[: _PLACES_AROUND * (1 if problem.roads is None else 6)]] = True
    near[problem.client_places[clients]] = True
    passing = Routing(problem, [route for route in routing.routes if near[route.places].any()])
    starts = near.copy()
    starts[problem.site_places[passing.sites]] = True
    tails, heads, _ = graph.arcs
    new, freed = starts[tails] & near[heads], set(clients.tolist())
    model = FlowProgram(
        problem,
        np.append(tails[new], passing.flows.tails),
        np.append(heads[new], passing.flows.heads),
        clients,
        Routing(problem, [route for route in routing.routes if route.client not in freed]),
        passing,
    )
    with run.part(seconds, gap=1e-6) as part:
        found = solve_program(
            model.program([]),
            part,
            start=model.values_of(routing),
            mip_feasibility_tolerance=_TOLERANCES[0],
            **_PROVING,
        )
    if found.values is not None:
        incumbent.offer(model.routing_of(found.values))


def _cut_sets(problem: Problem) -> list[Ints]:
    """Every set of a few clients, or the nearest ones around each; with and without the places between."""
    clients, everywhere = problem.client_places, np.arange(problem.size)
    distances = distance_matrix(problem, clients, everywhere)
    if len(clients) <= _ALL_CUTS_UP_TO:
        bits = 1 << np.arange(len(clients))
        groups = [np.flatnonzero(bits & mask) for mask in range(1, 1 << len(clients))]
    else:
        orders = np.argsort(distances[:, clients], axis=1)
        groups = [order[:count] for order in orders for count in range(1, len(clients) + 1)]
    closest, others = distances.argmin(axis=0), np.setdiff1d(everywhere, clients)
    junctions, sets = np.setdiff1d(others, problem.site_places), set()
    for group in groups:
        for added in (others[:0], junctions, others):
            sets.add(frozenset([*clients[group].tolist(), *added[np.isin(closest[added], group)].tolist()]))
    return [np.array(places) for places in sorted(map(sorted, sets))]
