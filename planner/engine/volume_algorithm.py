"""The volume algorithm (Barahona and Anbil 2000): a Lagrangian bound raised along averaged subgradients.

Any multipliers give a valid bound, and the solutions averaged alike tend to the linear program's optimum.
The caller owns the loop, so that it may be a kernel or plain Python:

    restart(volume, multipliers, step)
    while ...:
        propose(volume, rule, target)
        value = ...  # solve the relaxation at volume.trial, and fill volume.subgradient
        averaged += accept(volume, rule, value) * (solution - averaged)
"""

import math
from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Floats
from planner.engine.kernel import lean_kernel

BOUND, STEP, TAKEN, FAILURES = range(4)
"""The entries of `Volume.progress`."""


class StepRule(NamedTuple):
    """The tuning constants. Give floats as floats, or the kernels compile a second time."""

    polyak: bool
    """Whether a step is a share of the way to the target. If not, it is a share of the mean multiplier,
    which does not suffer from a poor plan."""
    growth: float
    """Lengthens the step after a gain along the direction."""
    longest: float
    shrink: float
    """Shortens the step after every `patience` failures in a row."""
    patience: int
    lightest: float
    """The least weight of a new subgradient in the direction."""
    heaviest: float
    fine_step: float = 0.0
    """At steps this short, both weights are multiplied by `fine_share`."""
    fine_share: float = 1.0


class Volume(NamedTuple):
    """Arrays have an entry for each relaxed row. The caller may change `lower` to `scale` in place."""

    lower: Floats
    upper: Floats
    size: Floats
    """The row's right-hand side, above 0."""
    scale: Floats
    """How far its multiplier moves, beside the others."""
    multipliers: Floats
    """The best so far."""
    trial: Floats
    subgradient: Floats
    """What each row lacks at `trial`, as a share of its size."""
    direction: Floats
    progress: Floats


def new_volume(lower: Floats, upper: Floats, size: Floats, scale: Floats | float = 1.0) -> Volume:
    rows = np.zeros((8, len(size)))
    rows[0], rows[1], rows[2], rows[3] = lower, upper, size, scale
    return Volume._make([*rows, np.zeros(4)])


def restart(volume: Volume, multipliers: Floats, step: float) -> None:
    """Forgets the bound and the direction. The next trial is at `multipliers`."""
    np.clip(multipliers, volume.lower, volume.upper, out=volume.multipliers)
    volume.progress[:] = -np.inf, step, 0, 0


@lean_kernel
def propose(volume: Volume, rule: StepRule, target: float) -> bool:
    """Sets `trial` a step from the best multipliers. False if the direction leads nowhere."""
    lower, upper, size, scale, multipliers, trial, _, direction, progress = volume
    length = paid = total = 0.0
    for row in range(len(size)):
        if lower[row] < upper[row]:  # a multiplier that is fixed, perhaps at a huge penalty, sets no scale
            paid, total = paid + size[row] * multipliers[row], total + size[row]
        if (multipliers[row] < upper[row]) if direction[row] > 0 else (multipliers[row] > lower[row]):
            length += size[row] * scale[row] * direction[row] ** 2
    reach = 0.0
    if progress[TAKEN] and length > 1e-300:
        mean = paid / total if paid > 0 else 1.0
        reach = (target - progress[BOUND]) / length if rule.polyak else mean * math.sqrt(total / length)
    for row in range(len(size)):
        moved = multipliers[row] + progress[STEP] * reach * scale[row] * direction[row]
        trial[row] = min(max(moved, lower[row]), upper[row])
    return reach > 0 or not progress[TAKEN]


@lean_kernel
def accept(volume: Volume, rule: StepRule, value: float) -> float:
    """Takes in the relaxation's `value` and subgradient at `trial`. Returns their weight in the average."""
    _, upper, size, scale, multipliers, trial, subgradient, direction, progress = volume
    agreement = old = new = 0.0
    for row in range(len(size)):
        if trial[row] < upper[row] or subgradient[row] < 0:
            norm = size[row] * scale[row]
            agreement += norm * subgradient[row] * direction[row]
            old += norm * direction[row] ** 2
            new += norm * subgradient[row] ** 2
    # The weight that makes the average shortest, within the rule's limits.
    share = 1.0 if progress[STEP] > rule.fine_step else rule.fine_share
    weight = (old - agreement) / max(old + new - 2 * agreement, 1e-300)
    weight = min(max(weight, share * rule.lightest), share * rule.heaviest) if progress[TAKEN] else 1.0
    progress[TAKEN] += 1
    for row in range(len(size)):
        direction[row] += weight * (subgradient[row] - direction[row])
    if value > progress[BOUND]:
        progress[BOUND], progress[FAILURES] = value, 0
        if agreement >= 0:
            progress[STEP] = min(rule.longest, progress[STEP] * rule.growth)
        for row in range(len(size)):
            multipliers[row] = trial[row]
    else:
        progress[FAILURES] += 1
        if progress[FAILURES] % rule.patience == 0:
            progress[STEP] *= rule.shrink
    return weight
