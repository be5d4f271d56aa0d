"""Whole clients for fixed facilities, by depth-first branch and bound (Posta, Ferland and Michelon 2012).

Exact if it runs to the end; exponential in the worst case. A step takes time in the number of pairs times the
room of a site, counted in the largest unit of which every demand is a whole multiple.
"""

import math
import time
from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.models.facility.capacitated.incumbent import CapacitatedIncumbent, gathered
from planner.models.facility.capacitated.knapsack_tables import Ascent, Choices, ascend, price
from planner.models.facility.capacitated.lagrangian_dual import LagrangianDual
from planner.models.facility.capacitated.tuning import Tuning


class _Node(NamedTuple):
    bound: float
    pairs: Ints
    """Those that are still allowed, in order."""
    multipliers: Floats
    effort: tuple[int, float] = Tuning.assignment_node


def common_unit(demand: Floats) -> float | None:
    """The largest amount, of at most six decimals, that divides every demand."""
    for decimals in range(7):
        scaled = demand * 10**decimals
        if 0 < scaled.sum() < 1e15 and (np.abs(scaled - np.rint(scaled)) <= 1e-14 * scaled).all():
            return float(np.gcd.reduce(np.rint(scaled).astype(np.int64)) / 10**decimals)
    return None


def assignment_search(dual: LagrangianDual, best: CapacitatedIncumbent) -> "AssignmentSearch | None":
    """For the facilities that `dual` has fixed. None if the knapsacks' tables would be too large."""
    if (unit := common_unit(dual.instance.demand)) is None:
        return None
    search = AssignmentSearch(dual, best, unit)
    return search if search.affordable else None


class AssignmentSearch:
    """Pairs are in the order of their sites. One more site, at which they take no room, is for penalties."""

    def __init__(self, dual: LagrangianDual, best: CapacitatedIncumbent, unit: float) -> None:
        instance, lists, counts = dual.instance, dual.instance.lists, dual.allowed.most
        self._best, self._counts, self._demand = best, counts, instance.demand
        self._opened, self._opening = np.flatnonzero(counts), float((counts * instance.opening).sum())
        kept = np.flatnonzero(dual.bounds_if_assigned() < best.cutoff())
        kept = kept[np.argsort(lists.site[kept], kind="stable")]
        optional, sites = np.flatnonzero(np.isfinite(instance.penalty)), len(self._opened)
        self._site = np.append(np.searchsorted(self._opened, lists.site[kept]), np.full(len(optional), sites))
        self._client = np.append(lists.clients()[kept], optional)
        demand = instance.demand[self._client]
        self._cost = np.append(lists.cost[kept], instance.penalty[optional]) * demand
        self._size = np.rint(demand / unit).astype(np.int64) * (self._site < sites)
        room = np.append((counts * instance.capacity)[self._opened] / unit, 0)
        self._room = np.minimum(room, np.bincount(self._site, self._size, sites + 1)).astype(np.int64)
        self._table_shape = int(np.bincount(self._site, minlength=1).max()) + 3, int(self._room.max()) + 1
        cells = max(self._room[self._site].sum(dtype=float), math.prod(self._table_shape))
        self.affordable = cells <= Tuning.table_cells and len(demand) <= Tuning.table_pairs
        pairs, multipliers = np.arange(len(demand)), dual.multipliers * instance.demand
        self._stack = [_Node(dual.bound, pairs, multipliers, Tuning.assignment_root)]

    def advance(self, seconds: float) -> float:
        """Searches on. Returns a bound on the plans below the cutoff: infinity once there are none."""
        best, stack, end = self._best, self._stack, time.perf_counter() + seconds
        table = np.empty(self._table_shape)
        while stack and not best.run.done:
            if (node := stack.pop()).bound < best.cutoff():
                stack += self._children(node, table)
            if time.perf_counter() >= end:
                break
        return min((node.bound for node in stack), default=math.inf)

    def _children(self, node: _Node, table: Floats) -> list[_Node]:
        """The likelier last."""
        client = self._client[node.pairs]
        options = np.bincount(client, minlength=len(self._demand))
        waiting = options > 1
        fixed, free = node.pairs[~waiting[client]], node.pairs[waiting[client]]
        room = self._room - np.bincount(self._site[fixed], self._size[fixed], len(self._room)).astype(
            np.int64
        )
        if not options.all() or room.min() < 0:
            return []
        if not len(free):
            self._offer(fixed)
            return []
        start, place = np.searchsorted(self._site[free], np.arange(len(room) + 1)), np.cumsum(waiting) - 1
        choices = Choices(start, place[self._client[free]], self._cost[free], self._size[free], room)
        demand, spent = self._demand[waiting], self._opening + self._cost[fixed].sum()
        ascent = _ascent(demand / demand.mean(), node.multipliers[waiting], len(free), table)
        cutoff = self._best.cutoff() - spent
        bound = ascend(choices, ascent, *node.effort, cutoff, self._best.run.flag)
        if bound >= cutoff:
            return []
        if not ascent.subgradient.any():
            self._offer(np.append(fixed, free[ascent.taken > 0]))
            return []

        hopeful = bound + _losses(choices, ascent) < cutoff
        multipliers, pairs = node.multipliers.copy(), np.sort(np.append(fixed, free[hopeful]))
        multipliers[waiting] = ascent.multipliers
        node = _Node(max(node.bound, spent + bound), pairs, multipliers)
        undecided: Bools = hopeful & (np.bincount(choices.client, hopeful) > 1)[choices.client]
        if not undecided.any() or hopeful.sum() < 0.7 * len(free):
            return [node]
        share = np.clip(ascent.averaged, 0.01, 0.99)
        at = np.argmax(share * (1 - share) * demand[choices.client] * undecided)
        others = self._client[pairs] != self._client[free[at]]
        barred, made = (
            node._replace(pairs=pairs[k]) for k in (pairs != free[at], others | (pairs == free[at]))
        )
        return [barred, made] if share[at] > 0.5 else [made, barred]

    def _offer(self, pairs: Ints) -> None:
        problem, served = self._best.problem, pairs[self._site[pairs] < len(self._opened)]
        usable, client = problem.sites.usable, self._client[served]
        counts = np.bincount(usable, self._counts, len(problem.sites)).astype(np.int64)
        site = usable[self._opened[self._site[served]]]
        self._best.offer(gathered(problem, counts, site, problem.clients[client], self._demand[client]))


def _ascent(scale: Floats, multipliers: Floats, pairs: int, table: Floats) -> Ascent:
    by_client, by_pair = np.zeros((2, len(scale))), np.zeros((2, pairs))
    return Ascent._make([scale, multipliers, multipliers.copy(), *by_client, *by_pair, table])


def _losses(choices: Choices, ascent: Ascent) -> Floats:
    """What each pair adds to the bound: its site must take the client, and every other must leave it."""
    taking, leaving = np.empty((2, len(choices.client)))
    price(choices, ascent.multipliers, ascent.table, taking, leaving)
    return taking + np.bincount(choices.client, leaving)[choices.client] - leaving


def warm_up(flag: Ints) -> None:
    zero = np.zeros(1, dtype=np.int64)
    choices = Choices(np.arange(2), zero, np.ones(1), zero, zero)
    ascent = _ascent(np.ones(1), np.ones(1), 1, np.empty((4, 1)))
    ascend(choices, ascent, *Tuning.assignment_node, 1.0, flag)
    _losses(choices, ascent)
