"""The relaxation's choice of sites, once each has a value."""

from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.engine.kernel import as_index, halted, lean_kernel
from planner.models.facility.capacitated.instance import CapacitatedInstance, CountRange
from planner.models.facility.capacitated.knapsack import Items, items_for, pack_whole, sort_by_gain
from planner.models.facility.capacitated.site_groups import Quotas, no_quotas
from planner.models.siting.checking import CAPACITY_TOLERANCE

_FREE, _TAKEN, _BARRED = range(3)


class SiteChoice(NamedTuple):
    items: Items
    by_room: Ints
    """The sites, the one that can serve most first."""
    by_value: Ints
    """The sites, roughly the best first, which shortens the sorting."""
    opened: Floats
    compulsory_demand: float
    quotas: Quotas
    verdict: Ints
    """What the quotas make of each item."""


def new_choice(instance: CapacitatedInstance) -> SiteChoice:
    sites = len(instance.opening)
    needed = float(instance.demand[np.isinf(instance.penalty)].sum()) * (1 - CAPACITY_TOLERANCE)
    by_room, by_value, verdict = np.tile(np.arange(sites), (3, 1))
    return SiteChoice(items_for(sites), by_room, by_value, np.zeros(sites), needed, no_quotas(sites), verdict)


@lean_kernel
def choose(
    instance: CapacitatedInstance, allowed: CountRange, value: Floats, choice: SiteChoice, effort: int
) -> float:
    """A lower bound on the value of any sites that keep the limits and can hold the compulsory demand.

    That last condition, a knapsack, is what `siting.site_selection` lacks.
    """
    fewest, most = allowed
    items, by_room, by_value, opened, lacking, _, verdict = choice
    gain, size, name = items.gain, items.size, items.name
    forced, forced_value, free = 0, 0.0, as_index(0)
    for site in by_value:
        opened[site] = 1.0 if fewest[site] else 0.0
        if fewest[site]:
            forced, forced_value = forced + 1, forced_value + value[site]
            lacking -= instance.capacity[site] * most[site]
        elif most[site]:
            gain[free], size[free], name[free] = -value[site], instance.capacity[site] * most[site], site
            free += 1
    needed, uncovered = 0, lacking
    for site in by_room:
        if uncovered > 0 and most[site] and not fewest[site]:
            needed, uncovered = needed + 1, uncovered - instance.capacity[site] * most[site]
    needed, slots = max(needed, instance.min_sites - forced), min(free, instance.max_sites - forced)
    if uncovered > 0 or needed > slots:
        return np.inf

    sort_by_gain(items, as_index(0), free)
    by_count, uncovered, chosen = forced_value, lacking, _meet_quotas(fewest, choice, free)
    if not 0 <= chosen <= slots:
        return np.inf
    for at in range(free):
        wanted = verdict[at] == _FREE and chosen < slots and (chosen < needed or gain[at] > 0)
        if wanted or verdict[at] == _TAKEN:
            by_count, uncovered, opened[name[at]] = by_count - gain[at], uncovered - size[at], 1.0
            chosen += 1 if wanted else 0
    if chosen < needed:
        return np.inf
    if uncovered <= 0:
        return by_count

    # Too little room: quotas aside, open everything, then close the dearest sites that the surplus allows.
    by_cover, surplus, dear = forced_value, -lacking, as_index(0)
    for at in range(free):
        by_cover, surplus = by_cover - gain[at], surplus + size[at]
        if gain[at] < 0:
            size[dear] = max(size[at], 1e-100)
            gain[dear], name[dear] = -gain[at] / size[dear], name[at]
            dear += 1
    closed = pack_whole(items, as_index(0), dear, max(surplus, 0.0), effort)
    if by_cover - closed.profit <= by_count:
        return by_count
    for site in range(len(most)):
        opened[site] = 1.0 if most[site] else 0.0
    for at in range(closed.end):
        opened[name[at]] = 0.0
    if closed.share > 0:
        opened[name[closed.end]] = 1 - closed.share
    return by_cover - closed.profit


@lean_kernel
def _meet_quotas(fewest: Ints, choice: SiteChoice, free: int) -> int:
    """Takes each group's best sorted items up to its fewest, and bars those beyond its most.

    Returns how many it took, or −1 if the quotas cannot be met.
    """
    (place, rows), name, verdict = choice.quotas, choice.items.name, choice.verdict
    taken = 0
    for at in range(free):
        verdict[at] = _FREE
    for row in range(len(rows)):
        first, end, least, most, inside = rows[row, 0], rows[row, 1], rows[row, 2], rows[row, 3], 0
        for site in range(len(fewest)):
            inside += (fewest[site] > 0) & (first <= place[site]) & (place[site] < end)
        for at in range(free if taken else 0):
            if verdict[at] == _TAKEN and first <= place[name[at]] < end:
                inside += 1
        if inside > most:
            return -1
        for at in range(free):
            if verdict[at] == _FREE and first <= place[name[at]] < end:
                verdict[at] = _TAKEN if inside < least else _FREE if inside < most else _BARRED
                taken, inside = taken + (inside < least), inside + 1
        if inside < least:
            return -1
    return taken


@lean_kernel
def probe(
    instance: CapacitatedInstance,
    allowed: CountRange,
    value: Floats,
    choice: SiteChoice,
    was: Floats,
    flipped: Floats,
    flag: Ints,
) -> None:
    """For each undecided site, what `choose` gives if it does the opposite of what it `was` doing."""
    fewest, most = allowed
    for site in range(len(most)):
        if most[site] and not fewest[site] and not halted(flag):
            usual = most[site]
            fewest[site], most[site] = (0, 0) if was[site] >= 0.5 else (1, usual)
            flipped[site] = choose(instance, allowed, value, choice, as_index(100))
            fewest[site], most[site] = 0, usual
