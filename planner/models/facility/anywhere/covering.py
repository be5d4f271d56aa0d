"""The most demand within a radius, and the fewest sites that bring a share of it there."""

import math
from bisect import bisect_left
from dataclasses import replace

import numpy as np

from planner.domain.arrays import Bools, Floats
from planner.engine.run import Run
from planner.models.facility.anywhere.column_generation import ColumnGeneration, Progress
from planner.models.facility.anywhere.finite_sets import FiniteSets
from planner.models.facility.anywhere.interchange import Interchange
from planner.models.facility.anywhere.lagrangian import Prices, new_site_range
from planner.models.facility.anywhere.relaxation import Relaxation
from planner.models.facility.anywhere.relocation import (
    choice_seconds,
    relocate,
    service_radius,
    solve_dominating,
)
from planner.models.facility.anywhere.tuning import Tuning


def solve_covering(sets: FiniteSets, whole: Relaxation) -> None:
    """Exact on the crossings of circles while those are few; beyond that, by column generation."""
    run = sets.run
    counting = run.goal.name == "fewest-sites"
    run.bound_value(max(whole.min_sites, whole.required.sum()) if counting else whole.demand.sum())
    if (bound := solve_dominating(sets, whole, 0.7 * run.remaining)) is not None:
        run.bound_value(bound)
    if not run.value_proven:
        with run.part(0.9 * run.remaining, run.gap) as clock:
            _LargeCover(sets, whole, clock).solve()
    relocate(sets, whole, rounds=4)


class _LargeCover:
    def __init__(self, sets: FiniteSets, whole: Relaxation, clock: Run) -> None:
        self.sets, self.run, self.clock, self.cover = sets, sets.run, clock, whole.cover(service_radius(sets))
        self.total, self.counting = float(whole.demand.sum()), self.run.goal.name == "fewest-sites"
        share = sets.scenario.settings.number("min_service_share")
        self.allowed = self.total * (1 - share) if self.counting and not math.isnan(share) else 0.0
        """The demand that may stay out of reach."""
        self.room = max(40, min(Tuning.pool, int(2 * Tuning.exact_pairs / len(whole.rows))))

    def solve(self) -> None:
        run, sets, cover = self.run, self.sets, self.cover
        random = np.random.default_rng(run.seed)
        self._interchange(cover.required, sets.earlier_points()[: int(min(cover.open_places, 1e9))])
        if sets.plan is None or cover.capacitated:
            self._choose(cover.points[cover.sample(self.room, random)])
        if sets.plan is None and not self.clock.done:  # the sample may not reach everyone
            self._choose(cover.points)
        coarse, group = cover.grouped(Tuning.groups, random)
        pool = np.concatenate([sets.points, coarse.points[coarse.sample(Tuning.pool, random)]])
        columns, progress, turn = ColumnGeneration(cover, coarse, group, pool, self.clock), Progress(), 0
        while not self.clock.done and not run.value_proven:
            self._bound(columns, coarse)
            turn += 1
            if turn % 4 == 0 and not run.value_proven and not self.clock.done:
                before = run.value
                self._choose(columns.promising(self.room))
                if sets.plan is not None and run.value != before:
                    rows = sets.listed.rows_of(sets.plan["facilities"].raw("site"))
                    self._interchange(np.isin(cover.listed, rows), sets.points)
                    columns.add(sets.points)
            if progress.stalled(run.goal.gap(run.value, run.value_bound or 0.0) if run.value else 1.0):
                break

    def _choose(self, points: Floats) -> None:
        self.sets.solve(np.concatenate([self.sets.points, points]), choice_seconds(self.run))

    def _interchange(self, is_open: Bools, points: Floats) -> None:
        with self.clock.part(self.clock.remaining / 3) as part:
            search = Interchange(self.cover, is_open, points, part)
            search.add(self.cover.max_sites - is_open.sum(), self.allowed)
            search.substitute(self.allowed)
            best = search.points
            while self.counting and search.left <= self.allowed and search.sites:
                best = search.points
                search.drop()
                search.substitute(self.allowed)
            best = search.points if search.left <= self.allowed else best
        if not np.array_equal(best, self.sets.points):
            self._choose(best)

    def _bound(self, columns: ColumnGeneration, coarse: Relaxation) -> None:
        run, cover = self.run, self.cover
        if not self.counting:
            most = self.total - columns.round(self.total - run.value if run.value else math.inf)
            run.bound_value(_rounded_down(most, cover.demand, cover.capacitated))
            return
        # Multipliers are sought for the number of sites that is to be ruled out next.
        count = min(cover.max_sites, max(run.value_bound or 1, 1))
        columns.whole = replace(cover, max_sites=count)
        columns.coarse = columns.whole if coarse is cover else replace(coarse, max_sites=count)
        columns.round(math.inf)
        if columns.prices:
            run.bound_value(_fewest_sites(columns.prices, cover, self.allowed + 1e-8 * self.total))


def _fewest_sites(prices: Prices, cover: Relaxation, allowed: float) -> int:
    """The first number of sites for which the prices do not prove that too much is left over."""
    new_sites, required = new_site_range(cover, math.inf), int(cover.required.sum())
    counts = range(len(cover.listed) + new_sites[1] + 1)
    return required + bisect_left(
        counts, True, key=lambda most: prices.least_cost(0, most, (0, new_sites[1])) <= allowed
    )


def _rounded_down(covered: float, demand: Floats, capacitated: bool) -> float:
    whole_numbers = math.isfinite(covered) and not capacitated and (demand == np.floor(demand)).all()
    return float(math.floor(covered + 1e-9 * demand.sum())) if whole_numbers else covered
