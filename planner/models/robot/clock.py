"""When things happen, if every truck does each as early as it can."""

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.domain.errors import CheckFailed
from planner.models.robot.tours import Tours


def waits_before(legs: Tours, durations: Floats, pickups: Ints) -> Floats:
    """How long the truck stands before each leg, until another has brought its load."""
    waits = np.zeros(len(durations))
    truck, load, origin, target = (part.tolist() for part in legs)
    lying, ready, spans = pickups.tolist(), [0.0] * len(pickups), durations.tolist()
    waiting: dict[tuple[int, int], tuple[int, float]] = {}
    moving = [(leg, 0.0) for leg in np.flatnonzero(np.diff(legs.truck, prepend=-1)).tolist()]
    while moving:
        leg, now = moving.pop()
        if (carried := load[leg]) >= 0:
            if lying[carried] != origin[leg]:
                waiting[carried, origin[leg]] = leg, now
                continue
            waits[leg], now = max(0.0, ready[carried] - now), max(now, ready[carried])
            lying[carried], ready[carried] = target[leg], now + spans[leg]
            if (carried, target[leg]) in waiting:
                moving.append(waiting.pop((carried, target[leg])))
        if leg + 1 < len(truck) and truck[leg + 1] == truck[leg]:
            moving.append((leg + 1, now + spans[leg]))
    if waiting:
        raise CheckFailed("Trucks wait for each other for ever.")
    return waits


def spans_of(truck: Ints, waits: Floats, durations: Floats) -> tuple[Floats, Floats]:
    """The start and end of each move. `truck` is sorted."""
    steps = np.column_stack([waits, durations]).ravel()
    tours = np.split(steps, 2 * np.flatnonzero(np.diff(truck)) + 2)
    times = np.concatenate([np.cumsum(tour) for tour in tours])
    return times[::2].copy(), times[1::2].copy()
