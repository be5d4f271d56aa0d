"""Branch and bound on the facilities at each site, under the Lagrangian bound (Görtz and Klose 2012)."""

import time
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Floats
from planner.engine.best_first import BestFirstSearch
from planner.models.facility.capacitated.assignment_mip import assign_exactly
from planner.models.facility.capacitated.generalised_assignment import AssignmentSearch, assignment_search
from planner.models.facility.capacitated.incumbent import CapacitatedIncumbent
from planner.models.facility.capacitated.instance import CapacitatedInstance, CountRange
from planner.models.facility.capacitated.lagrangian_dual import LagrangianDual
from planner.models.facility.capacitated.primal_heuristic import PrimalHeuristic
from planner.models.facility.capacitated.rounding import rounded
from planner.models.facility.capacitated.site_groups import Quotas, SiteGroups, no_quotas
from planner.models.facility.capacitated.tuning import Tuning


class _Node(NamedTuple):
    allowed: CountRange
    quotas: Quotas
    multipliers: Floats
    seconds: float = 0.0
    """What the exact search of this leaf gets; it grows with each visit."""
    search: AssignmentSearch | None = None


class BranchAndBound:
    """Needs complete lists and a known plan. Exact if it runs to the end; exponential in the worst case."""

    def __init__(
        self,
        instance: CapacitatedInstance,
        best: CapacitatedIncumbent,
        allowed: CountRange,
        multipliers: Floats,
        groups: SiteGroups | None = None,
    ) -> None:
        self.instance, self.best, self.root_multipliers, self.groups = instance, best, multipliers, groups
        self.open: BestFirstSearch[_Node] = BestFirstSearch(
            best.cutoff,
            lambda bound: best.prove(min(bound, best.cutoff())),
            Tuning.numbers_kept / (2 * len(instance.opening) + 1),
        )
        self.open.add(best.run.bound, _Node(allowed, no_quotas(len(instance.opening)), multipliers))

    def nodes(self, seed: int) -> Iterator[None]:
        """Follows the likelier child down from the weakest node, yielding after each. One for each thread."""
        worker = _Worker(self, seed)
        while not self.best.run.done and not self.open.exhausted:
            if not self.open.step(worker.expand):
                time.sleep(0.002)  # another thread holds the only node
            yield
        self.open.report()


class _Worker:
    def __init__(self, tree: BranchAndBound, seed: int) -> None:
        self._tree, self._best, self._open = tree, tree.best, tree.open
        self._dual = LagrangianDual(tree.instance, tree.best.run.flag)
        self._heuristic = PrimalHeuristic(tree.instance, tree.best, seed)

    def expand(self, inherited: float, node: _Node) -> None:
        cutoff, dual = self._best.cutoff, self._dual
        fewest, most = allowed = CountRange(node.allowed.fewest.copy(), node.allowed.most.copy())
        dual.begin(allowed, node.multipliers, Tuning.node_step, node.quotas)
        bound = max(inherited, dual.climb(Tuning.node_steps, cutoff()))
        if bound < cutoff() and ((fewest == most).all() or bound - inherited > cutoff() - bound):
            bound = max(bound, dual.climb(100, cutoff(), 0.92))
        if bound >= cutoff():
            return
        node = node._replace(allowed=allowed, multipliers=dual.multipliers.copy())
        if (fewest == most).all():
            self._close_leaf(bound, node)
            return
        self._heuristic.attempt(rounded(dual) if self._tree.groups else dual.counts, dual.knapsacks.price)

        if_open, if_closed = dual.bounds_if()
        undecided = (fewest == 0) & (most > 0)
        most[undecided & (if_open >= cutoff())] = 0
        fewest[undecided & (if_closed >= cutoff())] = 1
        if (fewest == most).all():
            self._open.add(bound, node, dive=True)
        elif (fewest <= most).all():
            (other_bound, other), (likely_bound, likely) = self._by_group(bound, node) or self._by_site(
                bound, node, if_open, if_closed
            )
            if len(self._open) * len(node.multipliers) >= Tuning.numbers_kept:
                other = other._replace(multipliers=self._tree.root_multipliers)
            self._open.add(max(bound, other_bound), other)
            self._open.add(max(bound, likely_bound), likely, dive=True)

    def _by_group(self, bound: float, node: _Node) -> list[tuple[float, _Node]]:
        (fewest, most), groups = node.allowed, self._tree.groups
        opened = np.clip(self._dual.averaged, fewest > 0, most > 0)
        halves = groups.divided(node.quotas, opened) if groups else None
        return [(bound, node._replace(quotas=quotas)) for quotas in halves or ()]

    def _by_site(
        self, bound: float, node: _Node, if_open: Floats, if_closed: Floats
    ) -> list[tuple[float, _Node]]:
        """The two children with their bounds, the likelier last."""
        (fewest, most), mean = node.allowed, self._dual.averaged
        # A site that may stay closed is split into closed and open, since the probed bounds are for those.
        cut = np.clip(np.floor(mean), fewest, most - 1) * (fewest > 0)
        doubt = np.clip(np.minimum(mean - cut, cut + 1 - mean), 0, 1) + 1e-3 * mean / (1 + mean)
        site = int(np.argmax(np.where(fewest < most, doubt, -1)))
        lower, higher = most.copy(), fewest.copy()
        lower[site], higher[site] = cut[site], cut[site] + 1
        down, up = (if_closed[site], if_open[site]) if fewest[site] == 0 else (bound, bound)
        children = [
            (down, node._replace(allowed=CountRange(fewest, lower))),
            (up, node._replace(allowed=CountRange(higher, most))),
        ]
        return children if mean[site] - cut[site] >= 0.4 else children[::-1]

    def _close_leaf(self, bound: float, node: _Node) -> None:
        """The knapsack tables try first. HiGHS gets most of the time if they hardly raise the bound."""
        best, dual, finished, left_to_tables = self._best, self._dual, False, False
        bound = max(bound, self._heuristic.settle(node.allowed.most, dual.knapsacks.price))
        if (
            bound < best.cutoff()
            and node.seconds
            and (search := node.search or assignment_search(dual, best))
        ):
            raised = search.advance(0) > dual.bound + 0.1 * (best.cutoff() - dual.bound)
            bound = max(bound, search.advance(node.seconds if raised else node.seconds / 8))
            node = node._replace(search=search)
            left_to_tables = raised and node.seconds <= Tuning.tables_alone_seconds
        if bound < best.cutoff() and node.seconds and not left_to_tables:
            proven, finished = assign_exactly(dual, best, node.seconds)
            bound = max(bound, proven)
        if finished or bound >= best.cutoff():
            self._open.settle(bound)
        else:
            self._open.add(bound, node._replace(seconds=3 * node.seconds or Tuning.leaf_seconds))
