"""Raises the Lagrangian bound by the volume algorithm (Barahona and Anbil 2000)."""

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.engine.kernel import halted, lean_kernel
from planner.engine.volume_algorithm import (
    BOUND,
    STEP,
    TAKEN,
    StepRule,
    Volume,
    accept,
    new_volume,
    propose,
    restart,
)
from planner.models.facility.capacitated.instance import CapacitatedInstance, CountRange
from planner.models.facility.capacitated.lagrangian import Knapsacks, new_knapsacks, pack_estimated, relax
from planner.models.facility.capacitated.site_choice import SiteChoice, new_choice, probe
from planner.models.facility.capacitated.site_groups import Quotas, no_quotas
from planner.models.facility.capacitated.tuning import Tuning

_SMALLEST_STEP = Tuning.smallest_step


class LagrangianDual:
    """After `climb`, the sites' values, prices and counts are those of the best multipliers."""

    def __init__(self, instance: CapacitatedInstance, flag: Ints) -> None:
        self.instance, self._flag = instance, flag
        self.knapsacks, self._choice = new_knapsacks(instance), new_choice(instance)
        lists = instance.lists
        upper = np.minimum(instance.penalty, lists.horizon)
        cheapest = np.where(np.diff(lists.start) > 0, np.append(lists.cost, 0.0)[lists.start[:-1]], upper)
        self._volume = new_volume(
            np.nan_to_num(np.minimum(cheapest, upper), posinf=0.0), upper, instance.demand
        )
        self.multipliers, self.averaged = self._volume.multipliers, np.zeros(len(instance.opening))
        """How often each site opened of late or, if it must open, its mean count: near the LP's values."""

    def begin(
        self, allowed: CountRange, multipliers: Floats, step: float, quotas: Quotas | None = None
    ) -> None:
        self.allowed = allowed
        self._choice = self._choice._replace(quotas=quotas or no_quotas(len(allowed.most)))
        self._choice.by_room[:] = np.argsort(-self.instance.capacity * allowed.most)
        restart(self._volume, multipliers, step)

    def climb(self, steps: int, target: float, shrink: float = Tuning.step_rule.shrink) -> float:
        """The bound after at most `steps` more, or on reaching `target`. A failed step shrinks the next."""
        arrays = self.instance, self.allowed, self.knapsacks, self._choice, self._volume, self.averaged
        _take_steps(*arrays, Tuning.step_rule._replace(shrink=shrink), steps, float(target), self._flag)
        return self.bound

    @property
    def step(self) -> float:
        return float(self._volume.progress[STEP])

    @property
    def bound(self) -> float:
        return float(self._volume.progress[BOUND])

    @property
    def counts(self) -> Ints:
        return self.knapsacks.counts * (self._choice.opened > 0)

    def held_back(self) -> Ints:
        """The clients whose multipliers would rise if their lists were longer."""
        return np.flatnonzero(
            (self.multipliers >= self.instance.lists.horizon * 0.99) & (self._volume.direction > 0)
        )

    def bounds_if(self) -> tuple[Floats, Floats]:
        """The bound if each site opens, and if it stays closed."""
        was, value = self._choice.opened.copy(), self.knapsacks.value
        pack_estimated(self.instance, self.allowed, self.knapsacks)
        self._choice.by_value[:] = np.argsort(value)
        flipped, trial = np.full(len(was), -np.inf), self._choice._replace(opened=np.zeros(len(was)))
        paid = float((self.multipliers * self.instance.demand).sum())
        probe(self.instance, self.allowed, value, trial, was, flipped, self._flag)
        flipped = np.maximum(flipped + paid, self.bound)
        return np.where(was >= 0.5, self.bound, flipped), np.where(was >= 0.5, flipped, self.bound)

    def bounds_if_assigned(self) -> Floats:
        """With the facilities fixed, the bound if each listed pair serves its whole client.

        At the price of its room, a site loses by taking a client below that price or by giving one up above
        it. Its value already holds some of that loss, from packing whole clients.
        """
        instance, counts, value = self.instance, self.allowed.most, self.knapsacks.value
        site, client, price = instance.lists.site, instance.lists.clients(), self.knapsacks.price
        gain = instance.demand[client] * (self.multipliers[client] - instance.lists.cost)
        net = (gain - instance.demand[client] * price[site]) * (counts[site] > 0)
        priced = counts * (instance.opening - price * instance.capacity)
        held = np.maximum(value - priced + np.bincount(site, np.maximum(net, 0), len(counts)), 0)[site]
        taking, leaving = np.maximum(np.maximum(-net - held, -gain), 0), np.maximum(net - held, 0)
        bound = (self.multipliers * instance.demand).sum() + value[counts > 0].sum()
        forced = bound + taking + np.bincount(client, leaving, 1)[client] - leaving
        return np.where(counts[site] > 0, forced, np.inf)


@lean_kernel
def _take_steps(
    instance: CapacitatedInstance,
    allowed: CountRange,
    knapsacks: Knapsacks,
    choice: SiteChoice,
    volume: Volume,
    averaged: Floats,
    rule: StepRule,
    steps: int,
    target: float,
    flag: Ints,
) -> None:
    trial, subgradient, progress = volume.trial, volume.subgradient, volume.progress
    for _ in range(steps):
        if halted(flag) or progress[BOUND] >= target or progress[STEP] < _SMALLEST_STEP:
            break
        propose(volume, rule, target)
        value = relax(instance, allowed, trial, knapsacks, choice, subgradient)
        for client in range(len(trial)):
            if trial[client] == instance.penalty[client] and subgradient[client] > 0:
                subgradient[client] = 0.0
        weight = max(accept(volume, rule, value) / 3, 1 / progress[TAKEN])
        for site in range(len(averaged)):
            count = knapsacks.counts[site] if allowed.fewest[site] else 1
            averaged[site] += weight * (choice.opened[site] * count - averaged[site])
    if not halted(flag):  # puts the sites back as they were at the best multipliers
        relax(instance, allowed, volume.multipliers, knapsacks, choice, subgradient)
