"""The plain integer program in HiGHS, kept as a baseline."""

from contextlib import suppress
from functools import partial

import numpy as np

from planner.domain.errors import InputError
from planner.engine.run import Run
from planner.models.fault_tolerant.formulation import formulate
from planner.models.fault_tolerant.instance import GrowingPlacement
from planner.models.fault_tolerant.level_formulation import LevelFormulation, options_of
from planner.models.fault_tolerant.offering import offer_last_resort, offer_solution, settle_without_clients
from planner.models.fault_tolerant.problem import Problem, no_plan
from planner.models.fault_tolerant.tuning import Tuning
from planner.models.siting.candidate_lists import Cancelled
from planner.models.siting.exact import solve_formulation


def solve(problem: Problem, run: Run) -> None:
    """Program (1) of Yan and Chrobak (2011), with whole facilities and the scenario's limits.

    With a failure chance, capacities or handling, it has a variable for each level of choice too.

    Exact; exponential in the worst case, and its memory grows with sites × clients.
    """
    if settle_without_clients(problem, run):
        return
    if (pairs := len(problem.sites.usable) * len(problem.clients)) > Tuning.most_pairs:
        raise InputError(
            f"The method mip takes at most {Tuning.most_pairs:,} pairs of a site and a client, and there are "
            f"{pairs:,}. Use the method auto."
        )
    with suppress(Cancelled):
        lists = GrowingPlacement(problem, run, len(problem.sites.usable), layered=False).instance
        if problem.nearest_first and np.isnan(problem.chance):
            formulate(lists).solve(problem, run)
        else:
            options = options_of(problem, lists)
            whole = LevelFormulation(problem, lists, options, np.ones(len(options.cost), dtype=bool))
            if solve_formulation(
                whole, run, partial(offer_solution, problem, run), run.raise_bound
            ).infeasible:
                raise no_plan(problem)
    offer_last_resort(problem, run)
