"""The transportation problem for given facilities, by successive shortest paths between sites. Exact."""

from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.engine.kernel import as_index, halted, lean_kernel
from planner.engine.priority_queue import Tournament, set_key, tournament
from planner.models.facility.capacitated.instance import CapacitatedInstance
from planner.models.facility.capacitated.tuning import Tuning
from planner.models.siting.candidate_lists import Lists


class Network(NamedTuple):
    """The nodes are the open sites and, last, the sink. A client's last arc leads to the sink: unserved."""

    start: Ints
    node: Ints
    client: Ints
    cost: Floats
    flow: Floats
    demand: Floats
    room: Floats
    price: Floats
    """What a unit of each node's room is worth: the dual of its capacity."""


class Members(NamedTuple):
    """The arcs in use at each node: `sizes` of them from `first` in `arc`."""

    first: Ints
    sizes: Ints
    arc: Ints
    place: Ints


class _Moves(NamedTuple):
    """The cheapest way to hand a unit to each neighbour, which prices do not change.

    A node's members are cut into blocks with a row each, so that a move outdates only a few of them.
    """

    block: int
    first_row: Ints
    first: Ints
    sizes: Ints
    stale: Bools
    source: Ints
    target: Ints
    slot: Ints


class _Paths(NamedTuple):
    excess: Floats
    passed: Floats
    """What each site passes to the sink: its room, if that has a price."""
    distance: Floats
    previous: Ints
    move: Ints
    touched: Ints
    given_up: Ints
    """The arc that loses what each node of a path gains."""


def transport(
    instance: CapacitatedInstance, counts: Ints, prices: Floats, width: int, flag: Ints
) -> Network | None:
    """The optimal flows over each client's `width` cheapest open sites, or None if halted or stalled.

    Successive shortest paths, from any `prices`: the nearer these are to the true ones, the fewer paths.
    A client that must be served goes to the sink only if no flow can serve it.
    """
    opened, clients = np.flatnonzero(counts), len(instance.demand)
    nodes, node_of = len(opened) + 1, np.full(len(counts), -1)
    node_of[opened] = np.arange(len(opened))
    size = min(clients * min(width, len(opened)), len(instance.lists.site)) + clients
    start, node, client = np.zeros(clients + 1, np.int64), np.empty(size, np.int32), np.empty(size, np.int32)
    room, price = (
        np.append(instance.capacity[opened] * counts[opened], np.inf),
        np.append(prices[opened], 0.0),
    )
    network = Network(start, node, client, np.empty(size), np.zeros(size), instance.demand, room, price)
    neighbours = np.zeros(nodes, dtype=np.int64)
    size = _connect(instance.lists, instance.penalty, node_of, width, network, neighbours)
    network = network._replace(
        node=node[:size], client=client[:size], cost=network.cost[:size], flow=network.flow[:size]
    )
    previous, move, touched, given_up = np.zeros((4, nodes), dtype=np.int64)
    paths = _Paths(
        np.zeros(nodes), np.zeros(nodes), np.full(nodes, np.inf), previous, move, touched, given_up
    )
    members = no_members(network)
    if not _balance(
        network, members, _no_moves(network, members, neighbours), paths, tournament(nodes), flag
    ):
        return None
    return network._replace(price=np.maximum(price - price[-1], 0.0))


def _no_moves(network: Network, members: Members, neighbours: Ints) -> _Moves:
    nodes, clients = len(network.room), len(network.demand)
    block = Tuning.flow_block if clients > 2 * Tuning.flow_block * nodes else max(clients, 1)
    rows = np.diff(members.first, append=len(network.node)) // block + 1
    first = np.append(0, np.cumsum(np.repeat(np.minimum(neighbours, nodes), rows)))
    source, target = np.empty((2, first[-1]), dtype=np.int32)
    count, stale = np.zeros(len(first), dtype=np.int64), np.ones(len(first), dtype=bool)
    return _Moves(block, np.cumsum(rows) - rows, first, count, stale, source, target, np.full(nodes, -1))


