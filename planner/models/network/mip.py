"""The plain integer program in HiGHS: the general method, and a baseline."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from planner.domain.arrays import Floats
from planner.domain.errors import Infeasible, InputError
from planner.engine.highs import solve_program
from planner.engine.run import Run
from planner.models.network.arrays import Domain, Problem
from planner.models.network.clash import clash
from planner.models.network.formulation import Formulation, all_options
from planner.models.network.incumbent import NetworkIncumbent
from planner.models.siting.checking import CAPACITY_TOLERANCE

MOST_LANES = 5_000_000
_ROUNDING = 1e-15
"""The error of HiGHS's bound, as a share of the sum of all costs."""
_DEAREST = 1e4
"""Beside a known plan, no column need cost more than this many times as much."""


def solve(problem: Problem, run: Run) -> None:
    """Exact; exponential in the worst case, and its memory grows with places × clients × products."""
    finish(NetworkIncumbent(problem, run), run)


def finish(incumbent: NetworkIncumbent, run: Run) -> None:
    """Beats the incumbent or proves it best. Raises Infeasible if there is no plan."""
    problem = incumbent.problem
    if (lanes := size_of(problem, problem.domain)) > MOST_LANES:
        raise InputError(
            f"The integer program needs {lanes:,} variables for lanes and products, and takes at most "
            f"{MOST_LANES:,}. Use the method auto, or loosen the tightest limits."
        )
    if solve_exactly(incumbent, problem.domain, run, run.raise_bound) == math.inf:
        raise Infeasible(clash(problem, run))


def size_of(problem: Problem, domain: Domain) -> int:
    lanes = problem.lanes
    if not lanes.unlisted:
        return int(domain.may[lanes.rated_tails].sum()) * len(problem.products)
    return int(domain.may.sum()) * len(problem.orders.lines.amount)


def solve_exactly(
    incumbent: NetworkIncumbent,
    domain: Domain,
    run: Run,
    on_bound: Callable[[float], object] = lambda _: None,
) -> float:
    """Searches `domain` for solutions that beat the incumbent. Returns a bound, at most the incumbent's cost.

    If costs that the answer avoids have blurred the bound, HiGHS starts again with those cut down.
    """
    problem, bound = incumbent.problem, 0.0
    formulation = Formulation(problem, all_options(problem, domain.may), domain)
    program = formulation.builder.program()

    def take(values: Floats) -> None:
        incumbent.offer(formulation.solution(values))

    def prove(claimed: float) -> None:
        nonlocal bound
        bound = max(bound, min(claimed - error, incumbent.cost))
        on_bound(bound)

    while True:
        program = replace(program, cost=np.minimum(program.cost, _DEAREST * (incumbent.cost or 1.0)))
        error, gap = _ROUNDING * float(program.cost.sum()), incumbent.run.effective_gap
        found = solve_program(
            program,
            run,
            on_solution=take,
            on_bound=prove,
            objective_bound=incumbent.cost + error,
            mip_rel_gap=gap / 2,
            mip_feasibility_tolerance=CAPACITY_TOLERANCE,
        )
        if found.status == "infeasible":
            if incumbent.solution:
                prove(math.inf)
            return incumbent.cost
        blurred = program.cost.max(initial=0) > 2 * _DEAREST * (incumbent.cost or 1.0)
        if found.status == "stopped" or run.done or not (blurred or incumbent.run.effective_gap < gap):
            return bound
