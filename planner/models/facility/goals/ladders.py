"""The two goals that make a limit as tight as it can be, by bisection (Daskin 1995). Exact, given time."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from planner.engine.run import Run
from planner.models.facility.goals.incumbent import GoalIncumbent
from planner.models.facility.goals.stand_ins import with_most_sites, within
from planner.models.facility.goals.tuning import Tuning
from planner.models.facility.problem import Problem
from planner.models.siting.pairs import REACH_TOLERANCE

_MOST_LISTED = 4_000_000
_JUST = 1 + 4 * REACH_TOLERANCE


class Ladder(ABC):
    """The limits that are worth a try. Those below `low` allow no plan, and `high` does."""

    def __init__(self, best: GoalIncumbent) -> None:
        self.best = best

    @property
    def low(self) -> float:
        return self.best.run.value_bound or 0.0

    @property
    def high(self) -> float:
        return self.best.value

    @abstractmethod
    def between(self, low: float, high: float) -> float:
        """A limit from `low` to below `high`."""

    @abstractmethod
    def above(self, limit: float) -> float:
        """The next limit that allows more."""


def bisect(ladder: Ladder, decide: Callable[[float, float], bool | None], run: Run) -> None:
    """`decide(limit, seconds)` moves an end of the ladder, or gives None if the time does not suffice.

    An undecided limit parts the search in two: plans are sought above it and proofs below it. Then all begins
    again with more time, so that one hard limit never holds up both ends.
    """
    seconds = Tuning.first_rung_seconds

    def unsettled() -> bool:
        return not run.done and ladder.low < ladder.high * (1 - run.gap / 2)

    while unsettled():
        floor, ceiling, spare = ladder.low, ladder.high, 2
        while unsettled() and spare and (floor := max(floor, ladder.low)) < ladder.high:
            if decide(limit := ladder.between(floor, ladder.high), seconds) is None:
                floor, ceiling, spare = ladder.above(limit), min(ceiling, limit), spare - 1
        spare = 1
        while unsettled() and spare and ladder.low < (ceiling := min(ceiling, ladder.high)):
            if decide(limit := ladder.between(ladder.low, ceiling), seconds) is None:
                spare -= 1
        seconds *= 2


class SiteLadder(Ladder):
    def __init__(self, best: GoalIncumbent) -> None:
        super().__init__(best)
        best.run.bound_value(fewest_conceivable(best.problem))

    def limited(self, limit: float) -> Problem:
        return with_most_sites(self.best.problem, int(limit))

    def between(self, low: float, high: float) -> float:
        return (low + high - 1) // 2

    def above(self, limit: float) -> float:
        return limit + 1


class DistanceLadder(Ladder):
    """Its rungs are the distances that occur, or any number where those are too many to list."""

    def __init__(self, best: GoalIncumbent) -> None:
        super().__init__(best)
        problem, self._rungs = best.problem, None
        if len(problem.sites.usable) * len(problem.clients) <= _MOST_LISTED:
            self._rungs = np.unique(problem.pairs.distances.block(problem.sites.usable, problem.clients))
        if len(problem.clients) and len(problem.sites.usable):
            best.run.bound_value(
                problem.pairs.distances.nearest(1, problem.sites.usable, problem.clients)[1].max()
            )
        best.run.bound_value(0.0)

    def limited(self, limit: float) -> Problem:
        return within(self.best.problem, limit)

    def between(self, low: float, high: float) -> float:
        if self._rungs is not None:
            first, last = np.searchsorted(self._rungs, [low, high / _JUST])
            if first < last:
                return float(self._rungs[(first + last - 1) // 2])
        return (low + high) / 2 if low < 0.999 * high and self._rungs is None else high / _JUST

    def above(self, limit: float) -> float:
        if self._rungs is None:
            return limit * _JUST**2
        at = np.searchsorted(self._rungs, limit, "right")
        return float(self._rungs[at]) if at < len(self._rungs) else math.inf


def fewest_conceivable(problem: Problem) -> int:
    """By statuses, min_sites and capacities."""
    sites, groups = problem.sites, problem.sites.groups
    needed = max(problem.needed_near, problem.demand[problem.compulsory].sum()) * (1 - 1e-7)
    holding = np.searchsorted(np.cumsum(np.sort(problem.site_capacity)[::-1]), needed) + 1 if needed else 0
    forced = sites.required.sum() + (groups.required & (groups.opened(sites.required) == 0)).sum()
    return int(max(sites.min_sites, forced, holding))
