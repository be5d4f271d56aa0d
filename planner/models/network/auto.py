"""The default method."""

from planner.engine.run import Run
from planner.models.network import mip
from planner.models.network.arrays import Problem


def solve(problem: Problem, run: Run) -> None:
    mip.solve(problem, run)
