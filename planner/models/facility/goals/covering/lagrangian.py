"""A bound on covering, with the clients' rows relaxed (Galvão and ReVelle 1996). It tends to the LP's."""

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.engine.kernel import as_index, halted, kernel
from planner.engine.volume_algorithm import (
    BOUND,
    STEP,
    StepRule,
    Volume,
    accept,
    new_volume,
    propose,
    restart,
)
from planner.models.facility.goals.covering.cover import Cover, Reduced
from planner.models.facility.goals.tuning import Tuning
from planner.models.siting.site_selection import best_selection

_ROUNDS = 100


class CoverDual:
    """For the least sum of `price` for each of at most `most` sites, and `weight` for each bare client."""

    def __init__(self, reduced: Reduced, weight: Floats, price: float, most: int, start: Floats) -> None:
        self._reduced, self._price, self._most = reduced, float(price), min(int(most), len(reduced.sites))
        self._volume = new_volume(0 * weight, weight, np.ones(len(weight)), weight)
        restart(self._volume, start, 0.1)
        self.shares = np.zeros(len(reduced.sites))
        """How far each site is open in the relaxation."""

    @property
    def bound(self) -> float:
        return float(self._volume.progress[BOUND] - 1e-12 * self.multipliers.sum())

    @property
    def multipliers(self) -> Floats:
        return self._volume.multipliers

    def climb(self, target: float, flag: Ints) -> bool:
        """Some steps towards `target`, which must lie above the bound. False once they are of no more use."""
        cover, volume = self._reduced.cover, self._volume
        moving = _climb(
            cover, volume, Tuning.cover_rule, self._price, self._most, float(target), self.shares, flag
        )
        return moving and volume.progress[STEP] > Tuning.shortest_cover_step

    def bounds_if_open(self) -> Floats:
        reduced_cost = self._price - self.multipliers @ self._reduced.cover.matrix()
        return self.bound + np.maximum(reduced_cost - best_selection(reduced_cost, 0, self._most)[1], 0)


@kernel
def _climb(
    cover: Cover,
    volume: Volume,
    rule: StepRule,
    price: float,
    most: int,
    target: float,
    shares: Floats,
    flag: Ints,
) -> bool:
    start, client, trial, subgradient = cover.site_start, cover.client, volume.trial, volume.subgradient
    reduced_cost, chosen = np.empty(len(shares)), np.empty(len(shares))
    for _ in range(_ROUNDS):
        if halted(flag) or volume.progress[BOUND] >= target or not propose(volume, rule, target):
            return False
        for i in range(len(shares)):
            even = odd = 0.0  # two sums, so that neither waits for the other
            k, end = np.uint64(start[i]), np.uint64(start[i + 1])
            while k + np.uint64(1) < end:
                even, odd, k = (
                    even + trial[client[k]],
                    odd + trial[client[k + np.uint64(1)]],
                    k + np.uint64(2),
                )
            reduced_cost[i] = price - even - odd - (trial[client[k]] if k < end else 0.0)
        value, level, _ = best_selection(reduced_cost, as_index(0), most)
        for j in range(len(trial)):
            value, subgradient[j] = value + trial[j], 1.0
        spare = most
        for i in range(len(shares)):
            spare -= reduced_cost[i] < min(level, 0.0)
        for i in range(len(shares)):
            tied = reduced_cost[i] == level and level < 0 and spare > 0
            chosen[i], spare = tied or reduced_cost[i] < min(level, 0.0), spare - tied
            if chosen[i]:
                for at in range(start[i], start[i + 1]):
                    subgradient[client[at]] -= 1
        for j in range(len(trial)):
            if trial[j] >= volume.upper[j]:  # here the client may stay bare
                subgradient[j] = min(subgradient[j], 0.0)
        weight = accept(volume, rule, value)
        for i in range(len(shares)):
            shares[i] += weight * (chosen[i] - shares[i])
    return True
