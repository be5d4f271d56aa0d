"""Branch and bound on the facilities at each site, under the Lagrangian bound (Görtz and Klose 2012)."""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from planner.domain.arrays import Floats
from planner.models.facility.capacitated.ascent import Ascent
from planner.models.facility.capacitated.assigning import Assigner
from planner.models.facility.capacitated.closing import assign_exactly
from planner.models.facility.capacitated.incumbent import Incumbent
from planner.models.facility.capacitated.instance import Instance, Range

_NUMBERS_KEPT = 20_000_000
_FIRST_SECONDS = 0.25


@dataclass(order=True)
class _Node:
    bound: float
    allowed: Range = field(compare=False)
    bids: Floats = field(compare=False)
    seconds: float = field(default=0.0, compare=False)
    """What HiGHS gets for this leaf; it grows with each visit."""


class Tree:
    """Needs complete lists and a known plan. Exact if it runs to the end; exponential in the worst case."""

    def __init__(self, instance: Instance, best: Incumbent, allowed: Range, bids: Floats, seed: int) -> None:
        self._instance, self._best = instance, best
        self._ascent, self._assigner = Ascent(instance, best.run.flag), Assigner(instance, best, seed)
        self._root_bids = bids
        self._waiting = [_Node(best.run.bound, allowed, bids)]
        self._unsettled = math.inf

    def nodes(self) -> Iterator[None]:
        """Follows the likelier child down from the weakest node, yielding after each node."""
        best, node = self._best, None
        while not best.run.done:
            # With very many nodes waiting, the newest come first, which stops the heap from growing.
            crowded = len(self._waiting) * 2 * len(self._instance.opening) > _NUMBERS_KEPT
            if node is None and self._waiting:
                node = self._waiting.pop() if crowded else heapq.heappop(self._waiting)
            open_bounds = [other.bound for other in (node, *self._waiting[:1]) if other is not None]
            best.run.raise_bound(min(best.cutoff, self._unsettled, *open_bounds))
            if node is None:
                return
            node = self._visit(node) if node.bound < best.cutoff else None
            yield

    def _visit(self, node: _Node) -> _Node | None:
        best, ascent = self._best, self._ascent
        fewest, most = (side.copy() for side in node.allowed)
        ascent.begin(Range(fewest, most), node.bids, 0.01)
        bound = max(node.bound, ascent.climb(40, best.cutoff))
        if bound < best.cutoff and ((fewest == most).all() or bound - node.bound > best.cutoff - bound):
            bound = max(bound, ascent.climb(100, best.cutoff, 0.92))
        if bound >= best.cutoff:
            return None
        if (fewest == most).all():
            self._close_leaf(replace(node, bound=bound, bids=ascent.bids.copy()))
            return None
        self._assigner.attempt(ascent.counts, ascent.offers.price)

        if_open, if_closed = ascent.bounds_if()
        undecided = (fewest == 0) & (most > 0)
        most[undecided & (if_open >= best.cutoff)] = 0
        fewest[undecided & (if_closed >= best.cutoff)] = 1
        if (fewest > most).any():
            return None
        kept = len(self._waiting) * len(ascent.bids) < _NUMBERS_KEPT
        node = _Node(bound, Range(fewest, most), ascent.bids.copy())
        if (fewest == most).all():
            return node
        likely, other = self._children(node, if_open, if_closed)
        heapq.heappush(self._waiting, other if kept else replace(other, bids=self._root_bids))
        return likely

    def _children(self, node: _Node, if_open: Floats, if_closed: Floats) -> tuple[_Node, _Node]:
        (fewest, most), ascent = node.allowed, self._ascent
        mean = ascent.leaning()
        # A site that may stay closed is split into closed and open, since the probed bounds are for those.
        cut = np.clip(np.floor(mean), fewest, most - 1) * (fewest > 0)
        doubt = np.where(
            fewest < most,
            np.clip(np.minimum(mean - cut, cut + 1 - mean), 0, 1) + 1e-3 * mean / (1 + mean),
            -1,
        )
        site = int(np.argmax(doubt))
        lower, higher = most.copy(), fewest.copy()
        lower[site], higher[site] = cut[site], cut[site] + 1
        bounds = (if_closed[site], if_open[site]) if fewest[site] == 0 else (node.bound, node.bound)
        down = _Node(max(node.bound, bounds[0]), Range(fewest, lower), node.bids)
        up = _Node(max(node.bound, bounds[1]), Range(higher, most), node.bids)
        return (up, down) if mean[site] - cut[site] >= 0.4 else (down, up)

    def _close_leaf(self, node: _Node) -> None:
        best, ascent = self._best, self._ascent
        bound = max(node.bound, self._assigner.settle(node.allowed.most, ascent.offers.price))
        if bound < best.cutoff and node.seconds:
            proven, finished = assign_exactly(ascent, best, node.seconds)
            bound = max(bound, proven)
            if finished:
                self._unsettled = min(self._unsettled, bound)
                return
        if bound < best.cutoff:
            heapq.heappush(
                self._waiting, replace(node, bound=bound, seconds=3 * node.seconds or _FIRST_SECONDS)
            )
