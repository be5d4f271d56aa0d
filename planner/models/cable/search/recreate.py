"""Recreate: meets the needs that a ruin has left, along the cheapest paths over spare room and new lanes."""

import numpy as np

from planner.engine.kernel import as_index, lean_kernel
from planner.models.cable.search.paths import cheapest_path
from planner.models.cable.search.rules import keeps_rules
from planner.models.cable.search.state import State, last_truck, send
from planner.models.cable.tuning import ANNEALING


@lean_kernel
def recreate(state: State, threshold: float) -> bool:
    """Returns whether every need was met at a total cost below `threshold`."""
    tally, nodes, pending = state.tally[0], state.nodes, state.pending
    largest_first = np.random.random() < 0.4
    noise = 0.4 * np.random.random() if np.random.random() < 0.5 else 0.0
    splitting = np.random.random() if tally.split and tally.bulk_capacity < np.inf else 0.0
    while tally.pending > 0:
        slot = int(np.random.random() * tally.pending)
        if tally.kept >= 0:
            slot = tally.pending - 1
        elif largest_first:
            for other in range(tally.pending):
                if nodes[pending[other]].need > nodes[pending[slot]].need:
                    slot = other
        place = pending[slot]
        parts = 0
        while nodes[place].need > 0:
            parts += 1
            amount = nodes[place].need
            if parts < ANNEALING.most_parts and np.random.random() < splitting:
                amount = _part_of(state, amount)
            site = cheapest_path(state, place, amount, threshold - tally.cost, noise)
            if site < 0:
                return False
            nodes[place].need -= _supply(state, site, place, amount)
        nodes[place].listed = False
        tally.kept = -1
        tally.pending -= 1
        pending[slot] = pending[tally.pending]
    return tally.cost < threshold and (not tally.ruled or keeps_rules(state))


@lean_kernel
def _part_of(state: State, need: float) -> float:
    """What to send first: the full trucks, the rest, or a little that may fit into spare room."""
    rest, draw = last_truck(state, need)[0], np.random.random()
    if rest < need and draw < 0.6:
        return need - rest if draw < 0.3 else rest
    return np.ceil(rest * np.random.random() ** 2 + 0.5) if rest > 1 else rest


@lean_kernel
def _supply(state: State, site: int, place: int, amount: float) -> float:
    """Sends `amount` along the path found, and as much more of the need as rides along. Returns the sum."""
    arcs, nodes = state.arcs, state.nodes
    extra, node = nodes[place].need - amount, site
    while node != place and extra > 0:
        arc = arcs[nodes[node].onward]
        flow = arc.flow + amount
        extra = min(extra, last_truck(state, flow)[1] if flow > 0 else -flow)
        node = arc.head
    amount = min(amount + max(extra, 0.0), nodes[site].capacity - arcs[nodes[site].feed].flow)
    send(state, as_index(nodes[site].feed), amount)
    while site != place:
        send(state, as_index(nodes[site].onward), amount)
        site = arcs[nodes[site].onward].head
    return amount
