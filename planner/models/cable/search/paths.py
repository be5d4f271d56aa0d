"""The search for the cheapest way to bring an amount to a place, given the flows already there."""

import numpy as np

from planner.engine.kernel import as_index, lean_kernel
from planner.engine.priority_queue import pop, push
from planner.models.cable.search.rules import rule_below
from planner.models.cable.search.state import State, rate_of

# A heap item is 3 × place, plus what to do there.
_SETTLE, _TRY_LANES, _OPEN = 0, 1, 2
_FAR = 1e100
"""Finite, so that it can be multiplied by 0."""


@lean_kernel
def cheapest_path(state: State, start: int, amount: float, budget: float, noise: float) -> int:
    """A* upstream from `start`, on what `amount` adds to each arc's cost. Returns the site, or −1.

    Sending against a flow cancels it and may save money; since places are settled once, the path is then
    good rather than best. Without split demand no place gets a second inflow, so the flows stay a forest.
    """
    tally, arcs, nodes, heap = state.tally[0], state.arcs, state.nodes, state.heap
    rule = rule_below(state, start) if tally.ruled else 0
    least_room = 1.0 if tally.split and np.random.random() < 0.3 else amount
    tally.stamp += 1
    stamp, root, fresh_rate = tally.stamp, len(nodes) - 1, rate_of(state, amount)
    # A*'s estimate of the rest of the way is random: up to a truckload may ride for nothing.
    paying = amount - min(amount, tally.bulk_capacity * (1.01 - np.random.random()) ** 2)
    pull = max(tally.load_rate * amount, tally.full_rate * paying)
    nodes[start].label, nodes[start].turned, nodes[start].fresh = 0.0, True, False
    size = push(heap, as_index(0), -np.inf, 3 * start + _SETTLE)
    while size > 0 and tally.work < tally.work_limit:
        place, task = divmod(heap[0].item, 3)
        size = pop(heap, size)
        tally.work += 1
        node = nodes[place]
        if task == _OPEN:
            return place
        if task == _TRY_LANES:
            size = _try_lanes(state, place, size, budget, pull)
        if node.settled == stamp:
            continue
        node.settled = stamp
        supplies = node.feed >= 0 and place != tally.barred and state.allowed[rule, node.feed >> 1]
        supplies = supplies and node.capacity - arcs[node.feed].flow >= least_room
        if supplies and arcs[node.feed].flow > 0:
            if node.handling == 0:
                return place
            supplies, label = False, node.label + node.handling * amount
            size = push(heap, size, label, 3 * place + _OPEN) if label < budget else size

        fed, index = False, node.first_used
        while index >= 0 and not tally.split and not (node.turned and place != start):
            fed, index = fed or arcs[index].flow > 0, arcs[index].next
        index = node.first_used
        while index >= 0:
            arc, tail = arcs[index], nodes[arcs[index].tail]
            allowed = tally.split or (arc.flow > 0 if fed else node.turned and -amount <= arc.flow < 0)
            if allowed and tail.settled != stamp and arc.tail != root and index ^ 1 != tally.kept:
                flow = arc.flow + amount
                length = arc.length if flow > 0 else arcs[index ^ 1].length
                label = node.label + length * rate_of(state, abs(flow)) - arc.cost
                if arc.flow < 0:
                    label += 1e-9 * arc.cost  # of two free ways, look upstream first
                if label < budget and (tail.labelled != stamp or label < tail.label):
                    tail.labelled, tail.label, tail.onward = stamp, label, index
                    tail.turned, tail.fresh = arc.flow < 0, False
                    size = push(heap, size, label + pull * tail.distance, 3 * as_index(arc.tail) + _SETTLE)
            index = arc.next
        if fed:
            continue
        if supplies and (tally.sites_left > 0 or not node.counts):
            label = (
                node.label + max(0.0, arcs[node.feed].length - tally.dearest_idle) + node.handling * amount
            )
            size = push(heap, size, label, 3 * place + _OPEN) if label < budget else size
        # Where all pairs have a lane, two new ones in a row are never shorter than one.
        if not (node.fresh and tally.all_pairs):
            node.cursor, node.rate = node.first_neighbour, fresh_rate
            if noise > 0:
                node.rate *= 1 + noise * (np.random.random() - 0.5)
            size = _try_lanes(state, place, size, budget, pull)
    return -1


@lean_kernel
def _try_lanes(state: State, place: int, size: int, budget: float, pull: float) -> int:
    """Labels the places behind a few more unused lanes, shortest first, and queues the rest for later."""
    node, heap, stamp = state.nodes[place], state.heap, state.tally[0].stamp
    for cursor in range(node.cursor, state.nodes[place + 1].first_neighbour):
        lane = state.neighbours[cursor]
        label, tail = node.label + lane.length * node.rate, state.nodes[lane.tail]
        if not label < budget:
            break
        if tail.settled == stamp or (tail.labelled == stamp and tail.label <= label):
            continue
        least = label + pull * max(0.0, node.distance - lane.length)
        if cursor > node.cursor + 3 and size > 0 and least > heap[0].key:
            node.cursor = cursor
            return push(heap, size, least, 3 * place + _TRY_LANES)
        key = label + pull * tail.distance
        if key < budget and state.arcs[lane.arc].flow == 0:
            tail.labelled, tail.label, tail.onward, tail.turned, tail.fresh = (
                stamp,
                label,
                lane.arc,
                False,
                True,
            )
            size = push(heap, size, key, 3 * as_index(lane.tail) + _SETTLE)
    return size


@lean_kernel
def measure_distances(state: State, also_open: int) -> None:
    """Notes how far each place lies from the open sites and from the place `also_open`, unless that is −1."""
    tally, arcs, nodes, heap = state.tally[0], state.arcs, state.nodes, state.heap
    size = as_index(0)
    for place in range(len(nodes) - 1):
        node = nodes[place]
        is_open = node.feed >= 0 and arcs[node.feed].flow > 0
        node.distance = 0.0 if is_open or place == also_open else _FAR
        size = push(heap, size, 0.0, place) if node.distance == 0 else size
    while size > 0:
        distance, place = heap[0].key, heap[0].item
        size = pop(heap, size)
        if distance == nodes[place].distance and not (tally.all_pairs and distance > 0):
            for cursor in range(nodes[place].first_neighbour, nodes[place + 1].first_neighbour):
                lane = state.neighbours[cursor]
                farther = distance + (arcs[lane.arc ^ 1].length if tally.one_way else lane.length)
                if farther < nodes[lane.tail].distance:
                    nodes[lane.tail].distance = farther
                    size = push(heap, size, farther, as_index(lane.tail))
    tally.work += len(nodes) // 2
