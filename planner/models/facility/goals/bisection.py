"""The least limit, on sites or on distance, under which there is a plan."""

from collections.abc import Callable
from typing import Protocol

from planner.engine.run import Run

_FIRST_SECONDS = 0.5


class Ladder(Protocol):
    """The limits that are worth a try. Those below `low` allow no plan, and `high` does."""

    @property
    def low(self) -> float: ...
    @property
    def high(self) -> float: ...

    def between(self, low: float, high: float) -> float:
        """A limit from `low` to below `high`."""

    def above(self, limit: float) -> float:
        """The next limit that allows more."""


def bisect(ladder: Ladder, decide: Callable[[float, float], bool | None], run: Run) -> None:
    """`decide(limit, seconds)` moves an end of the ladder, or gives None if the time does not suffice.

    An undecided limit parts the search in two: plans are sought above it and proofs below it. Then all begins
    again with more time, so that one hard limit never holds up both ends.
    """
    seconds = _FIRST_SECONDS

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
