"""The multi-source Weber problem, with opening costs, listed sites and rules."""

import math
from contextlib import suppress

import numpy as np

from planner.domain.arrays import Bools, Floats
from planner.domain.plan import relative_gap
from planner.models.facility.anywhere.column_generation import ColumnGeneration, Progress
from planner.models.facility.anywhere.finite_sets import FiniteSets
from planner.models.facility.anywhere.location_allocation import alternate
from planner.models.facility.anywhere.p_centre import reach_everyone
from planner.models.facility.anywhere.relaxation import Relaxation
from planner.models.facility.anywhere.relocation import (
    choice_seconds,
    relocate,
    service_radius,
    solve_dominating,
)
from planner.models.facility.anywhere.tuning import Tuning
from planner.models.facility.spec import CAPACITY_RULES, UNCAPACITATED_HONOURS
from planner.models.facility.uncapacitated.search import search
from planner.models.facility.uncapacitated.set_cover import TooFewSites
from planner.models.facility.uncapacitated.task import Task
from planner.models.rules import unhonoured


class LeastCost:
    """Chooses among a pool of points, moves the chosen, and lets the bound's pricing refill the pool."""

    def __init__(self, sets: FiniteSets, whole: Relaxation) -> None:
        self.sets, self.whole, self.run = sets, whole, sets.run
        self.random = np.random.default_rng(self.run.seed)
        self.coarse, self.group = whole.grouped(Tuning.groups, self.random)
        honoured = not unhonoured(sets.scenario, (*UNCAPACITATED_HONOURS, *CAPACITY_RULES))
        self.plain = honoured and not whole.capacitated and math.isinf(service_radius(sets))
        """Whether each client simply takes its cheapest open site."""
        self.points: Floats = sets.earlier_points()
        self._is_open, self._coarse_cost = whole.required, math.inf
        self._cost = math.inf

    def solve(self) -> None:
        self._begin()
        if (groups := min(Tuning.groups_a_site * len(self.points), Tuning.most_groups)) > Tuning.groups:
            (self.coarse, self.group), self._coarse_cost = self.whole.grouped(groups, self.random), math.inf
        run, coarse = self.run, self.coarse
        pool = np.concatenate([self.points, self.points, self._sample(Tuning.pool)])
        columns = ColumnGeneration(self.whole, coarse, self.group, self.sets.padded(pool), run)
        progress = Progress()
        turn = waited = 0
        while not run.done:
            run.raise_bound(columns.round(run.cost))
            turn += 1
            if turn >= waited and not run.done:
                began, cost = run.elapsed, run.cost
                # A wide gap suggests a fractional relaxation, whose points alone do not fit together.
                wide = self.plain and run.bound < 0.98 * run.cost
                self._choose(columns.promising(max(Tuning.first_sites if wide else 40, 4 * len(self.points))))
                if run.cost < cost:
                    columns.add(self.points)
                waited = turn + (1 if run.cost < cost else 3 if run.elapsed - began < 0.1 else 6)
            if progress.stalled(relative_gap(run.cost, run.bound) if run.describe else 1.0):
                break

    def _begin(self) -> None:
        run, sets, whole = self.run, self.sets, self.whole
        self._choose(self._sample(Tuning.first_sites), first=True)
        crowded = len(self.points) > min(
            Tuning.first_sites / 3, len(self.coarse.rows) / Tuning.clients_a_site
        )
        if crowded and len(whole.rows) > Tuning.first_sites and not run.done:
            sets.solve(np.concatenate([sets.points, whole.points]), run.remaining / 3, max(run.gap, 1e-3))
            self._move_all()
        if run.describe is None and not run.done:
            solve_dominating(sets, whole, run.remaining / 2)
            if run.describe is None and math.isfinite(whole.reach):
                reach_everyone(sets, whole)
            self._move_all()

    def _move_all(self) -> None:
        sets = self.sets
        if sets.plan is not None and self.plain:
            rows = sets.listed.rows_of(sets.plan["facilities"].raw("site"))
            self._polish(np.isin(self.whole.listed, rows), sets.points)
        elif sets.plan is not None:
            relocate(sets, self.whole, seconds=self.run.remaining / 3)
            self.points = sets.points

    def _sample(self, count: int) -> Floats:
        return self.coarse.points[self.coarse.sample(count, self.random)]

    def _choose(self, points: Floats, first: bool = False) -> None:
        if self.plain:
            self._choose_cheapest(self.sets.padded(np.concatenate([self.points, points])), first)
            return
        sets, before = self.sets, self.sets.plan
        room = max(len(self.points), int(Tuning.exact_pairs / len(self.whole.rows)), 10)
        needed = (
            math.ceil(self.whole.demand.sum() / self.whole.new_capacity) if self.whole.new_capacity else 0
        )
        points = points[: max(room, 2 * needed)]
        if first:
            repeats = max(len(points), min(2 * needed, sets.copies(self.whole.demand) * len(points)))
            points = np.resize(points, (repeats, 3))
        sets.solve(
            np.concatenate([self.points, points]),
            min(choice_seconds(self.run), 1.0 + len(self.whole.rows) / 1000),
            max(self.run.gap, 1e-4),
        )
        if sets.plan is not before:
            self._move_all()

    def _choose_cheapest(self, points: Floats, first: bool) -> None:
        coarse, listed = self.coarse, len(self.coarse.listed)
        task = Task.of_matrix(
            np.hstack([coarse.listed_matrix, coarse.costs_at(points)]),
            np.append(coarse.opening, np.full(len(points), coarse.new_cost)),
            penalty=coarse.penalty,
            required=np.append(coarse.required, np.zeros(len(points), dtype=bool)),
            min_sites=coarse.min_sites,
            max_sites=coarse.max_sites,
        )
        start = np.append(self._is_open, np.arange(len(points)) < len(self.points))
        seconds = Tuning.choice_seconds if first else choice_seconds(self.run)
        with (
            suppress(TooFewSites),
            self.run.part(seconds, max(self.run.gap, 1e-3 if first else 1e-5)) as part,
        ):
            found = search(task, part, start=start if len(self.points) else None).solution
            if found is None:
                return
            is_open, chosen = found.is_open[:listed], points[found.is_open[listed:]]
            chosen, paid = alternate(coarse, chosen, coarse.paid_without_new_sites(is_open), self.run)
            cost = paid + coarse.opening[is_open].sum() + coarse.new_cost * len(chosen)
            if cost < self._coarse_cost * (1 - (1e-12 if coarse is self.whole else 1e-4)):
                self._coarse_cost = cost
                self._polish(is_open, chosen)

    def _polish(self, is_open: Bools, points: Floats) -> None:
        whole, run = self.whole, self.run
        if run.describe is None:
            self.sets.offer_nearest(whole.listed[is_open], points)
        points, paid = alternate(whole, points, whole.paid_without_new_sites(is_open), run, 40)
        cost = paid + whole.opening[is_open].sum() + whole.new_cost * len(points)
        if cost < self._cost:
            self._cost, self._is_open, self.points = cost, is_open, points
            self.sets.offer_nearest(whole.listed[is_open], points)
