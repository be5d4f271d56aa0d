"""The best solution so far."""

from functools import partial

import numpy as np

from planner.engine.incumbent import Incumbent
from planner.engine.run import Run
from planner.models.network.arrays import Problem
from planner.models.network.results import describe
from planner.models.network.solution import Solution, cost_parts, is_sound


class NetworkIncumbent(Incumbent[Solution]):
    def __init__(self, problem: Problem, run: Run) -> None:
        super().__init__(run, partial(describe, problem))
        self.problem = problem

    def offer(self, solution: Solution) -> float:
        """Returns its cost, or infinity if it breaks a limit."""
        if not is_sound(self.problem, solution):
            return np.inf
        parts = cost_parts(self.problem, solution)
        cost = sum(parts.values())
        self.keep(solution, cost, np.append(self.problem.opening[solution.is_open], parts["penalty"]))
        return cost