def no_members(network: Network) -> Members:
    sizes = np.bincount(network.node, minlength=len(network.room))
    arc, place = np.empty((2, len(network.node)), dtype=np.int32)
    return Members(np.cumsum(sizes) - sizes, np.zeros_like(sizes), arc, place)


@lean_kernel
def enter(members: Members, node: int, arc: int) -> None:
    place = members.first[node] + members.sizes[node]
    members.arc[place], members.place[arc] = arc, place
    members.sizes[node] += 1


@lean_kernel
def leave(members: Members, node: int, arc: int) -> None:
    members.sizes[node] -= 1
    last = members.arc[members.first[node] + members.sizes[node]]
    members.arc[members.place[arc]], members.place[last] = last, members.place[arc]


@lean_kernel
def _connect(
    lists: Lists, penalty: Floats, node_of: Ints, width: int, network: Network, neighbours: Ints
) -> int:
    start, node, client_of, cost = network.start, network.node, network.client, network.cost
    sink, arcs, dearest = len(neighbours) - 1, 0, 0.0
    for client in range(len(penalty)):
        full = arcs + min(width, sink)
        for pair in range(lists.start[client], lists.start[client + 1]):
            if arcs == full:
                break
            if node_of[lists.site[pair]] >= 0:
                node[arcs], cost[arcs] = node_of[lists.site[pair]], lists.cost[pair]
                arcs += 1
        node[arcs], cost[arcs] = sink, penalty[client]
        arcs += 1
        start[client + 1] = arcs
        for arc in range(start[client], arcs):
            client_of[arc] = client
            neighbours[node[arc]] += arcs - start[client]
            if dearest < cost[arc] < np.inf:
                dearest = cost[arc]
    beyond_any_path = (sink + 2) * dearest if dearest > 0 else 1.0
    for client in range(len(penalty)):
        cost[start[client + 1] - 1] = min(penalty[client], beyond_any_path)
    return arcs


@lean_kernel
def _balance(
    network: Network, members: Members, moves: _Moves, paths: _Paths, queue: Tournament, flag: Ints
) -> bool:
    """Gives each client its best arc, drains overloaded sites, then fills those whose room has a price."""
    start, node_of, client_of, cost, flow, demand, room, price = network
    excess, passed, _, previous, move, _, given_up = paths
    sink = len(room) - 1
    for client in range(len(demand)):
        best = start[client]
        for arc in range(best + 1, start[client + 1]):
            if cost[arc] + price[node_of[arc]] < cost[best] + price[node_of[best]]:
                best = arc
        flow[best] = demand[client]
        excess[node_of[best]] += demand[client]
        enter(members, as_index(node_of[best]), best)
    for node in range(sink):
        passed[node] = room[node] if price[node] > 0 else min(room[node], excess[node])
        excess[node] -= passed[node]
    excess[sink], paths_left = 0.0, 1000 + 100 * (len(flow) + sink)
    for origin in range(sink + 1):
        while origin == sink or excess[origin] > 1e-10 * room[origin]:
            paths_left -= 1
            if halted(flag) or paths_left < 0:
                return False
            end = _shortest_path(network, members, moves, paths, queue, origin)
            if end < 0:
                break
            amount = min(
                np.inf if origin == sink else excess[origin], np.inf if end == sink else -excess[end]
            )
            node = end
            while node != origin:
                before = previous[node]
                if move[node] >= 0:
                    # A client that only passes through a site goes straight on. Otherwise a crumb of it
                    # there would limit the path, be put back by it, and limit the next.
                    source = moves.source[move[node]]
                    while before != origin and move[before] >= 0 and moves.target[move[before]] == source:
                        source, before = moves.source[move[before]], previous[before]
                    previous[node], given_up[node] = before, source
                    amount = min(amount, flow[source])
                else:
                    amount = min(amount, room[before] - passed[before] if node == sink else passed[node])
                node = before
            node = end
            while node != origin:
                before, moved = previous[node], amount
                if move[node] >= 0:
                    source, target = given_up[node], as_index(moves.target[move[node]])
                    if flow[source] - amount <= 1e-12 * demand[client_of[source]]:
                        moved = flow[source]
                        _outdate(moves, before, members.place[source] - members.first[before])
                        leave(members, before, source)
                        _outdate(moves, before, members.sizes[before])
                    if flow[target] == 0:
                        _outdate(moves, node, members.sizes[node])
                        enter(members, node, target)
                    flow[source] -= moved
                    flow[target] += moved
                elif node == sink:
                    passed[before] = (
                        room[before] if amount == room[before] - passed[before] else passed[before] + amount
                    )
                else:
                    passed[node] -= amount
                excess[before] -= amount
                excess[node] += amount
                node = before
    return True


