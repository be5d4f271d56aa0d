"""The default method: a good plan at once, then better plans and bounds until the best is proven."""

from contextlib import suppress

from planner.engine.run import Run
from planner.models.facility.uncapacitated.set_cover import TooFewSites
from planner.models.network import mip, one_tier
from planner.models.network.arrays import Problem
from planner.models.network.incumbent import NetworkIncumbent
from planner.models.network.instance import instance_of
from planner.models.network.search import Search
from planner.models.network.tuning import Tuning


def solve(problem: Problem, run: Run) -> None:
    """Lagrangian branch and bound on which places open, with flows by sifting and HiGHS for what is left.

    Exact given time, and every plan carries a valid bound. It leaves the bound's multipliers in `run.hints`,
    and begins from the open places and multipliers of `run.start`.
    """
    incumbent = NetworkIncumbent(problem, run)
    if not len(problem.orders) or not problem.domain.may[problem.plants :].any():
        mip.solve(problem, run)
    elif one_tier.is_one_tier(problem):
        with suppress(TooFewSites):
            one_tier.solve(problem, run)
    elif instance := instance_of(problem, lambda: run.done):
        Search(instance, incumbent).search()
    if not run.done and (run.describe is None or mip.size_of(problem, problem.domain) <= Tuning.leaf_up_to):
        mip.finish(incumbent, run)
