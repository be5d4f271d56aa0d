"""Ruin operators: they take flow off lanes, which leaves places in need of a new route."""

import numpy as np

from planner.engine.kernel import as_index, lean_kernel
from planner.models.cable.search.state import State, cut, last_truck
from planner.models.cable.tuning import ANNEALING


@lean_kernel
def ruin(state: State, place: int) -> bool:
    """Ruins something near `place` or on its way from a site. False if a surplus was left in a circle."""
    tally, arcs = state.tally[0], state.arcs
    if np.random.random() < 0.5:
        place = _somewhere_upstream(state, place)
    draw = np.random.random()
    if draw < 0.2:
        arc = _random_inflow(state, place)
        if arc >= 0:
            flow = arcs[arc].flow
            cut(state, arc, last_truck(state, flow)[0] if tally.split and draw < 0.12 else flow)
    else:
        clear_around(state, place, 1 + int(ANNEALING.most_ruined * np.random.random() ** 2))
    if not tidy(state):
        return False
    if np.random.random() < 0.15:
        _detour(state)
    return True


@lean_kernel
def clear_around(state: State, place: int, count: int) -> None:
    """Cuts the lanes at the `count` nearest clients or branching places, by air or along the flows."""
    tally, arcs, nodes, queue = state.tally[0], state.arcs, state.nodes, state.queue
    along_flows, outflows_too = np.random.random() < 0.3, np.random.random() * 1.5
    tally.stamp += 1
    queue[0], nodes[place].settled = place, tally.stamp
    front, back, found = 0, 1, 1
    while front < back and found < count:
        centre = queue[front]
        front += 1
        index, cursor = nodes[centre].first_used, nodes[centre].first_neighbour
        while found < count and (index >= 0 if along_flows else cursor < nodes[centre + 1].first_neighbour):
            if along_flows:
                other, index = as_index(arcs[index].tail), arcs[index].next
            else:
                other, cursor = as_index(state.neighbours[cursor].tail), cursor + 1
            if nodes[other].settled != tally.stamp and other < len(nodes) - 1:
                queue[back], nodes[other].settled = other, tally.stamp
                back += 1
                found += _is_key(state, other)
    tally.work += back // 4
    for slot in range(back):
        index = nodes[queue[slot]].first_used
        whole = np.random.random() < outflows_too
        while index >= 0:
            flow, following = arcs[index].flow, arcs[index].next
            # A site's many lanes lead far apart, so few of them are cut at once.
            at_site = nodes[queue[slot]].feed >= 0 and arcs[nodes[queue[slot]].feed].flow > 0
            if flow > 0 and not at_site:
                cut(state, as_index(index), flow)
            elif flow < 0 and whole and (not at_site or np.random.random() < 0.3):
                cut(state, as_index(index ^ 1), -flow)
            index = following


@lean_kernel
def tidy(state: State) -> bool:
    """Returns each surplus to its site, and moves the need of a bare junction on to what it fed."""
    tally, arcs, nodes, pending = state.tally[0], state.arcs, state.nodes, state.pending
    dissolve, steps = np.random.random() < 0.5, 0
    slot = 0
    while slot < tally.pending:
        place = pending[slot]
        node, arc = nodes[place], _random_inflow(state, place)
        if node.need < 0:
            cut(state, arc, min(-node.need, arcs[arc].flow))
        elif node.need == 0:
            node.listed = False
            tally.pending -= 1
            pending[slot] = pending[tally.pending]
        elif arc < 0 and not node.is_client and (dissolve or arcs[node.first_used].next < 0):
            while node.first_used >= 0:
                cut(state, as_index(node.first_used ^ 1), -arcs[node.first_used].flow)
        else:
            slot += 1
        steps += 1
        if steps > 200 * len(nodes):  # a surplus is going round a circle
            return False
        if slot == tally.pending and _any_surplus(state):
            slot = 0
    tally.work += steps // 2
    return True


@lean_kernel
def _any_surplus(state: State) -> bool:
    found = False
    for slot in range(state.tally[0].pending):
        found |= state.nodes[state.pending[slot]].need < 0
    return found


@lean_kernel
def _detour(state: State) -> None:
    """Makes the last need come through an idle junction nearby, where others may then branch off."""
    tally, nodes = state.tally[0], state.nodes
    if tally.pending > 0:
        place = state.pending[tally.pending - 1]
        first, need = nodes[place].first_neighbour, nodes[place].need
        choices = min(nodes[place + 1].first_neighbour - first, 8)
        if choices > 0 and _random_inflow(state, place) < 0:
            lane = state.neighbours[first + int(np.random.random() * choices)]
            junction = nodes[lane.tail]
            if (
                junction.first_used < 0
                and not junction.is_client
                and not junction.listed
                and lane.length < np.inf
            ):
                cut(state, as_index(lane.arc), -need)
                tally.kept = lane.arc


@lean_kernel
def _random_inflow(state: State, place: int) -> int:
    chosen, seen, index = -1, 0, state.nodes[place].first_used
    while index >= 0:
        if state.arcs[index].flow > 0:
            seen += 1
            if seen == 1 or np.random.random() * seen < 1:
                chosen = index
        index = state.arcs[index].next
    return chosen


@lean_kernel
def _is_key(state: State, place: int) -> bool:
    """Whether it is a client, or flows branch or merge there."""
    lanes, index = 0, state.nodes[place].first_used
    while index >= 0 and lanes < 3:
        lanes, index = lanes + 1, state.arcs[index].next
    return lanes == 3 or state.nodes[place].is_client


@lean_kernel
def _somewhere_upstream(state: State, place: int) -> int:
    for _ in range(1000):
        arc = _random_inflow(state, place)
        if arc < 2 * state.tally[0].sites:
            break
        place = state.arcs[arc].tail
        if np.random.random() < (0.4 if _is_key(state, place) else 0.05):
            break
    return place
