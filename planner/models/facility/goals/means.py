"""What a method brings to the pursuit of a goal."""

from collections.abc import Callable
from typing import NamedTuple

from planner.engine.run import Run
from planner.models.facility.goals.incumbent import GoalIncumbent
from planner.models.facility.problem import Problem
from planner.models.facility.solution import Solution

Search = Callable[[Problem, Run, Solution | None], None]
"""Reports on a stand-in to the run, or raises Infeasible. It may begin from the solution, of any problem."""


class Means(NamedTuple):
    least_cost: Search
    any_plan: Search
    """It need not look at costs, and is stopped at its first plan."""
    head_start: Callable[[GoalIncumbent], None] = lambda _: None
    """Plans and bounds by a way of the goal's own. It may settle the matter."""
