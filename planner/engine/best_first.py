"""Best-first branch and bound (Land and Doig 1960): the open nodes, and the bound that they prove."""

import heapq
import itertools
import math
import threading
from collections.abc import Callable, Iterator
from typing import Generic, TypeVar

from planner.engine.run import Run

Node = TypeVar("Node")


class BestFirstSearch(Generic[Node]):
    """Hands out the node with the least bound, until none is below `cutoff()`. Exact if it runs to the end.

    The caller's `expand(bound, node)` calls `add` for each child, or for the node again if it was
    interrupted, and `settle` for what it will not search further. `on_bound` hears the least bound of all
    that is open or settled. What `expand` drops is in neither: cap that bound by the cutoff, or by the
    incumbent's cost if nothing cheaper is ever dropped. Several threads may call `step`.

    Beyond `most_waiting` nodes it goes depth first, which stops the heap from growing.
    """

    def __init__(
        self,
        cutoff: Callable[[], float],
        on_bound: Callable[[float], object],
        most_waiting: float = math.inf,
        newest_first: bool = True,
    ) -> None:
        self._cutoff, self._on_bound, self._most_waiting = cutoff, on_bound, most_waiting
        self._tickets = itertools.count(0, -1 if newest_first else 1)
        self._heap: list[tuple[float, int, Node]] = []
        self._stack: list[tuple[float, int, Node]] = []
        self._in_hand: dict[int, float] = {}
        self._settled = math.inf
        self._lock = threading.Lock()

    def __len__(self) -> int:
        return len(self._heap) + len(self._stack)

    @property
    def exhausted(self) -> bool:
        with self._lock:
            return not self._in_hand and self._least_waiting() >= self._cutoff()

    def add(self, bound: float, node: Node, dive: bool = False) -> None:
        """With `dive`, the node comes next whatever its bound."""
        with self._lock:
            entry = bound, next(self._tickets), node
            if dive or len(self._heap) >= self._most_waiting:
                self._stack.append(entry)
            else:
                heapq.heappush(self._heap, entry)

    def settle(self, bound: float) -> None:
        """Records that a part which is searched no further holds nothing below `bound`."""
        with self._lock:
            self._settled = min(self._settled, bound)

    def report(self, in_hand: float | None = None) -> None:
        """Passes on the bound. Within `expand`, `in_hand` is a better bound for the node being expanded."""
        with self._lock:
            if in_hand is not None:
                self._in_hand[threading.get_ident()] = in_hand
            bound = min(self._least_waiting(), self._settled, *self._in_hand.values())
        self._on_bound(bound)

    def step(self, expand: Callable[[float, Node], object]) -> bool:
        """Expands one node. False if there is none just now."""
        with self._lock:
            cutoff = self._cutoff()
            while self._stack and self._stack[-1][0] >= cutoff:
                self._settled = min(self._settled, self._stack.pop()[0])
            if self._least_waiting() >= cutoff:
                return False
            bound, _, node = self._stack.pop() if self._stack else heapq.heappop(self._heap)
            self._in_hand[threading.get_ident()] = bound
        expand(bound, node)
        with self._lock:
            del self._in_hand[threading.get_ident()]
        self.report()
        return True

    def steps(self, expand: Callable[[float, Node], object], run: Run) -> Iterator[None]:
        """Yields after each node, until none is left or `run` is done."""
        self.report()
        while not run.done and self.step(expand):
            yield

    def search(self, expand: Callable[[float, Node], object], run: Run) -> bool:
        """Takes all steps. Returns whether no node is left."""
        for _ in self.steps(expand, run):
            pass
        return self.exhausted

    def _least_waiting(self) -> float:
        return min((entry[0] for entry in self._heap[:1] + self._stack), default=math.inf)