@lean_kernel
def _shortest_path(
    network: Network, members: Members, moves: _Moves, paths: _Paths, queue: Tournament, origin: int
) -> int:
    """Dijkstra to the nearest node that can take more, or −1. Updates the prices."""
    node_of, cost, room, price = network.node, network.cost, network.room, network.price
    excess, passed, distance, _, _, touched, _ = paths
    key, winner = queue
    sink, end, reached = len(room) - 1, -1, as_index(1)
    distance[origin], touched[0] = 0.0, origin
    set_key(key, winner, origin, 0.0)
    while key[winner[1]] < np.inf:
        node = winner[1]
        set_key(key, winner, node, np.inf)
        if node != origin and (node == sink or excess[node] < -1e-10 * room[node]):
            end = node
            break
        for block in range((members.sizes[node] + moves.block - 1) // moves.block):
            row = moves.first_row[node] + block
            if moves.stale[row]:
                _list_moves(network, members, moves, node, block)
            for way in range(moves.first[row], moves.first[row] + moves.sizes[row]):
                other, target = as_index(node_of[moves.target[way]]), moves.target[way]
                length = distance[node] + max(
                    0.0, cost[target] - cost[moves.source[way]] + price[other] - price[node]
                )
                if length < distance[other]:
                    reached = _label(paths, queue, other, length, node, way, reached)
        for other in range(sink) if node == sink else range(sink, sink + 1):
            length = distance[node] + max(0.0, price[other] - price[node])
            if length < distance[other] and (
                passed[other] > 0 if node == sink else passed[node] < room[node]
            ):
                reached = _label(paths, queue, other, length, node, as_index(-1), reached)
    length = distance[end] if end >= 0 else 0.0
    for index in range(reached):
        node = touched[index]
        price[node] += max(0.0, length - distance[node])
        distance[node] = np.inf
        if key[node] < np.inf:
            set_key(key, winner, node, np.inf)
    return end


@lean_kernel
def _label(
    paths: _Paths, queue: Tournament, node: int, length: float, previous: int, way: int, reached: int
) -> int:
    """Records a shorter path to `node`. Returns how many nodes have been reached."""
    if paths.distance[node] == np.inf:
        paths.touched[reached] = node
        reached += 1
    paths.distance[node], paths.previous[node], paths.move[node] = length, previous, way
    set_key(queue.key, queue.winner, node, length)
    return reached


@lean_kernel
def _outdate(moves: _Moves, node: int, member: int) -> None:
    moves.stale[moves.first_row[node] + member // moves.block] = True


@lean_kernel
def _list_moves(network: Network, members: Members, moves: _Moves, node: int, block: int) -> None:
    start, node_of, client_of, cost = network.start, network.node, network.client, network.cost
    sources, targets, slot, row = moves.source, moves.target, moves.slot, moves.first_row[node] + block
    first = end = moves.first[row]
    for member in range(block * moves.block, min((block + 1) * moves.block, members.sizes[node])):
        place = members.first[node] + member
        source = members.arc[place]
        for target in range(start[client_of[source]], start[client_of[source] + 1]):
            way = slot[node_of[target]]
            if way < 0:
                way = slot[node_of[target]] = end
                end += 1
            elif cost[target] - cost[source] >= cost[targets[way]] - cost[sources[way]]:
                continue
            sources[way], targets[way] = source, target
    for way in range(first, end):
        slot[node_of[targets[way]]] = -1
    moves.sizes[row], moves.stale[row] = end - first, False
