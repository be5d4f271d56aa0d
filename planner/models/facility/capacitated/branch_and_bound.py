"""Branch and bound on the facilities at each site, under the Lagrangian bound (Görtz and Klose 2012)."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Floats
from planner.engine.best_first import BestFirstSearch
from planner.models.facility.capacitated.assignment_mip import assign_exactly
from planner.models.facility.capacitated.incumbent import CapacitatedIncumbent
from planner.models.facility.capacitated.instance import CapacitatedInstance, CountRange
from planner.models.facility.capacitated.lagrangian_dual import LagrangianDual
from planner.models.facility.capacitated.primal_heuristic import PrimalHeuristic
from planner.models.facility.capacitated.tuning import Tuning


class _Node(NamedTuple):
    allowed: CountRange
    multipliers: Floats
    seconds: float = 0.0
    """What HiGHS gets for this leaf; it grows with each visit."""


class BranchAndBound:
    """Needs complete lists and a known plan. Exact if it runs to the end; exponential in the worst case."""

    def __init__(
        self,
        instance: CapacitatedInstance,
        best: CapacitatedIncumbent,
        allowed: CountRange,
        multipliers: Floats,
        seed: int,
    ) -> None:
        self._best, self._root_multipliers = best, multipliers
        self._dual, self._heuristic = (
            LagrangianDual(instance, best.run.flag),
            PrimalHeuristic(instance, best, seed),
        )
        self._open: BestFirstSearch[_Node] = BestFirstSearch(
            best.cutoff,
            lambda bound: best.run.raise_bound(min(bound, best.cutoff())),
            Tuning.numbers_kept / (2 * len(instance.opening) + 1),
        )
        self._open.add(best.run.bound, _Node(allowed, multipliers))

    def nodes(self) -> Iterator[None]:
        """Follows the likelier child down from the weakest node, yielding after each node."""
        return self._open.steps(self._expand, self._best.run)

    def _expand(self, inherited: float, node: _Node) -> None:
        cutoff, dual = self._best.cutoff, self._dual
        fewest, most = allowed = CountRange(node.allowed.fewest.copy(), node.allowed.most.copy())
        dual.begin(allowed, node.multipliers, 0.01)
        bound = max(inherited, dual.climb(40, cutoff()))
        if bound < cutoff() and ((fewest == most).all() or bound - inherited > cutoff() - bound):
            bound = max(bound, dual.climb(100, cutoff(), 0.92))
        if bound >= cutoff():
            return
        if (fewest == most).all():
            self._close_leaf(bound, node._replace(multipliers=dual.multipliers.copy()))
            return
        self._heuristic.attempt(dual.counts, dual.knapsacks.price)

        if_open, if_closed = dual.bounds_if()
        undecided = (fewest == 0) & (most > 0)
        most[undecided & (if_open >= cutoff())] = 0
        fewest[undecided & (if_closed >= cutoff())] = 1
        if (fewest == most).all():
            self._open.add(bound, _Node(allowed, dual.multipliers.copy()), dive=True)
        elif (fewest <= most).all():
            self._branch(bound, allowed, if_open, if_closed)

    def _branch(self, bound: float, allowed: CountRange, if_open: Floats, if_closed: Floats) -> None:
        (fewest, most), mean, multipliers = allowed, self._dual.averaged, self._dual.multipliers.copy()
        # A site that may stay closed is split into closed and open, since the probed bounds are for those.
        cut = np.clip(np.floor(mean), fewest, most - 1) * (fewest > 0)
        doubt = np.clip(np.minimum(mean - cut, cut + 1 - mean), 0, 1) + 1e-3 * mean / (1 + mean)
        site = int(np.argmax(np.where(fewest < most, doubt, -1)))
        lower, higher = most.copy(), fewest.copy()
        lower[site], higher[site] = cut[site], cut[site] + 1
        down, up = (if_closed[site], if_open[site]) if fewest[site] == 0 else (bound, bound)
        children = [(down, CountRange(fewest, lower)), (up, CountRange(higher, most))]
        other, likely = children if mean[site] - cut[site] >= 0.4 else children[::-1]
        kept = len(self._open) * len(multipliers) < Tuning.numbers_kept
        self._open.add(max(bound, other[0]), _Node(other[1], multipliers if kept else self._root_multipliers))
        self._open.add(max(bound, likely[0]), _Node(likely[1], multipliers), dive=True)

    def _close_leaf(self, bound: float, node: _Node) -> None:
        best, finished = self._best, False
        bound = max(bound, self._heuristic.settle(node.allowed.most, self._dual.knapsacks.price))
        if bound < best.cutoff() and node.seconds:
            proven, finished = assign_exactly(self._dual, best, node.seconds)
            bound = max(bound, proven)
        if finished or bound >= best.cutoff():
            self._open.settle(bound)
        else:
            self._open.add(bound, node._replace(seconds=3 * node.seconds or Tuning.leaf_seconds))
