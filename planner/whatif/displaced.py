"""Demand that must find another site, and where it went."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.domain.arrays import Array, Floats
from planner.models.siting.checking import CAPACITY_TOLERANCE

ROUNDING = 1e-14


@dataclass(frozen=True, eq=False)
class Displaced:
    """`unit_cost` has a row for each client and a column for each site, with infinity where not allowed."""

    unit_cost: Floats
    amount: Floats
    unit_penalty: Floats
    spare: Floats
    split: bool

    @cached_property
    def options(self) -> Floats:
        """`unit_cost`, without the pairs that lack room or cost more than the penalty."""
        room = self.spare > 0 if self.split else self.amount[:, None] <= self.spare * (1 + CAPACITY_TOLERANCE)
        return np.where(room & (self.unit_cost <= self.unit_penalty[:, None]), self.unit_cost, np.inf)

    def fits(self, sent: Floats, tolerance: float = CAPACITY_TOLERANCE) -> bool:
        return bool((sent.sum(axis=0) <= self.spare * (1 + tolerance)).all())


@dataclass(frozen=True, eq=False)
class Rerouting:
    displaced: Displaced
    sent: Floats
    """The amount for each client from each site."""
    proven: bool = True
    """False if a better packing of unsplit demand may exist."""

    @cached_property
    def missing(self) -> Floats:
        amount, sent = self.displaced.amount, self.sent.sum(axis=1)
        noise = CAPACITY_TOLERANCE * amount + (sent > 0) * ROUNDING * amount.max(initial=0)
        return np.where(amount - sent > noise, amount - sent, 0.0)

    @property
    def cut_off(self) -> float:
        """Of the demand that must be served."""
        return math.fsum(self.missing[np.isinf(self.displaced.unit_penalty)])

    @property
    def costs(self) -> Floats:
        """Each client's trips and penalty. What must be served and is not has no price."""
        penalty = np.nan_to_num(self.displaced.unit_penalty, posinf=0.0)
        trips = self.sent * np.where(self.sent > 0, self.displaced.unit_cost, 0.0)
        return trips.sum(axis=1) + penalty * self.missing


def spare_capacity(room: Floats, load: Array) -> Floats:
    """What is left, without the digits that are only the rounding in `load`."""
    scale = 10.0 ** (14 - np.floor(np.log10(np.maximum(load, 1e-100))))
    return np.maximum(np.where(load > 0, np.round((room - load) * scale) / scale, room), 0.0)
