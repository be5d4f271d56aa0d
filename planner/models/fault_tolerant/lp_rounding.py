"""Yan and Chrobak's Algorithm LPR."""

import numpy as np

from planner.engine.run import Run
from planner.models.fault_tolerant.problem import Problem
from planner.models.fault_tolerant.rounding import round_relaxation


def solve(problem: Problem, run: Run) -> None:
    """Fault-tolerant placement by rounding the linear program, clients in the order of their multipliers.

    At most 4 times the program's value for metric distances. One linear program, then at most one round
    for each client, whatever the number of connections (Yan and Chrobak 2011, §2.1).
    """
    round_relaxation(problem, run, 4.0, lambda lp: [(np.ones(len(lp.site), dtype=bool), lp.multipliers)])
