"""The best plan under any goal, and the way in which searches on stand-ins report to it."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from planner.domain.goal import COST
from planner.engine.run import Run
from planner.models.facility.problem import Problem
from planner.models.facility.solution import (
    Solution,
    Undescribed,
    charges_of,
    cost_of,
    describe,
    near_amount,
    value_of,
)
from planner.models.siting.checking import fits, meets


class GoalIncumbent:
    """Takes solutions from anywhere, and passes on those that keep every rule. Safe for several threads."""

    def __init__(self, problem: Problem, run: Run) -> None:
        self.problem, self.run = problem, run
        self.clock = run
        """Says when the present phase is over."""
        self.solution: Solution | None = None
        self.value, self.cost = math.inf, math.inf
        self._lock = threading.Lock()

    def offer(self, solution: Solution | None) -> bool:
        """Whether it keeps the rules."""
        problem, goal = self.problem, self.run.goal
        if solution is None or not obeys(problem, solution):
            return False
        if (cost := cost_of(problem, solution)) == math.inf:
            return False
        value = cost if goal is COST else value_of(problem, solution)
        with self._lock:
            if self.solution is None or goal.prefers(value, cost, self.value, self.cost):
                self.solution, self.value, self.cost = solution, value, cost
                if goal is COST:
                    self.run.offer(cost, lambda: describe(problem, solution), charges_of(problem, solution))
                else:
                    self.run.offer_value(value, cost, lambda: describe(problem, solution))
        return True


@contextmanager
def following(
    run: Run,
    on_solution: Callable[[Solution], object],
    on_bound: Callable[[float], object] = lambda _: None,
    enough: Callable[[], bool] = bool,
    seconds: float = math.inf,
    gap: float | None = None,
) -> Iterator[Run]:
    """A part of `run` for a search on a stand-in. It stops once the news is `enough`."""
    lock, heard = threading.Lock(), None

    def on_news() -> None:
        nonlocal heard
        with lock:
            if (latest := part.describe) is not None and latest is not heard:
                heard, draft = latest, latest()
                assert isinstance(draft, Undescribed) and draft.solution is not None
                on_solution(draft.solution)
            on_bound(min(part.bound, part.cost))
            if enough():
                part.stop()

    with run.part(seconds, gap) as part:
        part.on_news = on_news
        yield part


def obeys(problem: Problem, solution: Solution) -> bool:
    """For a solution of a relaxation, which uses only open sites."""
    sites, counts, load = problem.sites, solution.counts, solution.loads
    is_open, in_group = counts > 0, sites.groups.opened(counts > 0)
    return bool(
        sites.min_sites <= is_open.sum() <= sites.max_sites
        and is_open[sites.required].all()
        and ((sites.groups.required <= in_group) & (in_group <= 1)).all()
        and fits(load[is_open], problem.capacity[is_open] * counts[is_open]).all()
        and meets(load, problem.min_throughput * counts).all()
        and np.isfinite(problem.penalty[solution.unserved > 0]).all()
        and (not problem.needed_near or meets(near_amount(problem, solution), problem.needed_near))
    )
