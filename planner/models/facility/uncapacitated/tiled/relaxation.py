"""The bound and the primal-dual ascent of `lagrangian.py`, on tiles."""

from collections.abc import Callable
from concurrent.futures import Executor
from typing import Any

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.engine.run import Run
from planner.models.facility.uncapacitated.lagrangian import SAFE, site_price
from planner.models.facility.uncapacitated.task import Task
from planner.models.facility.uncapacitated.tiled.sweeps import choose_steps, surpluses
from planner.models.facility.uncapacitated.tiled.tiles import straight_pairs, tariff_of, tiled, tiles_of
from planner.models.facility.uncapacitated.tuning import Tuning
from planner.models.siting.site_selection import best_selection

_NO_STEPS = np.zeros((0, 0))


class TiledRelaxation:
    """`shares` and `reduced` are by position in `sites`, which leaves out the required ones."""

    def __init__(self, task: Task, run: Run, pool: Executor, is_open: Bools, hinted: Floats | None) -> None:
        straight = straight_pairs(task)
        assert straight
        pairs, distances = straight
        self._task, self._run, self._pool = task, run, pool
        self.sites, required = task.sites[~task.required[task.sites]], int(task.required.sum())
        self.limits = max(0, int(task.min_sites) - required), int(task.max_sites) - required
        self._points = np.c_[distances.site_points[self.sites], pairs.handling[self.sites]]
        weight, tariff = task.weight[task.clients], tariff_of(pairs, distances, self.sites)
        pinned = pairs.ruled[task.clients]
        self._tiles = tiles_of(distances.client_points[task.clients], weight * ~pinned, tariff)
        # Prices stay below the costs at required sites, which therefore add only their opening costs.
        paid = task.serve(task.required, task.clients)[1]
        ceilings, self._settled = np.where(pinned, 0.0, paid / weight), np.where(pinned, paid, 0.0)
        self._ceilings = tiled(ceilings)
        self._prices = tiled(np.minimum(_first_prices(task, is_open, hinted), ceilings))
        self._opening, self._site_price = task.opening[self.sites], 0.0
        self.shares = is_open[self.sites].astype(np.float64)
        self.reduced = self._opening

    @property
    def multipliers(self) -> Floats:
        """By the task's rows."""
        task, whole = self._task, np.zeros(len(self._task.weight))
        whole[task.clients] = (self._prices * self._tiles.weight).ravel()[: len(task.clients)] + self._settled
        return np.minimum(whole, task.penalty)

    def price_all(self) -> float:
        """Renews `reduced`, and returns the bound."""
        self.reduced = self._opening - self._surpluses(self._points, np.zeros(len(self.sites)), _NO_STEPS)
        paid = SAFE * float((self._prices * self._tiles.weight).sum() + self._settled.sum())
        return (
            paid
            + self._task.opening[self._task.required].sum()
            + best_selection(self.reduced, *self.limits)[0]
        )

    def ascend(self, few: Ints, rounds: int) -> None:
        """Moves the prices, and the shares of the sites at `few`, among which are all that have one."""
        length, step, floor, idle = Tuning.tiled_ascent
        points, opening, shares = self._points[few], self._opening[few], self.shares[few]
        earlier = reduced = self.reduced[few]
        weight, steps, busy = self._tiles.weight, np.empty_like(self._prices), shares > 0
        mean = (self._prices * weight).sum() / weight.sum() - self._tiles.tariff.least_handling
        mean = float(mean) if mean > 0 else 1.0
        scale = mean * float(weight.mean())
        for _ in range(rounds):
            rivalry, highest = np.where(busy, 1.0, idle), self._prices.max(axis=1)
            loads = self._shared(choose_steps, points, rivalry, self._prices, steps, highest, floor * mean)
            share_steps, busy = 1 / (step * (loads + scale)), np.zeros(len(few), dtype=bool)
            steps *= step
            for _ in range(length):
                if self._run.done:
                    return
                shares -= share_steps * (2 * reduced - earlier)
                self._site_price = site_price(shares, share_steps, *self.limits, self._site_price, scale)
                shares = np.clip(shares - share_steps * self._site_price, 0, 1)
                busy |= shares > 0
                earlier, reduced = reduced, opening - self._surpluses(points, shares, steps)
            self.shares[few] = shares

    def _surpluses(self, points: Floats, shares: Floats, steps: Floats) -> Floats:
        return self._shared(surpluses, points, shares, self._prices, steps, self._ceilings)

    def _shared(self, sweep: Callable[..., Floats], points: Floats, *arguments: Any) -> Floats:
        """The sum of a sweep's parts, each on a thread of its own if that is worth waking it."""
        parts = self._run.threads if len(points) * self._prices.size > Tuning.threads_from_pairs else 1
        others = [
            self._pool.submit(sweep, self._tiles, points, *arguments, k, parts) for k in range(1, parts)
        ]
        total = sweep(self._tiles, points, *arguments, 0, parts)
        for other in others:
            total += other.result()
        return total


def _first_prices(task: Task, is_open: Bools, hinted: Floats | None) -> Floats:
    """Between each client's costs at its first and second open site, which share a site's price."""
    weight, opened = task.weight[task.clients], np.flatnonzero(is_open)
    site, cost = task.costs.cheapest(2, opened, task.clients)
    cost = np.minimum(cost, (task.penalty[task.clients] / weight)[:, None])
    owner, near = site[:, 0], cost[:, 0]
    far = cost[:, 1] if len(opened) > 1 else np.inf
    margin = np.minimum(far - near, near + 4 * np.average(near, weights=weight))
    stake = np.bincount(owner, weight * margin, len(is_open))
    price = 0.0
    if len(opened) >= task.max_sites:
        price = max(0.0, Tuning.first_site_price * float(np.median((stake - task.opening)[opened])))
    prices = near + margin * (np.minimum(task.opening + price, stake) / np.maximum(stake, 1e-300))[owner]
    if hinted is None:
        return prices
    hinted = hinted[task.clients] / weight
    return np.where(np.isnan(hinted), prices, np.clip(hinted, near, near + margin))
