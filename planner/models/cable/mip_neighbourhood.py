"""Large neighbourhood search (Shaw 1998) by integer program. It never makes a plan dearer."""

import numpy as np

from planner.engine.highs import solve_program
from planner.engine.run import Run
from planner.models.cable.formulation import FlowProgram
from planner.models.cable.graph import Graph
from planner.models.cable.incumbent import CableIncumbent
from planner.models.cable.mip import PROVING
from planner.models.cable.shortest_paths import distance_matrix
from planner.models.cable.solution import Solution
from planner.models.cable.tuning import MIP


def solve_neighbourhood(
    incumbent: CableIncumbent, graph: Graph, client: int, run: Run, seconds: float
) -> None:
    """Reroutes the clients nearest to `client`, over the lanes in use upstream and new ones close by."""
    problem, solution = incumbent.problem, incumbent.solution()
    distance = distance_matrix(problem.relaxed, problem.client_places[[client]], np.arange(problem.size))[0]
    clients = np.argsort(distance[problem.client_places], kind="stable")[: MIP.neighbours]
    near = np.zeros(problem.size, dtype=bool)
    near[np.argsort(distance)[: MIP.places_around * (1 if problem.roads is None else 6)]] = True
    near[problem.client_places[clients]] = True
    passing = Solution(problem, [route for route in solution.routes if near[route.places].any()])
    starts = near.copy()
    starts[problem.site_places[passing.sites]] = True
    tails, heads, _ = graph.arcs
    new, freed = starts[tails] & near[heads], set(clients.tolist())
    model = FlowProgram(
        np.append(tails[new], passing.flows.tails),
        np.append(heads[new], passing.flows.heads),
        clients,
        Solution(problem, [route for route in solution.routes if route.client not in freed]),
        passing,
    )
    with run.part(seconds, gap=1e-6) as part:
        found = solve_program(
            model.program([]),
            part,
            start=model.values_of(solution),
            mip_feasibility_tolerance=MIP.tolerances[0],
            **PROVING,
        )
    if found.values is not None:
        incumbent.offer(model.solution_of(found.values))
