"""The incumbent of a search: its best solution so far, and the cutoff that follows from it."""

import math
import threading
from collections.abc import Callable
from typing import Generic, TypeVar

from planner.domain.arrays import Floats
from planner.engine.run import Draft, Run

Solution = TypeVar("Solution")

_SHARE_OF_GAP = 0.9
"""A search prunes a little inside the wanted gap, so that its last bound is sure to close it."""
_ROUNDING = 1e-10
_FINEST = 5e-14


class Incumbent(Generic[Solution]):
    """Passes each better solution on to `run`. Safe to use from several threads.

    A model subclasses it with an `offer` that costs a solution and calls `keep`.
    """

    def __init__(self, run: Run, describe: Callable[[Solution], Draft]) -> None:
        self.run, self._describe = run, describe
        self.solution: Solution | None = None
        self.cost = math.inf
        self.lock = threading.RLock()
        """Hold it to read the solution and offer a change of it in one step."""

    def keep(self, solution: Solution, cost: float, charges: Floats | None = None) -> bool:
        """Keeps `solution`, which must not change afterwards, if it beats this incumbent; ties do not.

        `charges` are as in `Run.offer`.
        """
        with self.lock:
            if better := self.run.offer(cost, lambda: self._describe(solution), charges) or (
                cost < self.cost * (1 - 1e-12)  # another search on this run may hold a better one
            ):
                self.solution, self.cost = solution, cost
        return better

    def cutoff(self, whole_numbers: bool = False) -> float:
        """A bound this high shows that nothing is worth finding. `whole_numbers`: every cost is one."""
        cutoff = cutoff_below(self.cost, self.run)
        if whole_numbers and cutoff < math.inf:
            return min(cutoff, math.ceil(cutoff) - 1 + 3 * _ROUNDING * (cutoff + 1))
        return cutoff


def cutoff_below(cost: float, run: Run) -> float:
    """What a solution must undercut, beside one of this `cost`, to matter at the run's gap."""
    ordinary = 1 - run.outsized / run.cost if run.outsized else 1.0
    return cost * (1 - max(_SHARE_OF_GAP * run.effective_gap, _ROUNDING * ordinary, _FINEST))


def rounded_up(bound: float) -> float:
    """The bound that follows from `bound` if every cost is a whole number."""
    return max(bound, math.ceil(bound - _ROUNDING * (abs(bound) + 1))) if math.isfinite(bound) else bound
