"""Jain and Vazirani's primal-dual method."""

import numpy as np

from planner.engine.run import Run
from planner.models.facility.approximation.method import Attempt, Claim, approximate
from planner.models.facility.approximation.pruning import independent_sites
from planner.models.facility.approximation.reduction import Reduction, modular_sites
from planner.models.facility.problem import Problem
from planner.models.facility.solution import Solution


def solve(problem: Problem, run: Run) -> None:
    """Facility location as in Uhl (2010), §4, with the variants of §6, in O(m log m) for m pairs.

    On metric distances the plan costs at most 3 times the sum of its duals, with any demands, penalties and
    handling costs; 9 times if distances are squared; and one time more with modular capacities. The duals
    are a lower bound on any input.
    """
    squared, modular = problem.pairs.squared, bool(np.any(modular_sites(problem)))
    base = 9 if squared else 3

    def prepare(part: Run) -> Attempt:
        # Opening is paid `base` times over by the duals, so these shares pay each facility equally.
        reduction = Reduction(problem, part, base / (base + 1), 1 / (base + 1))

        def attempt(toll: float) -> Solution | None:
            uflp, dual = reduction.bounding_ascent(toll)
            return reduction.solution(uflp, dual, independent_sites(uflp, dual))

        return attempt

    variant = " with modular capacities" if modular else ""
    reason = f"Jain and Vazirani's factor for {'squared ' * squared}metric distances{variant}"
    approximate(problem, run, prepare, Claim(base + modular, reason))
