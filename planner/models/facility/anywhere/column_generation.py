"""Column generation over the surface: multipliers from a pool of points, and new points from those.

The bound is valid after every round, and tends to that of the linear program over all points.
"""

import math

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.engine import volume_algorithm as volume
from planner.engine.run import Run
from planner.models.facility.anywhere.lagrangian import Prices, gains_of, new_site_range, priced
from planner.models.facility.anywhere.relaxation import Relaxation
from planner.models.facility.anywhere.tuning import Tuning
from planner.models.facility.uncapacitated.lagrangian import ascend
from planner.models.siting.instance import Instance
from planner.models.siting.site_selection import choose_sites


class ColumnGeneration:
    """`coarse` has the groups of clients that the pool is solved for, and `group` that of each client."""

    def __init__(self, whole: Relaxation, coarse: Relaxation, group: Ints, pool: Floats, run: Run) -> None:
        self.whole, self.coarse, self.group, self.run = whole, coarse, group, run
        self.pool = np.zeros((0, 3))
        self._listed = len(coarse.listed)
        self._shares = np.zeros(self._listed)
        self._reduced = np.zeros(self._listed)
        self._step, self._rounds, self._coarse_bound = 0.05, 0, -math.inf
        self._ceiling = np.where(np.isfinite(coarse.penalty), coarse.penalty, 2 * coarse.dearest.sum() + 1e-9)
        self.multipliers = np.zeros(len(coarse.rows))
        self.prices: Prices | None = None
        """The last ones for all clients."""
        self.add(pool)

    def add(self, points: Floats) -> None:
        """Makes room by dropping the points that are of least use."""
        usefulness = np.where(self._shares > 0, -np.inf, self._reduced)[self._listed :]
        spare = max(Tuning.pool, 2 * np.count_nonzero(np.isinf(usefulness)))
        kept = np.argsort(usefulness, kind="stable")[:spare]
        self.pool = np.concatenate([self.pool[kept], points])
        columns = np.append(np.arange(self._listed), self._listed + kept)
        self._shares = np.append(self._shares[columns], np.zeros(len(points)))
        self._reduced = np.append(self._reduced[columns], np.full(len(points), -np.inf))

    def promising(self, count: int) -> Floats:
        """The points that the relaxation opens most."""
        order = np.lexsort((self._reduced[self._listed :], -self._shares[self._listed :]))
        return self.pool[order[:count]]

    def round(self, cutoff: float) -> float:
        """Returns a bound for the whole surface. `cutoff` is the cost of a plan, or infinity."""
        coarse, self._rounds = self.coarse, self._rounds + 1
        costs = np.hstack([coarse.listed_matrix, coarse.costs_at(self.pool)])
        opening = np.append(coarse.opening, np.full(len(self.pool), coarse.new_cost))
        required = np.append(coarse.required, np.zeros(len(self.pool), dtype=bool))
        listed_room = coarse.capacity * np.where(coarse.capacity > 0, coarse.most_facilities, 0.0)
        room = np.append(listed_room, np.full(len(self.pool), coarse.new_capacity))
        new_sites = new_site_range(self.whole, cutoff)
        most = int(min(coarse.max_sites, len(opening)))
        fewest = min(max(coarse.min_sites, int(required.sum()) + new_sites[0]), most)
        if self._rounds == 1:
            self.multipliers = np.minimum(
                np.sort(costs, axis=1)[:, : 1 + len(opening) // (2 * most + 2)][:, -1], coarse.dearest
            )
        by_site, demand = np.ascontiguousarray(costs.T), np.array(coarse.demand)
        if coarse.capacitated:
            self._ascend_with_capacities(by_site, opening, room, required, fewest, most)
        else:
            self._ascend(costs, opening, required, fewest, most)
        gains = gains_of(by_site, self.multipliers, demand, room)[0]
        self._reduced = opening - gains
        level = coarse.new_cost - choose_sites(self._reduced, required, fewest, most).threshold
        best = gains[self._listed :].max(initial=0.0)
        level = min(level, best) if fewest > required.sum() or level > coarse.new_cost else level
        scale = cutoff if math.isfinite(cutoff) else self.multipliers.sum()
        tolerance = max(2e-7, self.run.gap / 5) * scale / max(1.0, self._shares.sum())
        limits = max(0, coarse.min_sites - int(required.sum())), coarse.open_places, new_sites

        prices = priced(coarse, self.multipliers, level, best, tolerance, self.run.flag)
        self.add(prices.points)
        bound = prices.least_cost(*limits)
        if coarse is not self.whole:
            if bound < self._coarse_bound or self._rounds % 3 != 1:
                return -math.inf
            self._coarse_bound = bound
            multipliers = (self.multipliers / coarse.demand)[self.group] * self.whole.demand
            prices = priced(self.whole, multipliers, best, best, max(tolerance, 2e-4 * best), self.run.flag)
        self.prices = prices
        return prices.least_cost(*limits)

    def _ascend(self, costs: Floats, opening: Floats, required: Bools, fewest: int, most: int) -> None:
        outside = np.minimum(self._ceiling, costs[:, required].min(axis=1, initial=np.inf))
        forced, optional = int(required.sum()), np.flatnonzero(~required)
        if most - forced <= 1 and np.isfinite(costs[:, optional]).all():
            # With one site to choose, the highest multipliers leave no gap.
            self.multipliers = np.minimum(outside, self.coarse.dearest)
            return
        costs = np.minimum(costs[:, optional], outside[:, None])
        order = np.argsort(costs, axis=1)
        lists = np.arange(0, costs.size + 1, len(optional), dtype=np.uint32), order.astype(np.uint32).ravel()
        sorted_costs = np.take_along_axis(costs, order, axis=1).ravel()
        limits = max(0, fewest - forced), most - forced
        instance = Instance(*lists, sorted_costs, outside, opening[optional], *limits, 0.0)
        shares, rounds = self._shares[optional], Tuning.ascent_rounds * (3 if self._rounds == 1 else 1)
        ascend(instance, self.multipliers, shares, math.inf, rounds, math.inf, self.run.flag)
        self._shares[optional] = shares

    def _ascend_with_capacities(
        self, costs: Floats, opening: Floats, room: Floats, required: Bools, fewest: int, most: int
    ) -> None:
        demand = np.array(self.coarse.demand)
        state = volume.new_volume(np.zeros(len(demand)), self._ceiling / demand, demand)
        volume.restart(state, self.multipliers / demand, self._step)
        for _ in range(Tuning.volume_steps):
            if self.run.done or not volume.propose(state, Tuning.step_rule, math.inf):
                break
            multipliers = state.trial * demand
            gains, prices = gains_of(costs, multipliers, demand, room)
            chosen = choose_sites(opening - gains, required, fewest, most).chosen
            margin = (multipliers - costs[chosen]) / demand - prices[chosen, None]
            tied = np.abs(margin) < 1e-9 * prices[chosen, None]
            taken = (margin > 0) & ~tied
            rest = np.clip(
                (room[chosen] - taken @ demand) / np.maximum(tied @ demand, 1e-300 + 1e-9 * demand.min()),
                0,
                1,
            )
            state.subgradient[:] = 1 - taken.sum(axis=0) - rest @ tied
            weight = volume.accept(
                state, Tuning.step_rule, multipliers.sum() + (opening - gains)[chosen].sum()
            )
            self._shares += weight * (chosen - self._shares)
        self._shares[self._shares < 0.01] = 0.0
        self.multipliers = state.multipliers * demand
        self._step = min(0.05, max(8 * state.progress[volume.STEP], self._step / 2))


class Progress:
    """Tells when more rounds are not worth the wait."""

    def __init__(self) -> None:
        self._gaps: list[float] = []

    def stalled(self, gap: float) -> bool:
        self._gaps.append(gap)
        window = max(Tuning.patience, len(self._gaps) // 3) * (3 if gap > 0.02 else 1)
        return len(self._gaps) > window and gap >= Tuning.progress * self._gaps[-1 - window]
