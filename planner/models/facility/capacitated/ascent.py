"""Raises the Lagrangian bound along a running average of subgradients (Barahona and Anbil 2000).

A step's length is a share of the mean bid, which grows with success and shrinks with failure. Unlike a step
aimed at a known plan's cost, it does not suffer from a poor plan.
"""

import math
from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.engine.kernel import halted, lean_kernel
from planner.models.facility.capacitated.instance import Instance, Range
from planner.models.facility.capacitated.relaxation import Choice, Offers, probe, relax, workspace

_SMALLEST_STEP = 3e-6
_BOUND, _STEP, _TAKEN = range(3)


class _Climb(NamedTuple):
    bids: Floats
    """The best so far."""
    trial: Floats
    lowest: Floats
    highest: Floats
    lack: Floats
    direction: Floats
    """The running average of `lack`."""
    opened: Floats
    counts: Floats
    progress: Floats


class Ascent:
    """After `climb`, the sites' values, prices and counts are those of the best bids."""

    def __init__(self, instance: Instance, flag: Ints) -> None:
        self.instance, self._flag = instance, flag
        self.offers, self._choice = workspace(instance)
        lists, sites = instance.lists, len(instance.opening)
        highest = np.minimum(instance.penalty, lists.horizon)
        cheapest = np.where(np.diff(lists.start) > 0, np.append(lists.cost, 0.0)[lists.start[:-1]], highest)
        lowest = np.nan_to_num(np.minimum(cheapest, highest), posinf=0.0)
        bids, trial, lack, direction = np.zeros((4, len(highest)))
        self._climb = _Climb(
            bids, trial, lowest, highest, lack, direction, np.zeros(sites), np.zeros(sites), np.zeros(3)
        )
        self.bids = bids

    def begin(self, allowed: Range, bids: Floats, step: float) -> None:
        self.allowed = allowed
        self._choice.by_room[:] = np.argsort(-self.instance.capacity * allowed.most)
        np.clip(bids, self._climb.lowest, self._climb.highest, out=self.bids)
        self._climb.progress[:] = -np.inf, step, 0

    def climb(self, steps: int, target: float, shrink: float = 0.88) -> float:
        """The bound after at most `steps` more, or on reaching `target`. A failed step shrinks the next."""
        arrays = self.instance, self.allowed, self.offers, self._choice, self._climb
        _take_steps(*arrays, steps, shrink, float(target), self._flag)
        return self.bound

    @property
    def step(self) -> float:
        return float(self._climb.progress[_STEP])

    @property
    def bound(self) -> float:
        return float(self._climb.progress[_BOUND])

    @property
    def converged(self) -> bool:
        return self.step < _SMALLEST_STEP

    @property
    def counts(self) -> Ints:
        return self.offers.counts * (self._choice.opened > 0)

    def leaning(self) -> Floats:
        """How often each site opened of late or, if it must open, its mean count: near the LP's values."""
        return np.where(self.allowed.fewest == 0, self._climb.opened, self._climb.counts)

    def held_back(self) -> Ints:
        """The clients whose bids would rise if their lists were longer."""
        return np.flatnonzero((self.bids >= self.instance.lists.horizon * 0.99) & (self._climb.direction > 0))

    def bounds_if(self) -> tuple[Floats, Floats]:
        """The bound if each site opens, and if it stays closed."""
        was, value = self._choice.opened.copy(), self.offers.value
        flipped, trial = np.full(len(was), -np.inf), self._choice._replace(opened=np.zeros(len(was)))
        paid = float((self.bids * self.instance.demand).sum())
        probe(self.instance, self.allowed, value, trial, was, flipped, self._flag)
        flipped = np.maximum(flipped + paid, self.bound)
        return np.where(was >= 0.5, self.bound, flipped), np.where(was >= 0.5, flipped, self.bound)


@lean_kernel
def _take_steps(
    instance: Instance,
    allowed: Range,
    offers: Offers,
    choice: Choice,
    climb: _Climb,
    steps: int,
    shrink: float,
    target: float,
    flag: Ints,
) -> None:
    bids, trial, lowest, highest, lack, direction, opened, counts, progress = climb
    demand = instance.demand
    for taken in range(steps + 1):
        bound, step, fresh = progress[_BOUND], progress[_STEP], progress[_TAKEN] == 0
        if halted(flag):
            break
        last = taken == steps or bound >= target or step < _SMALLEST_STEP
        length = paid = total = 0.0
        for client in range(len(demand)):
            if lowest[client] < highest[client]:  # a penalty that must be paid says nothing about the scale
                paid, total = paid + demand[client] * bids[client], total + demand[client]
            if (bids[client] < highest[client]) if direction[client] > 0 else (bids[client] > lowest[client]):
                length += demand[client] * direction[client] ** 2
        mean_bid = paid / total if paid > 0 else 1.0
        reach = 0.0 if fresh or last or length <= 1e-300 else step * mean_bid * math.sqrt(total / length)
        for client in range(len(demand)):
            trial[client] = min(
                max(bids[client] + reach * direction[client], lowest[client]), highest[client]
            )
        value = relax(instance, allowed, trial, offers, choice, lack)
        if last:  # It only puts the sites back as they were at the best bids.
            break

        agreement = old = new = 0.0
        for client in range(len(demand)):
            if trial[client] == instance.penalty[client] and lack[client] > 0:
                lack[client] = 0.0
            if trial[client] < highest[client] or lack[client] < 0:
                agreement += demand[client] * lack[client] * direction[client]
                old += demand[client] * direction[client] ** 2
                new += demand[client] * lack[client] ** 2
        # The weight that makes the average shortest, within limits that tighten as the steps do.
        progress[_TAKEN] += 1
        lightest = 0.1 if step > 3e-4 else 0.04
        weight = (old - agreement) / max(old + new - 2 * agreement, 1e-300)
        weight = 1.0 if fresh else min(max(weight, lightest), 5 * lightest)
        for client in range(len(demand)):
            direction[client] += weight * (lack[client] - direction[client])
        weight = max(weight / 3, 1 / progress[_TAKEN])
        for site in range(len(opened)):
            opened[site] += weight * (choice.opened[site] - opened[site])
            counts[site] += weight * (choice.opened[site] * offers.counts[site] - counts[site])

        if value <= bound:
            progress[_STEP] *= shrink
            continue
        progress[_BOUND] = value
        progress[_STEP] = min(1.0, step * 1.15) if agreement >= 0 else step
        for client in range(len(demand)):
            bids[client] = trial[client]
