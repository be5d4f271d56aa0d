"""Rounds the relaxation to a choice of facilities."""

from collections.abc import Iterator

import numpy as np

from planner.domain.arrays import Ints
from planner.models.facility.capacitated.instance import CountRange
from planner.models.facility.capacitated.lagrangian_dual import LagrangianDual
from planner.models.facility.capacitated.primal_heuristic import PrimalHeuristic
from planner.models.facility.capacitated.tuning import Tuning


def rounded(dual: LagrangianDual) -> Ints:
    """The likeliest sites first, each if most of its profit comes from clients that have no site yet."""
    instance, knapsacks, (fewest, most) = dual.instance, dual.knapsacks, dual.allowed
    averaged, counts = dual.averaged, fewest.copy()
    waiting, slots = np.ones(len(instance.demand)), instance.max_sites - np.count_nonzero(fewest)
    ranked = np.lexsort((knapsacks.value, -averaged, fewest == 0))
    for site in ranked[: np.count_nonzero((averaged > 0.02) | (fewest > 0))].tolist():
        listed = slice(knapsacks.first[site], knapsacks.end[site])
        order = np.argsort(-knapsacks.items.gain[listed])
        clients = knapsacks.items.name[listed][order]
        gain, size = knapsacks.items.gain[listed][order], instance.demand[clients]
        capacity, opening, wanted = instance.capacity[site], instance.opening[site], size * waiting[clients]
        paying = wanted[gain * capacity > opening].sum() / (capacity or 1.0)
        count = min(max(round(paying), fewest[site], 1), most[site])
        taken = np.clip(count * capacity - (np.cumsum(wanted) - wanted), 0, wanted)
        alone = knapsacks.counts[site] * opening - knapsacks.value[site]
        if fewest[site] or (
            slots > 0
            and (taken * gain).sum() > Tuning.paid_share * alone * count / max(knapsacks.counts[site], 1)
        ):
            counts[site], slots = count, slots - (fewest[site] == 0)
            waiting[clients] -= taken / size
    return _topped_up(dual, counts, ranked)


def _topped_up(dual: LagrangianDual, counts: Ints, ranked: Ints) -> Ints:
    """`counts` with the likeliest further facilities that the compulsory demand needs."""
    instance, relaxed = dual.instance, dual.counts
    lacking = instance.demand[np.isinf(instance.penalty)].sum() - (counts * instance.capacity).sum()
    more = np.maximum(np.maximum(relaxed, np.minimum(dual.allowed.most, 1)) - counts, 0)[ranked]
    room = more * instance.capacity[ranked]
    counts[ranked] += more * (np.cumsum(room) - room < lacking * (1 - 1e-6))
    return counts if np.count_nonzero(counts) <= instance.max_sites else relaxed


def dive(dual: LagrangianDual, heuristic: PrimalHeuristic) -> Iterator[None]:
    """Each round settles the least doubtful sites, lets the multipliers adapt, and rounds the rest."""
    fewest, most = dual.allowed
    for _ in range(Tuning.dive_rounds):
        mean = dual.averaged
        whole = np.clip(np.floor(mean + 0.1).astype(np.int64), fewest, most)
        part = np.where(whole < most, mean - whole, 0.0)
        doubtful = np.argsort(-part, kind="stable")[: np.count_nonzero(part > 0.1)]
        if not len(doubtful) or not np.isfinite(dual.bound):
            return
        likely = doubtful[: 1 + int(0.3 * part[doubtful].sum())]
        hopeless = (mean < 0.01) & (whole == 0) & (dual.knapsacks.value > 0.2 * dual.instance.opening)
        most = np.where(hopeless, 0, most)
        if part[likely[0]] > 0.45:
            whole[likely[part[likely] > 0.45]] += 1
        else:
            unlikely = doubtful[len(doubtful) // 2 :]
            most[unlikely] = whole[unlikely]
        fewest = whole
        dual.begin(CountRange(fewest, most), dual.multipliers, 0.005)
        if dual.climb(20, np.inf) < np.inf:
            yield
            heuristic.attempt(rounded(dual), dual.knapsacks.price)
        yield
