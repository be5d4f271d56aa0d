"""The best tours so far, and their saving against no reloads."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from planner.domain.arrays import Floats, Ints
from planner.domain.plan import Figure
from planner.engine.incumbent import Incumbent
from planner.engine.run import Run
from planner.models.robot.problem import Problem
from planner.models.robot.results import describe
from planner.models.robot.tours import Tours, as_listed, carried_over, cost_of
from planner.models.robot.tree_paths import TreePaths
from planner.models.robot.tuning import SizeLimits


class TourIncumbent(Incumbent[Tours]):
    def __init__(self, problem: Problem, run: Run) -> None:
        super().__init__(run, partial(describe, problem))
        self.problem = problem
        self.lengths: Callable[[Ints, Ints], Floats] = problem.lengths
        self._plain_cost = math.inf

    def offer(self, tours: Tours) -> None:
        cost = cost_of(self.problem, tours, self.lengths)
        with self.lock:
            self.keep(tours, cost)
            self._update_saving(math.inf if tours.reloads else cost)

    def compare_with(self, plain: Tours) -> None:
        """Counts tours without reloads towards the saving only."""
        with self.lock:
            self._update_saving(cost_of(self.problem, plain, self.lengths))

    def offer_earlier(self, reloads: bool) -> None:
        """Offers the plan from before an edit if it still does every job, so that it wins ties.

        One with reloads has its turn after the search without them, which it might otherwise end.
        """
        if self.run.start is not None:
            tours = carried_over(self.problem, self.run.start)
            if len(tours.load) - tours.reloads == len(self.problem.job) and reloads == (tours.reloads > 0):
                self.offer(tours)

    def _update_saving(self, plain_cost: float) -> None:
        self._plain_cost = min(self._plain_cost, plain_cost)
        self.run.figures[:] = saving_figures(self.problem, self.run.cost, self._plain_cost)


def saving_figures(problem: Problem, value: float, plain: float) -> list[Figure]:
    """Nothing if no place is a reload station, or no `plain` plan without reloads is known."""
    if plain == math.inf or not problem.permitted_stations.any():
        return []
    saving = 1 - value / plain if value < plain * (1 - 1e-9) else 0.0
    return [Figure("saving", "Saving against no reloads", saving, "%")]


@contextmanager
def incumbent_of(problem: Problem, run: Run) -> Iterator[TourIncumbent]:
    """An incumbent that leaves the run with a plan, however early the time ran out."""
    incumbent = TourIncumbent(problem, run)
    if not len(problem.job):
        incumbent.offer(as_listed(problem))
    yield incumbent
    if incumbent.solution is None:
        if (
            problem.roads is not None
            and problem.roads.graph.nnz * len(problem.job) > SizeLimits.searched_links
        ):
            problem = replace(problem, roads=TreePaths(problem.roads))
        TourIncumbent(problem, run).offer(as_listed(problem))
