"""The root node: a first plan, the Lagrangian bound, then the proof. Lists grow on the way."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import count, islice

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.models.facility.uncapacitated.incumbent import TaskIncumbent
from planner.models.facility.uncapacitated.instance import FREE, SHUT, restrict
from planner.models.facility.uncapacitated.lagrangian import ascend, bound_of, fractional_cost, rounded
from planner.models.facility.uncapacitated.listed_task import Earlier, ListedTask, reused_lists
from planner.models.facility.uncapacitated.parallel_search import close_gap
from planner.models.facility.uncapacitated.primal_heuristic import PrimalHeuristic
from planner.models.facility.uncapacitated.set_cover import cover
from planner.models.facility.uncapacitated.task import Task
from planner.models.facility.uncapacitated.tuning import Tuning
from planner.models.facility.uncapacitated.working_set import WorkingSet
from planner.models.siting.candidate_lists import Cancelled, Lister

_Steps = Iterator[tuple[float, Floats]]
"""Bounds, each with its multipliers."""


class TooDeep(Exception):
    """The lists that the search needs would not fit in memory."""


class RootNode:
    """`is_open`, `multipliers` (NaN if unknown) and `shares` are by the task's rows and follow the search."""

    def __init__(
        self,
        listed: ListedTask,
        incumbent: TaskIncumbent,
        start: Bools,
        favoured: Bools,
        multipliers: Floats | None,
    ) -> None:
        self.incumbent, self.run = incumbent, incumbent.run
        self.heuristic = PrimalHeuristic(listed, incumbent, favoured)
        self.is_open, self.multipliers, self.shares = start, multipliers, start.astype(np.float64)
        self._favoured, self._lister = favoured, _lister(incumbent)

    def find_plan(self) -> None:
        """Descends until the lists reach an open site for every client."""
        while True:
            self.is_open = self.heuristic.improve(self.is_open, greedily=True)
            listed = self.heuristic.listed
            if self.run.done or not len(listed.lacking(self.is_open, 1)):
                return
            self._deepen(listed.lacking(self.is_open, 2))

    def relax(self, shares: Floats | None = None, steps: int = Tuning.root_steps) -> None:
        """Raises the bound, rounding the relaxation to plans on the way. With `shares` it resumes."""
        if shares is None:
            self.shares = self.is_open.astype(np.float64)
            self.multipliers = self._by_row(self.heuristic.multipliers_from(self.is_open, self.multipliers))
        else:
            self.shares = shares.copy()
        while self._ascend(steps) and not self.incumbent.finished:
            pass

    def prove(self) -> None:
        incumbent = self.incumbent
        if incumbent.solution is None:
            cover(incumbent)
            if incumbent.solution is not None:
                self._deepen(np.arange(0))  # being stranded must cost more than this plan
                self.is_open = self.heuristic.improve(incumbent.solution.is_open)
                self.relax()
        wanted = 2
        while incumbent.solution is not None and not incumbent.finished:
            listed, misled_by = self.heuristic.listed, self.heuristic.misled_by
            short = listed.lacking(incumbent.solution.is_open, wanted)
            if misled_by is not None:
                wanted += 1
                needed = listed.lacking(misled_by, 2)
                short = np.union1d(needed, listed.lacking(incumbent.solution.is_open, wanted))
                self._deepen(short if self._can_deepen(short) else needed)
                self.relax(self.shares)
            elif len(short) and self._can_deepen(short):
                self._deepen(short)
            else:
                close_gap(self.heuristic, *self._in_piece())
                if self.heuristic.misled_by is None:
                    return

    def _ascend(self, most_steps: int) -> bool:
        """Until the bound stalls. True if it had to deepen lists first."""
        heuristic, incumbent = self.heuristic, self.incumbent
        listed, piece, instance = heuristic.listed, heuristic.piece, heuristic.piece.instance
        multipliers, shares = self._in_piece()
        best, tried = -math.inf, self.is_open[piece.sites]
        own_cost = listed.cost_of(self.is_open)
        sites_for_each, pairs = Tuning.working_set_from
        few_open = len(shares) > sites_for_each * (tried.sum() + 1) and len(instance.site) > pairs
        steps = (self._steps_on_few if few_open else self._steps_on_all)(multipliers, shares, own_cost)
        for bound, stepped in islice(steps, most_steps):
            self.shares[piece.sites] = shares
            if bound > best:
                best = bound
                self._keep(bound, stepped)
            if not incumbent.finished and not np.array_equal(tried, plan := rounded(instance, shares)):
                tried, reached = plan, heuristic.improve(piece.lifted(plan))
                if (cost := listed.cost_of(reached)) < own_cost:
                    self.is_open, own_cost = reached, cost
            if incumbent.finished:
                break
            if heuristic.misled_by is not None and len(lacking := listed.lacking(heuristic.misled_by, 2)):
                self._deepen(lacking)
                return True
            cutoff = min(heuristic.cutoff, own_cost)
            duality_gap = fractional_cost(instance, shares) - best
            if best >= cutoff or Tuning.root_patience * duality_gap < cutoff - best:
                break
        return False

    def _steps_on_all(self, multipliers: Floats, shares: Floats, upper_bound: float) -> _Steps:
        instance, flag = self.heuristic.piece.instance, self.run.flag
        for rounds in Tuning.root_rounds:
            cutoff = min(self.heuristic.cutoff, upper_bound)
            yield ascend(instance, multipliers, shares, cutoff, rounds, Tuning.root_patience, flag)

    def _steps_on_few(self, multipliers: Floats, shares: Floats, upper_bound: float) -> _Steps:
        instance, working = self.heuristic.piece.instance, WorkingSet(len(shares), self.run.seed)
        flag = self.run.flag
        for step in count():
            bound, reduced = bound_of(instance, multipliers)
            yield bound, multipliers
            state = np.where(working.renewed(reduced, shares), FREE, SHUT).astype(np.int8)
            few, sites, clients = restrict(instance, state)
            few_shares, rounds = shares[sites], 3 + step // 4
            raised = ascend(few, multipliers[clients], few_shares, upper_bound, rounds, math.inf, flag)[1]
            multipliers = multipliers.copy()
            multipliers[clients], shares[sites] = raised, few_shares

    def _in_piece(self) -> tuple[Floats, Floats]:
        assert self.multipliers is not None
        piece = self.heuristic.piece
        return np.minimum(self.multipliers[piece.clients], piece.instance.outside), self.shares[piece.sites]

    def _keep(self, bound: float, multipliers: Floats) -> None:
        self.multipliers = self._by_row(multipliers)
        self.incumbent.keep_multipliers(self.multipliers, bound)
        self.heuristic.raise_bound(bound)

    def _by_row(self, multipliers: Floats) -> Floats:
        """The piece's multipliers, and for each client that it leaves out, what that client pays."""
        listed = self.heuristic.listed
        whole = listed.settled_prices.copy()
        whole[listed.piece.clients] = multipliers
        return whole

    def _can_deepen(self, short: Ints) -> bool:
        return self._lister.can_widen(self.heuristic.listed.lists, short, _most_pairs(self.incumbent.task))

    def _deepen(self, short: Ints) -> None:
        incumbent = self.incumbent
        with suppress(Cancelled):
            wider = self._lister.widened(self.heuristic.listed.lists, short, _most_pairs(incumbent.task))
            if wider is None:
                raise TooDeep
            listed = ListedTask(incumbent.task, wider, incumbent.cost)
            self.heuristic = PrimalHeuristic(listed, incumbent, self._favoured)


