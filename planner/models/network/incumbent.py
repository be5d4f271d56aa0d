"""The best solution so far."""

from functools import partial

from planner.engine.incumbent import Incumbent
from planner.engine.run import Run
from planner.models.network.arrays import Problem
from planner.models.network.results import describe
from planner.models.network.solution import Solution, priced


class NetworkIncumbent(Incumbent[Solution]):
    def __init__(self, problem: Problem, run: Run) -> None:
        super().__init__(run, partial(describe, problem))
        self.problem = problem

    def offer(self, solution: Solution) -> None:
        self.keep(solution, *priced(self.problem, solution))
