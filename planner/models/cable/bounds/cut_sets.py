"""Rounded cut-set inequalities: a set of places needs enough whole trucks in, or an open site.

Trucks of every kind count as the largest. Each row has a multiplier, which pays a truck for entering the set.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from planner.domain.arrays import Floats, Ints
from planner.engine.kernel import lean_kernel
from planner.models.cable.formulation import trucks_for
from planner.models.cable.problem import Problem
from planner.models.cable.tuning import BOUND


class CutSets(NamedTuple):
    member_starts: Ints
    members: Ints
    """The places of each set, sorted."""
    set_starts: Ints
    sets: Ints
    """The sets of each place."""
    needed: Floats
    values: Floats
    subgradient: Floats
    direction: Floats
    shared: Floats
    """For each place, what the sets pay that hold both it and the head at hand."""


def no_cut_sets(problem: Problem) -> CutSets:
    return _cut_sets(problem, csr_array((0, problem.size)), np.zeros(0))


def renewed(problem: Problem, cuts: CutSets, found: csr_array) -> CutSets:
    """The sets that are paid for, and the first of those `found` that are new."""
    shape, paid = (len(cuts.values), problem.size), np.flatnonzero(cuts.values > 0)
    held = csr_array((np.ones(len(cuts.members)), cuts.members, cuts.member_starts), shape)[paid]
    sets, values = vstack([held, found], format="csr"), np.append(cuts.values[paid], np.zeros(found.shape[0]))
    prints = sets @ np.random.default_rng(0).integers(2**40, size=problem.size).astype(float)
    kept = np.sort(np.unique(prints, return_index=True)[1])[: BOUND.cuts_per_client * len(problem.demand)]
    return _cut_sets(problem, sets[kept], values[kept])


def _cut_sets(problem: Problem, sets: csr_array, values: Floats) -> CutSets:
    sets.sort_indices()
    demand, by_place = sets @ np.bincount(problem.client_places, problem.demand, problem.size), sets.tocsc()
    return CutSets(
        sets.indptr.astype(np.int64),
        sets.indices.astype(np.int64),
        by_place.indptr.astype(np.int64),
        by_place.indices.astype(np.int64),
        trucks_for(demand, problem.trucks.capacity.max()),
        values,
        np.zeros(len(values)),
        np.zeros(len(values)),
        np.zeros(problem.size),
    )


@lean_kernel
def move_cuts(cuts: CutSets, pace: float) -> float:
    """One step, after which the subgradient starts afresh. Returns the rows' share of the bound."""
    value = 0.0
    for cut in range(len(cuts.values)):
        pull = min(max(cuts.subgradient[cut], -BOUND.strongest_pull), BOUND.strongest_pull)
        cuts.direction[cut] += (1 - BOUND.momentum) * (pull - cuts.direction[cut])
        cuts.direction[cut] *= abs(cuts.direction[cut]) > 1e-9
        cuts.values[cut] = max(0.0, cuts.values[cut] + pace * cuts.direction[cut])
        cuts.subgradient[cut] = cuts.needed[cut]
        value += cuts.values[cut] * cuts.needed[cut]
    return value


@lean_kernel
def focus(cuts: CutSets, head: int, leaving: bool | np.bool_) -> tuple[float, float]:
    """Fills `shared`, or on `leaving` clears it. Returns what all its sets pay, and their largest need."""
    total, most = 0.0, 0.0
    for slot in range(cuts.set_starts[head], cuts.set_starts[head + 1]):
        cut = cuts.sets[slot]
        if cuts.values[cut] > 0:
            total, most = total + cuts.values[cut], max(most, cuts.needed[cut])
            for member in range(cuts.member_starts[cut], cuts.member_starts[cut + 1]):
                place = cuts.members[member]
                cuts.shared[place] = 0.0 if leaving else cuts.shared[place] + cuts.values[cut]
    return total, most


@lean_kernel
def count_trucks(cuts: CutSets, tail: int, head: int, trucks: float) -> None:
    for slot in range(cuts.set_starts[head], cuts.set_starts[head + 1]):
        cut = cuts.sets[slot]
        low, high = cuts.member_starts[cut], cuts.member_starts[cut + 1] - 1
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if cuts.members[middle] < tail else (low, middle)
        if cuts.members[low] != tail:
            cuts.subgradient[cut] -= min(trucks, cuts.needed[cut])


@lean_kernel
def site_pay(cuts: CutSets, place: int, opens: bool | np.bool_) -> float:
    """A site that opens meets the need of every set that holds it."""
    pay = 0.0
    for slot in range(cuts.set_starts[place], cuts.set_starts[place + 1]):
        cut = cuts.sets[slot]
        pay += cuts.values[cut] * cuts.needed[cut]
        cuts.subgradient[cut] -= opens * cuts.needed[cut]
    return pay