def begin(
    incumbent: TaskIncumbent,
    start: Bools,
    favoured: Bools,
    multipliers: Floats | None = None,
    earlier: Earlier | None = None,
    shortest: int | None = None,
) -> RootNode | None:
    """A search that has found its first plan. None if the run ends first."""
    task = incumbent.task
    depth = _first_depth(
        task, int(np.count_nonzero(start & ~task.required)), shortest or Tuning.shortest_list
    )
    if depth * len(task.clients) > _most_pairs(task) and depth > Tuning.shortest_list:
        raise TooDeep
    try:
        lister = _lister(incumbent)
        found = reused_lists(task, lister, earlier, depth) if earlier else lister.lists(depth)
    except Cancelled:
        return None
    listed = ListedTask(task, found, incumbent.cost, earlier.listed if earlier else None)
    root = RootNode(listed, incumbent, start, favoured, multipliers)
    root.find_plan()
    return root


def _most_pairs(task: Task) -> int:
    return max(Tuning.most_pairs, Tuning.shortest_list * len(task.clients))


def _lister(incumbent: TaskIncumbent) -> Lister:
    task, run = incumbent.task, incumbent.run
    return Lister(
        task.costs, task.sites, task.clients, lambda: run.done, task.weight, task.penalty, threads=run.threads
    )


def _first_depth(task: Task, open_at_start: int, shortest: int) -> int:
    sites = len(task.sites)
    if sites * len(task.clients) <= Tuning.all_pairs_up_to:
        return sites
    expected = task.max_sites
    if 0 < open_at_start <= 200:
        expected = min(expected, open_at_start + int(task.required.sum()))
    return min(sites, max(shortest, math.ceil(2.5 * sites / max(1, expected))))
