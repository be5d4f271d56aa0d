"""The Lagrangian bound, with the rows that serve each client relaxed (Cornuéjols, Fisher and Nemhauser 1977).

A site's reduced cost is its opening cost less what the clients' multipliers lie above their costs there. The
bound is the sum of the multipliers and of the best selection of reduced costs. The multipliers are raised by
the diagonally preconditioned primal-dual method of Pock and Chambolle (2011), which also yields each site's
open share in the linear relaxation. Any multipliers give a valid bound, whatever the steps do.

It stands in place of the volume algorithm because its shares give a duality gap, by which a node of the tree
stops after a few iterations.
"""

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.engine.kernel import halted, kernel, lean_kernel
from planner.models.facility.uncapacitated.instance import FREE, OPEN, SHUT
from planner.models.facility.uncapacitated.tuning import Tuning
from planner.models.siting.instance import Instance
from planner.models.siting.site_selection import best_selection

_ROUND, _STEP, _STEP_FLOOR, _IDLE_SITE_WEIGHT = Tuning.ascent
SAFE = 1 - 1e-13
"""Discounts the multipliers' sum by its rounding error, which matters where huge ones all but cancel."""


@kernel
def reduced_costs(instance: Instance, multipliers: Floats) -> Floats:
    start, site, cost = instance.start, instance.site, instance.cost
    reduced = instance.opening.copy()
    for j in range(len(multipliers)):
        multiplier = multipliers[j]
        for k in range(start[j], start[j + 1]):
            if cost[k] >= multiplier:
                break
            reduced[site[k]] -= multiplier - cost[k]
    return reduced


@lean_kernel
def _choose_steps(
    instance: Instance, multipliers: Floats, busy: Bools, multiplier_steps: Floats, share_steps: Floats
) -> float:
    """Steps in proportion to each client's surplus, whose mean it returns.

    Sites that have stayed closed count for little, which makes the steps several times longer than
    the method's proof allows.
    """
    start, site, cost = instance.start, instance.site, instance.cost
    mean = least_gap = 0.0
    for j in range(len(multipliers)):
        cheapest = cost[start[j]]
        mean += max(multipliers[j] - cheapest, 0.0) / len(multipliers)
        least_gap += (cost[min(start[j] + 1, start[j + 1] - 1)] - cheapest) / len(multipliers)
    if mean == 0:
        mean = least_gap if least_gap > 0 else 1.0
    for i in range(len(share_steps)):
        share_steps[i] = _STEP * mean
    for j in range(len(multipliers)):
        scale, rivals = _STEP * (max(multipliers[j] - cost[start[j]], 0.0) + _STEP_FLOOR * mean), 0.0
        for k in range(start[j], start[j + 1]):
            if cost[k] > multipliers[j]:
                break
            share_steps[site[k]] += scale
            rivals += _IDLE_SITE_WEIGHT + (1 - _IDLE_SITE_WEIGHT) * busy[site[k]]
        multiplier_steps[j] = scale / max(rivals, 1.0)
    for i in range(len(share_steps)):
        share_steps[i], busy[i] = 1 / share_steps[i], False
    return mean


@lean_kernel
def site_price(
    shares: Floats, steps: Floats, min_sites: int, max_sites: int, price: float, scale: float
) -> float:
    """The price per site at which `shares`, moved by it and clipped, keep the limits. Newton, bracketed."""
    low, high = -np.inf, np.inf
    for _ in range(40):
        total = slope = 0.0
        for i in range(len(shares)):
            share = shares[i] - steps[i] * price
            total += min(max(share, 0.0), 1.0)
            slope += steps[i] * ((share > 0) & (share < 1))
        excess = total - (max_sites if price > 0 or (price == 0 and total > max_sites) else min_sites)
        if abs(excess) < 1e-7 or (price == 0 and min_sites <= total <= max_sites):
            break
        if excess > 0:
            low = price
        else:
            high = price
        guess = price + (excess / slope if slope > 0 else (abs(price) + scale) * (1 if excess > 0 else -1))
        if guess * price < 0 and low < 0 < high:
            guess = 0.0
        price = guess if low < guess < high else (low + high) / 2
    return price


