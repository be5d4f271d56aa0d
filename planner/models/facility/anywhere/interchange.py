"""Greedy adding with substitution (Church and ReVelle 1974), with each site at the best point there is."""

from dataclasses import replace

import numpy as np

from planner.domain.arrays import Bools, Floats
from planner.engine.run import Run
from planner.models.facility.anywhere.lagrangian import priced
from planner.models.facility.anywhere.relaxation import Relaxation


class Interchange:
    """New sites for a covering problem, beside the listed ones in `is_open`. Capacities aside."""

    def __init__(self, cover: Relaxation, is_open: Bools, points: Floats, run: Run) -> None:
        none = {name: getattr(cover, name)[:0] for name in ("listed", "opening", "capacity", "required")}
        self.cover, self.run, self.sites = replace(cover, new_capacity=np.inf, **none), run, list(points)
        self._reached_by = (cover.paid_without_new_sites(is_open) == 0).astype(np.int64)
        for point in points:
            self._reached_by += self._reached(point)

    @property
    def points(self) -> Floats:
        return np.array(self.sites).reshape(-1, 3)

    @property
    def left(self) -> float:
        """The demand out of reach."""
        return float(self.cover.demand[self._reached_by == 0].sum())

    def add(self, most: float, allowed: float) -> None:
        """Until there are `most` sites, or at most `allowed` is left."""
        while len(self.sites) < most and self.left > allowed and (point := self._best_point(0.0)) is not None:
            self.sites.append(point)
            self._reached_by += self._reached(point)

    def drop(self) -> None:
        """The site that is missed least."""
        alone = self.cover.demand * (self._reached_by == 1)
        missed = [alone[self._reached(point)].sum() for point in self.sites]
        self._reached_by -= self._reached(self.sites.pop(int(np.argmin(missed))))

    def substitute(self, allowed: float) -> None:
        """Moves each site in turn, until none gains by it."""
        idle = turn = 0
        while idle < len(self.sites) and self.left > allowed and not self.run.done:
            site, turn = turn % len(self.sites), turn + 1
            reached = self._reached(self.sites[site])
            self._reached_by -= reached
            point = self._best_point(float(self.cover.demand[reached & (self._reached_by == 0)].sum()))
            idle = idle + 1 if point is None else 0
            self.sites[site] = self.sites[site] if point is None else point
            self._reached_by += self._reached(self.sites[site])

    def _reached(self, point: Floats) -> Bools:
        return np.isfinite(self.cover.costs_at(point[None])[:, 0])

    def _best_point(self, gain: float) -> Floats | None:
        """None unless it brings more than `gain` within reach."""
        if not len(waiting := np.flatnonzero((self._reached_by == 0) & self.cover.free)):
            return None
        rest = self.cover.take(waiting)
        best = max(gain, float(rest.demand.max()))
        found = priced(rest, rest.demand, gain, best, 1e-4 * best, self.run.flag).points[:1]
        found = np.concatenate([found, rest.points[[rest.demand.argmax()]]])
        gains = rest.demand @ np.isfinite(rest.costs_at(found))
        return found[gains.argmax()] if gains.max() > gain * (1 + 1e-9) else None
