"""The Lagrangian bound, with the rows that give each client its connections relaxed.

Any multipliers give a valid bound, and the best give that of the linear program.
"""

from dataclasses import dataclass

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.engine.kernel import kernel
from planner.engine.run import Run
from planner.engine.volume_algorithm import BOUND, STEP, accept, new_volume, propose, restart
from planner.models.fault_tolerant.instance import Placement
from planner.models.fault_tolerant.tuning import Tuning
from planner.models.siting.site_selection import choose_sites


@dataclass(frozen=True, eq=False)
class Relaxed:
    """The solution if client j pays `multipliers[j]` a connection, and takes as many as it likes."""

    multipliers: Floats
    bound: float
    counts: Ints
    regret: Floats
    """The least that deciding a site the other way adds to the bound."""
    subgradient: Floats
    """The share of its connections that each client lacks."""


def relaxed(instance: Placement, multipliers: Floats) -> Relaxed:
    reduced, counts = _price_sites(instance, multipliers)
    chosen, threshold = choose_sites(reduced, instance.least > 0, instance.min_sites, instance.max_sites)
    counts *= chosen
    subgradient, paid = _connect_clients(instance, multipliers, counts)
    return Relaxed(
        multipliers, paid + float(reduced[chosen].sum()), counts, np.abs(reduced - threshold), subgradient
    )


@kernel
def _price_sites(instance: Placement, multipliers: Floats) -> tuple[Floats, Ints]:
    """For each site if it opens, the best number of facilities, and their cost less what clients offer.

    Facility number y is worth having if the clients with y connections or more offer its cost. They come
    in falling order of connections, so one pass finds the last such y.
    """
    start, site, cost, most = instance.start, instance.site, instance.cost, instance.most
    unpaid, reduced, counts = instance.opening.copy(), np.zeros(len(most)), np.zeros(len(most), np.int64)
    for j in range(len(multipliers)):
        multiplier, needed = multipliers[j], instance.needed[j]
        for k in range(start[j], start[j + 1]):
            offer, i = multiplier - cost[k], site[k]
            if offer <= 0:
                break
            unpaid[i] -= offer
            if unpaid[i] < 0:
                usable = min(needed, most[i])
                reduced[i] += unpaid[i] * usable
                unpaid[i], counts[i] = 0.0, max(counts[i], usable)
    for i in range(len(most)):
        reduced[i] = reduced[i] + unpaid[i] if most[i] > 0 else np.inf
        counts[i] = max(counts[i], 1)
    return reduced, counts


@kernel
def _connect_clients(instance: Placement, multipliers: Floats, counts: Ints) -> tuple[Floats, float]:
    """Each client's subgradient, and what all pay: their multipliers, and more for pins that cost more."""
    start, site, cost = instance.start, instance.site, instance.cost
    subgradient, paid = np.empty(len(multipliers)), 0.0
    for j in range(len(multipliers)):
        multiplier, needed, made = multipliers[j], instance.needed[j], 0
        for k in range(start[j], start[j + 1]):
            if cost[k] >= multiplier:
                break
            made += min(counts[site[k]], needed)
        for pin in range(instance.pin_start[j], instance.pin_start[j + 1]):
            if instance.pin_cost[pin] >= multiplier:
                paid += instance.pin_cost[pin] - multiplier
                made += 1
        paid += multiplier * needed
        subgradient[j] = 0.0 if made < needed and multiplier >= instance.outside[j] else 1 - made / needed
    return subgradient, paid


class VolumeAscent:
    """The volume algorithm (Barahona and Anbil 2000), with each client's step scaled to its own costs."""

    def __init__(self, instance: Placement, multipliers: Floats, scale: Floats) -> None:
        self._volume = new_volume(0 * scale, instance.outside, instance.needed.astype(float), scale)
        restart(self._volume, multipliers, Tuning.first_step)
        self.best = relaxed(instance, self._volume.multipliers.copy())
        self.mean_counts = self.best.counts.astype(float)
        """Tends to the facilities of the linear program's optimum."""

    @property
    def stalled(self) -> bool:
        return bool(self._volume.progress[STEP] < Tuning.smallest_step)

    def revive(self, scale: Floats) -> None:
        volume = self._volume
        volume.scale[:], volume.progress[STEP] = scale, max(volume.progress[STEP], Tuning.revived_step)

    def climb(self, instance: Placement, target: float, run: Run) -> None:
        """`target` is the cost of a plan. `instance` may have grown since last time."""
        self.best, volume, rule = relaxed(instance, self.best.multipliers), self._volume, Tuning.step_rule
        volume.upper[:], volume.progress[BOUND] = instance.outside, self.best.bound
        for _ in range(Tuning.steps):
            run.raise_bound(min(self.best.bound, run.cost))
            if run.done or self.best.bound >= target or not propose(volume, rule, float(target)):
                volume.progress[STEP] = 0.0
                break
            trial = relaxed(instance, volume.trial.copy())
            volume.subgradient[:] = trial.subgradient
            self.mean_counts += accept(volume, rule, trial.bound) * (trial.counts - self.mean_counts)
            self.best = trial if trial.bound > self.best.bound else self.best
        run.raise_bound(min(self.best.bound, run.cost))


def with_sites_decided(instance: Placement, best: Relaxed, cost: float) -> Placement:
    """Reduced-cost fixing: the sites on which every plan cheaper than `cost` agrees."""
    decided = best.bound + best.regret > cost
    opens, shuts = decided & (best.counts > 0), decided & (best.counts == 0)
    return instance._replace(least=np.maximum(instance.least, opens), most=np.where(shuts, 0, instance.most))


def useful_connections(instance: Placement, best: Relaxed, cost: float) -> tuple[Bools, Bools]:
    """The entries, and the clients' ways beyond their lists, that a plan cheaper than `cost` may use."""
    client, site, room = instance.clients(), instance.site, cost - best.bound
    excess = (
        np.maximum(instance.cost - best.multipliers[client], 0) + np.where(best.counts, 0, best.regret)[site]
    )
    certain = np.concatenate([[0], np.cumsum(instance.least[site])])
    nearer = certain[:-1] - certain[instance.start[client]]
    entries = (excess <= room) & (instance.most[site] > 0) & (nearer < instance.needed[client])
    lacking = np.diff(certain[instance.start]) < instance.needed
    return entries, lacking & (instance.outside - best.multipliers <= room)