@lean_kernel
def _step_multipliers(
    instance: Instance, shares: Floats, steps: Floats, multipliers: Floats, reduced: Floats
) -> float:
    """Moves each multiplier to its exact proximal point. Returns their sum, and leaves the reduced costs."""
    start, site, cost = instance.start, instance.site, instance.cost
    for i in range(len(reduced)):
        reduced[i] = instance.opening[i]
    total = 0.0
    for j in range(len(multipliers)):
        step, first, last = steps[j], start[j], start[j + 1]
        multiplier = multipliers[j] + step
        for k in range(first, last):
            if cost[k] >= multiplier:
                break
            multiplier -= step * shares[site[k]]
            if multiplier <= cost[k]:
                multiplier = cost[k]
                break
        multiplier = multipliers[j] = min(multiplier, instance.outside[j])
        total += multiplier
        for k in range(first, last):
            if cost[k] >= multiplier:
                break
            reduced[site[k]] -= multiplier - cost[k]
    return total


@lean_kernel
def fractional_cost(instance: Instance, shares: Floats) -> float:
    """The cost of opening sites by these shares. No Lagrangian bound can pass it."""
    start, site, cost = instance.start, instance.site, instance.cost
    total = instance.constant
    for i in range(len(shares)):
        total += shares[i] * instance.opening[i]
    for j in range(len(instance.outside)):
        missing = 1.0
        for k in range(start[j], start[j + 1]):
            taken = min(missing, shares[site[k]])
            total, missing = total + taken * cost[k], missing - taken
            if missing <= 0:
                break
        total += missing * instance.outside[j]
    return total


@kernel
def _bound(instance: Instance, paid: float, reduced: Floats) -> float:
    selected = best_selection(reduced, instance.min_sites, instance.max_sites)[0]
    return instance.constant + SAFE * paid + selected


@kernel
def ascend(
    instance: Instance,
    multipliers: Floats,
    shares: Floats,
    cutoff: float,
    rounds: int,
    patience: float,
    flag: Ints,
) -> tuple[float, Floats]:
    """Moves `multipliers` and `shares` on, and returns the best bound met with its multipliers.

    It ends at `cutoff`, after `rounds`, or once the duality gap is `patience` times smaller than the way to
    the cutoff.
    """
    sites, total = len(shares), 0.0
    for j in range(len(multipliers)):
        multipliers[j] = min(multipliers[j], instance.outside[j])
        total += multipliers[j]
    reduced, best_multipliers = reduced_costs(instance, multipliers), multipliers.copy()
    best = _bound(instance, total, reduced)
    earlier, busy = reduced.copy(), np.empty(sites, np.bool_)
    multiplier_steps, share_steps = np.empty(len(multipliers)), np.empty(sites)
    for i in range(sites):
        busy[i] = shares[i] > 0
    price = scale = 0.0
    for iteration in range(rounds * _ROUND):
        if best >= cutoff or halted(flag):
            break
        if iteration % _ROUND == 0:
            if iteration > 0 and patience * (fractional_cost(instance, shares) - best) < cutoff - best:
                break
            scale = _choose_steps(instance, multipliers, busy, multiplier_steps, share_steps)
        for i in range(sites):
            shares[i] -= share_steps[i] * (2 * reduced[i] - earlier[i])
            earlier[i] = reduced[i]
        if instance.min_sites > 0 or instance.max_sites < sites:
            price = site_price(shares, share_steps, instance.min_sites, instance.max_sites, price, scale)
        for i in range(sites):
            shares[i] = min(max(shares[i] - share_steps[i] * price, 0.0), 1.0)
            busy[i] |= shares[i] > 0
        total = _step_multipliers(instance, shares, multiplier_steps, multipliers, reduced)
        bound = _bound(instance, total, reduced)
        if bound > best:
            best = bound
            for j in range(len(multipliers)):
                best_multipliers[j] = multipliers[j]
    return best, best_multipliers


@kernel
def decide(reduced: Floats, min_sites: int, max_sites: int, slack: float) -> Ints:
    """Reduced-cost fixing: each site's state in every plan that costs less than the bound plus `slack`."""
    _, open_level, shut_level = best_selection(reduced, min_sites, max_sites)
    state = np.empty(len(reduced), np.int8)
    for i in range(len(reduced)):
        state[i] = (
            SHUT if reduced[i] - open_level >= slack else OPEN if shut_level - reduced[i] >= slack else FREE
        )
    return state


def bound_of(instance: Instance, multipliers: Floats) -> tuple[float, Floats]:
    """The bound and the reduced costs. No multiplier may pass its client's outside option."""
    reduced = reduced_costs(instance, multipliers)
    return _bound(instance, multipliers.sum(), reduced), reduced


def rounded(instance: Instance, shares: Floats) -> Bools:
    """As many sites as the shares add up to, the largest first."""
    count = min(max(round(float(shares.sum())), instance.min_sites), instance.max_sites)
    is_open = np.zeros(len(shares), dtype=bool)
    is_open[np.argsort(-shares, kind="stable")[:count]] = True
    return is_open
