"""Pins and forbidden pairs, on flows that do not say whose load they carry.

A move counts as safe if no new lane joins a site to a client that it may not supply.
"""

from planner.engine.kernel import as_index, lean_kernel
from planner.models.cable.search.state import MOVE, State


@lean_kernel
def rule_below(state: State, place: int) -> int:
    """The rule of the nearest client at or downstream of `place` that has one, or 0."""
    if state.nodes[place].rule:
        return as_index(state.nodes[place].rule)
    for slot in range(_reach(state, place, -1.0, as_index(0))):
        if state.nodes[state.queue[slot]].rule:
            return as_index(state.nodes[state.queue[slot]].rule)
    return 0


@lean_kernel
def keeps_rules(state: State) -> bool:
    arcs, nodes, queue = state.arcs, state.nodes, state.queue
    for slot in range(state.change_count[MOVE]):
        edge = state.changed[MOVE, slot]
        flow = arcs[2 * edge].flow
        if flow == 0 or flow * state.saved[edge, MOVE] > 0:
            continue
        arc = arcs[2 * edge + (flow < 0)]
        below = _reach(state, as_index(arc.head), -1.0, as_index(0))
        above = _reach(state, as_index(arc.head if edge < state.tally[0].sites else arc.tail), 1.0, below)
        for upstream in range(below, above):
            feed = nodes[queue[upstream]].feed
            if feed >= 0 and arcs[feed].flow > 0:
                for downstream in range(below):
                    if not state.allowed[nodes[queue[downstream]].rule, feed >> 1]:
                        return False
    return True


@lean_kernel
def _reach(state: State, place: int, sign: float, first: int) -> int:
    """Queues, from slot `first`, the places upstream (`sign` 1) or downstream (−1). Returns the end."""
    tally, arcs, nodes, queue = state.tally[0], state.arcs, state.nodes, state.queue
    tally.stamp += 1
    queue[first], nodes[place].settled = place, tally.stamp
    front, back = first, first + 1
    while front < back:
        index = nodes[queue[front]].first_used
        front += 1
        while index >= 0:
            other = arcs[index].tail
            if arcs[index].flow * sign > 0 and other < len(nodes) - 1 and nodes[other].settled != tally.stamp:
                queue[back], nodes[other].settled = other, tally.stamp
                back += 1
            index = arcs[index].next
    tally.work += (back - first) // 4
    return back
