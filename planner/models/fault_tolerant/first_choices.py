"""Each client's first choice among open sites, where capacity or handling can make it a farther one."""

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.models.fault_tolerant.problem import Problem
from planner.models.fault_tolerant.shares import share_between
from planner.models.fault_tolerant.tuning import Tuning
from planner.models.siting.checking import fits


def first_choices(problem: Problem, counts: Ints, dearest: Floats) -> Ints | None:
    """A site for each of `problem.clients`, or None if no packing was found. It gives no guarantee.

    A generalised assignment problem, by subgradient prices on the capacities and then greedily by regret
    (Martello and Toth 1990). `dearest` is the unit cost of each client's last connection if all are nearest.
    """
    opened, demand = np.flatnonzero(counts), problem.demand[problem.clients]
    costs, room = _unit_costs(problem, opened, dearest), problem.capacity[opened] * counts[opened]
    cheapest = costs.argmin(axis=1)
    if fits(np.bincount(cheapest, demand, len(opened)), room).all():
        return opened[cheapest]
    if not fits(demand.sum(), room.sum()):
        return None
    priced = costs + _prices(costs, demand, room)
    two = np.sort(np.pad(priced, ((0, 0), (0, 1)), constant_values=np.inf), axis=1)[:, :2]
    regret = (two[:, 1] - two[:, 0]) * demand
    large = demand > Tuning.large_client * np.median(room)
    for order in (np.lexsort((-regret, -demand * large)), np.argsort(-demand)):
        if (chosen := _packed(priced, demand, room, order)) is not None:
            return opened[_shifted(costs, demand, room, chosen)]
    return None


def _unit_costs(problem: Problem, opened: Ints, dearest: Floats) -> Floats:
    """What a first choice adds, exactly so with up to two connections or no failure chance."""
    clients = problem.clients
    trip, connections = problem.pairs.block(opened, clients), problem.connections[clients]
    first, second = (share_between(k, k + 1, connections, problem.chance)[:, None] for k in (0, 1))
    second, allowed = second * (connections > 1)[:, None], np.isfinite(trip)
    trip = np.where(allowed, trip, 0.0)
    costs = (first - second) * trip + second * np.maximum(trip, dearest[:, None]) + problem.handling[opened]
    pinned = np.zeros(trip.shape, dtype=bool)
    pinned[problem.position[problem.pinned_client], np.searchsorted(opened, problem.pinned_site)] = True
    allowed &= pinned | (pinned.sum(axis=1) < connections)[:, None]
    return np.where(allowed, costs, np.inf)


def _prices(costs: Floats, demand: Floats, room: Floats) -> Floats:
    room = np.clip(room, 1e-300, 1e300)
    near = np.argsort(costs, axis=1)[:, : Tuning.priced_choices]
    listed, rows, prices = np.take_along_axis(costs, near, 1), np.arange(len(near)), np.zeros(len(room))
    spread = np.ptp(np.where(np.isfinite(listed), listed, listed[:, :1])[:, :2], axis=1)
    step = float(np.average(spread, weights=demand)) or float(listed[:, 0].mean()) or 1.0
    for _ in range(Tuning.price_steps):
        load = np.bincount(near[rows, (listed + prices[near]).argmin(axis=1)], demand, len(room))
        prices = np.maximum(prices + step * (np.minimum(load, 2 * room) / room - 1), 0)
        step *= 0.97
    return prices


def _packed(costs: Floats, demand: Floats, room: Floats, order: Ints) -> Ints | None:
    chosen, load, limit = np.zeros(len(demand), dtype=np.int64), np.zeros(len(room)), room.tolist()
    cheapest = costs.argmin(axis=1).tolist()
    for client, amount in zip(order.tolist(), demand[order].tolist(), strict=True):
        if load[site := cheapest[client]] + amount > limit[site]:
            options = np.where(fits(load + amount, room), costs[client], np.inf)
            if np.isinf(options[site := int(options.argmin())]):
                return None
        chosen[client] = site
        load[site] += amount
    return chosen


def _shifted(costs: Floats, demand: Floats, room: Floats, chosen: Ints) -> Ints:
    """Moves clients into room that the prices left free, the largest saving for a unit first."""
    load = np.bincount(chosen, demand, len(room))
    saving = costs[np.arange(len(chosen)), chosen] - costs.min(axis=1)
    for client in np.argsort(-saving)[: np.count_nonzero(saving)].tolist():
        load[chosen[client]] -= demand[client]
        options = np.where(fits(load + demand[client], room), costs[client], np.inf)
        if options.min() < costs[client, chosen[client]]:
            chosen[client] = options.argmin()
        load[chosen[client]] += demand[client]
    return chosen
