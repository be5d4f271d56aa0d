"""The whole case as one integer program: plain as a baseline, or with cuts to finish a search."""

from typing import Any

import numpy as np

from planner.domain.arrays import Ints
from planner.domain.errors import Notice
from planner.domain.plan import relative_gap
from planner.engine.highs import solve_program
from planner.engine.run import Run
from planner.models.cable.formulation import FlowProgram
from planner.models.cable.graph import Graph, graph_of
from planner.models.cable.incumbent import CableIncumbent, started
from planner.models.cable.problem import Problem
from planner.models.cable.shortest_paths import distance_matrix
from planner.models.cable.solution import Solution
from planner.models.cable.tuning import MIP

# The search supplies the solutions, so HiGHS need only prove.
PROVING: dict[str, Any] = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 1,
}


def solve(problem: Problem, run: Run) -> None:
    """Ravi and Sinha's (2001) program of §2.6, in HiGHS. Exact, in exponential time.

    It has a column for each client and lane. Until HiGHS finds better, the plan is to ship direct.
    """
    if (incumbent := started(problem, run, compiled=False)) is None:
        return
    incumbent.offer(incumbent.direct)
    graph = graph_of(problem)
    if column_count(problem, graph) > MIP.most_columns:
        text = (
            "This case is too large for the integer program, so the plan ships direct. Use the method auto."
        )
        run.notices.append(Notice(text))
        return
    solve_whole(incumbent, graph, run, plain=True)


def column_count(problem: Problem, graph: Graph) -> float:
    return 2 * len(graph.low) * len(problem.demand) if graph.exhaustive else np.inf


def solve_whole(incumbent: CableIncumbent, graph: Graph, run: Run, plain: bool = False) -> None:
    """Stops the incumbent's run if nothing is left to find. `plain`: without cuts, start or tuning."""
    for tolerance in MIP.tolerances:
        if not _solved_at(tolerance, incumbent, graph, run, plain):
            return
        # Beside an outsized opening cost, the run's own stop may wait for more digits than HiGHS has.
        if relative_gap(incumbent.cost, incumbent.run.bound) <= incumbent.run.gap:
            incumbent.run.stop()
            return


def _solved_at(tolerance: float, incumbent: CableIncumbent, graph: Graph, run: Run, plain: bool) -> bool:
    problem, (tails, heads, _), known = incumbent.problem, graph.arcs, incumbent.solution()
    model = FlowProgram(tails, heads, np.arange(len(problem.demand)), Solution(problem, []), known)
    program = model.program(None if plain else _cut_sets(problem))
    found = solve_program(
        program,
        run,
        start=None if plain else model.values_of(known),
        on_solution=lambda values: incumbent.offer(model.solution_of(values)),
        on_bound=lambda bound: incumbent.run.raise_bound(bound * model.scale),
        mip_feasibility_tolerance=tolerance,
        # Presolve may cut off the optimum where a coefficient is about as small as the tolerance.
        presolve="off" if np.abs(program.matrix.data).min(initial=1) < 100 * MIP.tolerances[0] else "choose",
        **({} if plain else PROVING),
    )
    return found.status == "optimal"


def _cut_sets(problem: Problem) -> list[Ints]:
    """Every set of a few clients, or the nearest ones around each; with and without the places between."""
    clients, everywhere = problem.client_places, np.arange(problem.size)
    distances = distance_matrix(problem.relaxed, clients, everywhere)
    if len(clients) <= MIP.all_cuts_up_to:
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
