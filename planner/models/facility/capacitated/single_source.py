"""The generalised assignment problem, by ejection chains (Yagiura, Ibaraki and Glover 2004). A heuristic."""

from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.engine.kernel import as_index, halted, lean_kernel
from planner.models.facility.capacitated.min_cost_flow import Members, Network, enter, leave, no_members
from planner.models.facility.capacitated.tuning import Tuning
from planner.models.siting.checking import CAPACITY_TOLERANCE

_MOST_EJECTED = Tuning.most_ejected


class _State(NamedTuple):
    arc: Ints
    """Each client's arc."""
    best_arc: Ints
    over: Floats
    """Each node's load less its room."""
    fine: Floats
    """The price of a unit of overload at each node."""
    changed: Ints
    """The sweep in which each node's load or fine last changed."""
    chance: Floats


def whole_flows(network: Network, rounds: int, random: np.random.Generator, flag: Ints) -> Floats | None:
    """Flows that give each client one arc and fit the rooms, starting from the network's split optimum.

    Shifts and chains of two moves, under fines for overload that adapt. The search
    goes on for `rounds` changes of the fines after the first fit. None if nothing fitted.
    """
    used = np.flatnonzero(network.flow)
    used = used[np.argsort(network.flow[used], kind="stable")]
    arc = np.zeros(len(network.demand), dtype=np.int64)
    arc[network.client[used]] = used
    served = network.node < len(network.room) - 1
    usual = network.cost[served].mean() if served.any() else 0.0
    fine = network.price + 0.05 * (usual or 1.0)
    over, changed = -network.room * (1 - CAPACITY_TOLERANCE / 2), np.zeros(len(fine), dtype=np.int64)
    over[-1] = -2 * network.demand.sum()
    state = _State(arc, arc.copy(), over, fine, changed, random.random(1021))
    if not _search(network, no_members(network), state, rounds, flag):
        return None
    flow = np.zeros(len(network.flow))
    flow[state.best_arc] = network.demand
    return flow


@lean_kernel
def _search(network: Network, members: Members, state: _State, rounds: int, flag: Ints) -> bool:
    start, node_of, _, cost, _, demand, room, _ = network
    arc_of, best_arc, over, fine, changed, chance = state
    for client in range(len(demand)):
        over[node_of[arc_of[client]]] += demand[client]
        enter(members, as_index(node_of[arc_of[client]]), arc_of[client])
    best, sweep, draws, patience = np.inf, 0, 0, 200
    while patience > 0:
        patience -= 1
        for _ in range(20):
            sweep += 1
            moved = False
            for client in range(len(demand)):
                if halted(flag):
                    return best < np.inf
                for arc in range(start[client], start[client + 1] - 1):
                    if changed[node_of[arc]] >= sweep - 1:
                        moved |= _move(network, members, state, client, sweep)
                        break
            if not moved:
                break
        fits = True
        for node in range(len(room)):
            fits = fits and over[node] <= 0
        if fits:
            total = 0.0
            for client in range(len(demand)):
                total += demand[client] * cost[arc_of[client]]
            patience = rounds if best == np.inf else patience
            if total < best:
                best = total
                for client in range(len(demand)):
                    best_arc[client] = arc_of[client]
        for node in range(len(room) - 1):
            if fits or over[node] > 0:
                draws += 1
                draw = chance[draws % len(chance)]
                fine[node] *= 0.4 + 0.55 * draw if fits else 1.05 + 0.6 * draw
                changed[node] = sweep
    return best < np.inf


@lean_kernel
def _move(network: Network, members: Members, state: _State, client: int, sweep: int) -> bool:
    """Makes the client's best shift, alone or with another client making way for it, if that gains."""
    start, node_of, client_of, cost, _, demand, _, _ = network
    arc_of, _, over, fine, changed, _ = state
    size, home = demand[client], node_of[arc_of[client]]
    home_over = over[home] - size
    relief = size * cost[arc_of[client]] + fine[home] * (max(over[home], 0.0) - max(home_over, 0.0))
    best, first, second = -1e-9 * relief, as_index(-1), as_index(-1)
    for arc in range(start[client], start[client + 1]):
        node, change = node_of[arc], size * cost[arc] - relief
        if node == home or change >= 0:
            continue
        change -= fine[node] * max(over[node], 0.0)
        node_over, count = over[node] + size, members.sizes[node]
        if change + fine[node] * max(node_over, 0.0) < best:
            best, first, second = change + fine[node] * max(node_over, 0.0), arc, -1
        for index in range(min(count, _MOST_EJECTED) if node_over > 0 else 0):
            place = index if count <= _MOST_EJECTED else (index + _MOST_EJECTED * (sweep + client)) % count
            held = members.arc[members.first[node] + place]
            other = client_of[held]
            ejected = change + fine[node] * max(node_over - demand[other], 0.0) - demand[other] * cost[held]
            for onward in range(start[other], start[other + 1]):
                total, target = ejected + demand[other] * cost[onward], node_of[onward]
                if total < best and target != node:
                    before = home_over if target == home else over[target]
                    total += fine[target] * (max(before + demand[other], 0.0) - max(before, 0.0))
                    if total < best:
                        best, first, second = total, arc, onward
    for arc in (first, second):
        if arc >= 0:
            mover, node = client_of[arc], as_index(node_of[arc])
            left = as_index(node_of[arc_of[mover]])
            leave(members, left, arc_of[mover])
            enter(members, node, arc)
            over[left] -= demand[mover]
            over[node] += demand[mover]
            arc_of[mover], changed[left], changed[node] = arc, sweep, sweep
    return first >= 0
