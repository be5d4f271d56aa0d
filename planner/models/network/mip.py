"""The plain integer program in HiGHS: the general method, and a baseline."""

import math
from collections.abc import Callable

from planner.domain.errors import Infeasible, InputError
from planner.engine.run import Run
from planner.models.network.arrays import Domain, Problem
from planner.models.network.clash import clash
from planner.models.network.formulation import Formulation, all_options
from planner.models.network.incumbent import NetworkIncumbent
from planner.models.siting.exact import solve_formulation

MOST_LANES = 5_000_000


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
    """Searches `domain` for solutions that beat the incumbent. Returns a bound, at most its cost."""
    formulation = Formulation(incumbent.problem, all_options(incumbent.problem, domain.may), domain)
    bound = max(0.0, solve_formulation(formulation, run, incumbent.offer, on_bound, incumbent.cost).bound)
    if bound < math.inf:
        on_bound(bound)
    return bound
