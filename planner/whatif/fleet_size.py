"""A scenario with more or fewer trucks, and the search for a fleet that finishes in time."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import count

import numpy as np

from planner.domain.errors import InputError
from planner.domain.scenario import Scenario

MOST_TRUCKS = 1000
_SIZES_TRIED = 10


def with_truck_count(scenario: Scenario, size: int) -> Scenario:
    """Takes the listed trucks in turn, one for each set of zones first, and then copies of them."""
    trucks = scenario["trucks"]
    if not len(trucks):
        raise InputError("truck_count needs a truck to copy. Add one to the trucks table.")
    seen, ranks = Counter[str](), []
    for zones in trucks["access_zones"].tolist():
        ranks.append(seen[zones.casefold()] > 0)
        seen[zones.casefold()] += 1
    order = np.argsort(ranks, kind="stable")
    kept, copied = np.sort(order[:size]), np.resize(order, size)[len(trucks) :]
    ids, names = trucks.ids[kept].tolist(), trucks.raw("name")[kept].tolist()
    taken = set(trucks.ids.tolist())
    for row in copied.tolist():
        copy = next(k for k in count(2) if f"{trucks.ids[row]}-{k}" not in taken)
        ids.append(f"{trucks.ids[row]}-{copy}")
        names.append(f"{trucks.label(row)} ({copy})")
        taken.add(ids[-1])
    fleet = trucks.take(np.concatenate([kept, copied]))
    return scenario.with_table(fleet.with_columns({"id": ids, "name": names}))


def shift_of(scenario: Scenario) -> float:
    """The longest duration that all trucks share, or infinity."""
    limits = set(scenario["trucks"]["max_duration"].tolist())
    return float(limits.pop()) if len(limits) == 1 else math.inf


def with_shift(scenario: Scenario, shift: float) -> Scenario:
    trucks = scenario["trucks"]
    limits = np.full(len(trucks), shift if shift < math.inf else np.nan)
    return scenario.with_table(trucks.with_columns({"max_duration": limits}))


def fleet_sizes(scenario: Scenario) -> list[int]:
    """From one truck to twice as many as are listed, but no more than there are loads."""
    listed = len(scenario["trucks"])
    most = min(max(6, 2 * listed), max(listed, int(scenario["jobs"]["count"].sum()), 2), MOST_TRUCKS)
    spread = np.linspace(1, most, min(most, _SIZES_TRIED)).round().astype(int)
    return sorted({*spread.tolist(), max(listed, 1)})


def further_sizes(times: dict[int, float], shift: float) -> Iterator[int]:
    """Closes in on the fewest trucks that finish within `shift`. The caller enters each in `times`."""
    for _ in range(_SIZES_TRIED):
        if enough := [size for size, time in times.items() if time <= shift]:
            fewer = max((size for size in times if size < min(enough)), default=0)
            size = (fewer + min(enough) + 1) // 2
        else:
            largest = max(times)
            earlier = min((time for size, time in times.items() if size <= largest / 2), default=math.inf)
            if not times[largest] < 0.98 * earlier:  # more trucks have ceased to help
                return
            size = min(math.ceil(largest * times[largest] / shift), 4 * largest, MOST_TRUCKS)
        if size in times:
            return
        yield size
