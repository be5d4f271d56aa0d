"""The plain integer program in HiGHS, kept as a baseline."""

from functools import partial

import numpy as np

from planner.domain.errors import Infeasible, InputError
from planner.domain.goal import COST
from planner.engine.run import Run
from planner.models.facility.formulation import Formulation
from planner.models.facility.goals import programs
from planner.models.facility.goals.search import pursue
from planner.models.facility.infeasibility import clash
from planner.models.facility.problem import Problem
from planner.models.facility.solution import offer, served_by_cheapest
from planner.models.siting.exact import solve_formulation

_MOST_PAIRS = 10_000_000


def solve(problem: Problem, run: Run) -> None:
    """Facility location with a variable and a linking row for each pair (Balinski 1965).

    Exact; exponential in the worst case, and its memory grows with sites × clients.
    """
    if (pairs := len(problem.sites.usable) * len(problem.clients)) > _MOST_PAIRS:
        raise InputError(
            f"The method mip needs a variable for each of the {pairs:,} pairs of a site and a client, and "
            f"takes at most {_MOST_PAIRS:,}. Use the method auto."
        )
    if run.goal is not COST or problem.has_side_rules:
        pursue(problem, run, programs.PROGRAMS)
        return
    outcome = solve_formulation(Formulation(problem), run, partial(offer, problem, run), run.raise_bound)
    if outcome.infeasible:
        raise Infeasible(clash(problem, run))
    if run.describe is None and not problem.capacitated:
        _offer_any_plan(problem, run)


def _offer_any_plan(problem: Problem, run: Run) -> None:
    """For a run that ended before HiGHS had one: as few sites as allowed, or as many."""
    sites = problem.sites
    ranked = sites.usable[np.lexsort((sites.opening_cost[sites.usable], ~sites.required[sites.usable]))]
    fewest = max(sites.min_sites, int(sites.required.sum()), min(1, sites.max_sites))
    for count in (fewest, sites.max_sites):
        if solution := served_by_cheapest(problem, ranked[:count]):
            offer(problem, run, solution)
