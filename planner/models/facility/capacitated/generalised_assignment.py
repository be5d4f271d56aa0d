"""Whole clients for fixed facilities, by depth-first branch and bound (Posta, Ferland and Michelon 2012).

Exact if it runs to the end; exponential in the worst case. The knapsacks count in the largest unit that
divides every demand. Where their tables would be too wide they count in a larger one and round the demands
down, which keeps the bound valid; that unit shrinks as fixed clients fill the site.
"""

import math
import time
from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.engine.interpreting import is_interpreting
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


def common_unit(demand: Floats) -> float:
    """The largest amount, of at most six decimals, that divides every demand. 0 if there is none."""
    for decimals in range(7):
        scaled = demand * 10**decimals
        if scaled.sum() < 1e15 and (np.abs(scaled - np.rint(scaled)) <= 1e-14 * scaled).all():
            return float(np.gcd.reduce(np.rint(scaled).astype(np.int64)) / 10**decimals)
    return 0.0


def assignment_search(dual: LagrangianDual, best: CapacitatedIncumbent) -> "AssignmentSearch | None":
    """For the facilities that `dual` has fixed. None if demand is split, or the tables would be too slow."""
    if dual.instance.split or is_interpreting():
        return None
    search = AssignmentSearch(dual, best)
    return search if search.cells <= Tuning.table_cells else None


class AssignmentSearch:
    """Pairs are in the order of their sites. One more site, at which they take no room, is for penalties."""

    def __init__(self, dual: LagrangianDual, best: CapacitatedIncumbent) -> None:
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
        self._size, self._unit = demand * (self._site < sites), common_unit(instance.demand)
        self._room = np.append((counts * instance.capacity)[self._opened], 0.0)
        pairs, multipliers = np.arange(len(demand)), dual.multipliers * instance.demand
        self._stack = [_Node(dual.bound, pairs, multipliers, Tuning.assignment_root)]
        widths = self._choices(pairs, self._client, self._room).room[self._site]
        self.cells = int((widths + Tuning.pair_cells).sum())
        """The most work in a step."""

    def advance(self, seconds: float) -> float:
        """Searches on. Returns a bound on the plans below the cutoff: infinity once there are none."""
        best, stack, end = self._best, self._stack, time.perf_counter() + seconds
        while stack and not best.run.done:
            if (node := stack.pop()).bound < best.cutoff():
                stack += self._children(node)
            if time.perf_counter() >= end:
                break
        return min((node.bound for node in stack), default=math.inf)

    def _children(self, node: _Node) -> list[_Node]:
        """The likelier last."""
        client = self._client[node.pairs]
        options = np.bincount(client, minlength=len(self._demand))
        waiting = options > 1
        fixed, free = node.pairs[~waiting[client]], node.pairs[waiting[client]]
        room = self._room - self._loads(fixed)
        if not options.all() or room.min() < 0:
            return []
        if not len(free):
            self._offer(fixed)
            return []
        choices = self._choices(free, (np.cumsum(waiting) - 1)[self._client[free]], room)
        demand, spent = self._demand[waiting], self._opening + self._cost[fixed].sum()
        ascent = _ascent(choices, demand / demand.mean(), node.multipliers[waiting])
        cutoff = self._best.cutoff() - spent
        bound = ascend(choices, ascent, *node.effort, cutoff, self._best.run.flag)
        if bound >= cutoff:
            return []
        share = np.clip(ascent.averaged, 0.01, 0.99)
        doubt = share * (1 - share)
        if not ascent.subgradient.any():
            taken = ascent.taken > 0
            overloaded = self._loads(free[taken]) > room  # by what was rounded off
            if not overloaded.any():
                self._offer(np.append(fixed, free[taken]))
                return []
            doubt += taken & overloaded[self._site[free]]

        hopeful = bound + _losses(choices, ascent) < cutoff
        multipliers, pairs = node.multipliers.copy(), np.sort(np.append(fixed, free[hopeful]))
        multipliers[waiting] = ascent.multipliers
        node = _Node(max(node.bound, spent + bound), pairs, multipliers)
        undecided: Bools = hopeful & (np.bincount(choices.client, hopeful) > 1)[choices.client]
        if not undecided.any() or hopeful.sum() < 0.7 * len(free):
            return [node]
        at = np.argmax(doubt * demand[choices.client] * undecided)
        chosen, others = pairs == free[at], self._client[pairs] != self._client[free[at]]
        barred, made = node._replace(pairs=pairs[~chosen]), node._replace(pairs=pairs[chosen | others])
        return [barred, made] if share[at] > 0.5 else [made, barred]

    def _loads(self, pairs: Ints) -> Floats:
        return np.bincount(self._site[pairs], self._size[pairs], len(self._room)).astype(float)

    def _choices(self, pairs: Ints, client: Ints, room: Floats) -> Choices:
        """Sizes and rooms in whole units. The nudges keep 0.3 / 0.1 at 3, and whatever fitted fitting."""
        site, room = self._site[pairs], np.minimum(room, self._loads(pairs))
        unit = np.maximum(room / Tuning.table_width, self._unit or 1e-9 * self._demand.min())
        size = np.minimum(self._size[pairs] / unit[site] * (1 + 1e-12), Tuning.table_width + 1)
        start, width = np.searchsorted(site, np.arange(len(room) + 1)), room / unit * (1 + 1e-11)
        return Choices(start, client, self._cost[pairs], size.astype(np.int64), width.astype(np.int64))

    def _offer(self, pairs: Ints) -> None:
        problem, served = self._best.problem, pairs[self._site[pairs] < len(self._opened)]
        usable, client = problem.sites.usable, self._client[served]
        counts = np.bincount(usable, self._counts, len(problem.sites)).astype(np.int64)
        site = usable[self._opened[self._site[served]]]
        self._best.offer(gathered(problem, counts, site, problem.clients[client], self._demand[client]))


def _ascent(choices: Choices, scale: Floats, multipliers: Floats) -> Ascent:
    by_client, by_pair = np.zeros((2, len(scale))), np.zeros((2, len(choices.client)))
    table = np.empty((np.diff(choices.start).max() + 3, choices.room.max() + 1))
    return Ascent._make([scale, multipliers, multipliers.copy(), *by_client, *by_pair, table])


def _losses(choices: Choices, ascent: Ascent) -> Floats:
    """What each pair adds to the bound: its site must take the client, and every other must leave it."""
    taking, leaving = np.empty((2, len(choices.client)))
    price(choices, ascent.multipliers, ascent.table, taking, leaving)
    return taking + np.bincount(choices.client, leaving)[choices.client] - leaving


def warm_up(flag: Ints) -> None:
    zero = np.zeros(1, dtype=np.int64)
    choices = Choices(np.arange(2), zero, np.ones(1), zero, zero)
    ascent = _ascent(choices, np.ones(1), np.ones(1))
    ascend(choices, ascent, *Tuning.assignment_node, 1.0, flag)
    _losses(choices, ascent)
