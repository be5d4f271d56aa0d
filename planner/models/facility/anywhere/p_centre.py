"""The shortest longest distance, by the relaxation of Chen and Chen (2009).

A radius is too short if even a few of the clients cannot be covered. While they can, those that the cover
misses join them.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from planner.domain.arrays import Bools, Floats, Ints
from planner.domain.errors import Infeasible, error
from planner.domain.wording import number
from planner.engine.run import Run
from planner.models.facility.anywhere.circles import dominating_points, smallest_circle
from planner.models.facility.anywhere.finite_sets import FiniteSets
from planner.models.facility.anywhere.relaxation import Relaxation
from planner.models.facility.anywhere.relocation import choice_seconds, relocate, solve_dominating
from planner.models.facility.anywhere.tuning import Tuning
from planner.models.siting.cover_programs import cover_with

_CLOSE = 4e-7
"""A radius this much shorter than the best is the last to be tried."""


class PCentre:
    """Capacities and shares aside. No plan is shorter than `low`, and `points` reach `high`."""

    def __init__(self, whole: Relaxation, run: Run) -> None:
        self.whole, self.run = whole, run
        self.low, self.high, self.points = 0.0, math.inf, np.zeros((0, 3))
        self._few: Ints = np.zeros(1, dtype=np.int64)

    def spread(self) -> None:
        """Farthest first (Gonzalez 1985), which also gives the first few clients."""
        whole = self.whole
        away, few = self._listed_distance(whole.required), []
        for _ in range(int(min(whole.open_places, len(away))) + 1):
            few.append(int(np.where(whole.free, away, -1.0).argmax()))
            away = np.minimum(away, whole.surface.between(whole.points, whole.points[few[-1]]))
        self._few = np.unique(few)
        self._settle(whole.required, whole.points[few[:-1]])

    def covers(self, radius: float) -> bool | None:
        """Whether all can be served within `radius`. None if that stays open."""
        while not self.run.done:
            few = self.whole.take(self._few).cover(radius)
            if not (found := dominating_points(few.surface, few.points, [radius])):
                return None
            # The margin makes up for the rounding of crossings, so that a failure is a proof.
            reached = np.isfinite(
                np.hstack([few.listed_matrix, replace(few, reach=radius * (1 + 1e-8)).costs_at(found[0])])
            )
            required, listed = np.append(few.required, np.zeros(len(found[0]), dtype=bool)), len(few.listed)
            most = int(min(few.max_sites, len(required)))
            is_open, needed = cover_with(csr_array(reached), most, self.run, required)
            if needed > most:
                self.low = max(self.low, radius)
                return False
            if is_open is None:
                return None
            missed = self._missed(is_open[:listed], found[0][is_open[listed:]], radius * (1 + 2e-8))
            self._settle(is_open[:listed], found[0][is_open[listed:]])
            if self.high <= radius * (1 + 2e-8):
                return True
            if not len(np.setdiff1d(missed, self._few)):
                return None
            self._few = np.union1d(self._few, missed)
        return None

    def narrow(self) -> Iterator[None]:
        """Bisects until the gap is small, then tries just below the best. Pauses after each radius."""
        close = max(_CLOSE, self.run.gap / 2)
        while self.high * (1 - close) > self.low * (1 + 1e-12):
            wide = self.high > 1.01 * self.low
            if self.covers((self.low + self.high) / 2 if wide else self.high * (1 - close)) is None:
                return
            yield

    def _listed_distance(self, is_open: Bools) -> Floats:
        pairs, sites, rows = self.whole.pairs, self.whole.listed[is_open], self.whole.rows
        away = np.empty(len(rows))
        for piece, costs in pairs.blocks(sites, rows):
            lengths = np.where(np.isfinite(costs), pairs.distances.block(sites, rows[piece]), np.inf)
            away[piece] = lengths.min(axis=1, initial=np.inf)
        return away

    def _nearest(self, listed: Floats, points: Floats) -> tuple[Floats, Ints]:
        """Each client's distance, and its new site or −1."""
        if not len(points):
            return listed, np.full(len(listed), -1)
        chords, site = KDTree(points).query(self.whole.points)
        away = np.where(self.whole.free, self.whole.surface.length(chords), np.inf)
        return np.minimum(away, listed), np.where(away < listed, site, -1)

    def _missed(self, is_open: Bools, points: Floats, radius: float) -> Ints:
        """Of each site, the farthest client if it is beyond the radius."""
        away, site = self._nearest(self._listed_distance(is_open), points)
        beyond = np.flatnonzero(away > radius)
        beyond = beyond[np.argsort(-away[beyond])]
        return beyond[np.unique(site[beyond], return_index=True)[1]]

    def _settle(self, is_open: Bools, points: Floats) -> None:
        """Moves each site to the middle of its clients while that helps, and keeps the best."""
        listed, longest, points = self._listed_distance(is_open), math.inf, points.copy()
        while True:
            away, site = self._nearest(listed, points)
            if away.max() < self.high:
                self.high, self.points = float(away.max()), points.copy()
            if not away.max() < longest * (1 - 1e-4) or self.run.done:
                return
            longest = away.max()
            for k in np.unique(site[site >= 0]).tolist():
                points[k] = smallest_circle(self.whole.surface, self.whole.points[site == k])


def shortest_longest_distance(sets: FiniteSets, whole: Relaxation) -> None:
    run, random = sets.run, np.random.default_rng(sets.run.seed)
    run.bound_value(0.0)
    with run.part(0.85 * run.remaining, run.gap) as clock:
        centres, offered, due = PCentre(whole, clock), math.inf, 0.0

        def offer() -> None:
            nonlocal offered, due
            if centres.high < offered:
                began, offered = run.elapsed, centres.high
                sets.solve(np.concatenate([sets.points, centres.points]), choice_seconds(run))
                due = run.elapsed + max(0.2, 4 * (run.elapsed - began))

        centres.spread()
        if centres.high > whole.reach:
            _require_reach(centres)
        offer()
        for _ in centres.narrow() if math.isfinite(centres.high) else ():
            run.bound_value(centres.low)
            if run.elapsed > due:
                offer()
    offer()
    if sets.plan is None:
        solve_dominating(sets, whole, run.remaining / 2)
    relocate(sets, whole, rounds=2 if run.value_proven else 12)
    for _ in range(0 if run.value_proven or offered >= (run.value or math.inf) * (1 - 1e-7) else 4):
        # Capacities or other rules bind, which the centres know nothing of.
        sample = whole.points[
            whole.sample(min(Tuning.first_sites, max(20, Tuning.exact_pairs // len(whole.rows))), random)
        ]
        midpoints = sets.surface.onto((sample + random.permutation(sample)) / 2)
        sets.solve(np.concatenate([sets.points, centres.points, sample, midpoints]), 2 * choice_seconds(run))
        relocate(sets, whole)


def reach_everyone(sets: FiniteSets, whole: Relaxation) -> None:
    """Offers sites with all who must be served within max_distance, or proves that there are none."""
    if len(compulsory := np.flatnonzero(np.isinf(whole.penalty))):
        centres = PCentre(whole.take(compulsory), sets.run)
        centres.spread()
        _require_reach(centres)
        sets.solve(centres.points, choice_seconds(sets.run))


def _require_reach(centres: PCentre) -> None:
    whole = centres.whole
    if centres.high > whole.reach and centres.covers(whole.reach) is False:
        text = (
            f"With max_sites {number(whole.max_sites)}, some client is farther than max_distance "
            f"{number(whole.reach)} from every site, wherever they stand. Raise one of the two."
        )
        raise Infeasible(error(text, "settings", column="max_sites"))
