"""The plain integer program in HiGHS, kept as a baseline."""

from contextlib import suppress

from planner.domain.errors import InputError
from planner.engine.run import Run
from planner.models.fault_tolerant.formulation import formulate
from planner.models.fault_tolerant.instance import GrowingPlacement
from planner.models.fault_tolerant.problem import Problem
from planner.models.fault_tolerant.solution import offer_last_resort, settle_without_clients
from planner.models.fault_tolerant.tuning import Tuning
from planner.models.siting.candidate_lists import Cancelled


def solve(problem: Problem, run: Run) -> None:
    """Program (1) of Yan and Chrobak (2011), with whole facilities and the scenario's limits.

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
        formulate(GrowingPlacement(problem, run, len(problem.sites.usable)).instance).solve(problem, run)
    offer_last_resort(problem, run)
