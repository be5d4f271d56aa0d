"""Exact separation of connectivity cuts by maximum flows, with nested cuts (Koch and Martin 1998)."""

from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.engine.kernel import halted, kernel, lean_kernel

_TINY = 1e-6
_ENTRIES_A_ROUND = 300_000


class CutGraph(NamedTuple):
    """Node 0 is the root. An arc is open as far as its variable is above 0; with variable −1, always."""

    tails: Ints
    heads: Ints
    variables: Ints
    terminals: Ints
    first: Ints
    incident: Ints
    """For each node from `first`: the arcs that enter it, and as ~arc those that leave it."""

    @classmethod
    def of(cls, count: int, tails: Ints, heads: Ints, variables: Ints, terminals: Ints) -> "CutGraph":
        ends, arcs = np.concatenate([heads, tails]), np.arange(len(tails))
        order = np.argsort(ends, kind="stable")
        first = np.searchsorted(ends[order], np.arange(count + 1))
        parts = tails, heads, variables, terminals, first, np.concatenate([arcs, ~arcs])[order]
        return cls(*(np.array(part, dtype=np.int64) for part in parts))

    def only(self, kept: Bools) -> "CutGraph":
        """Without the arcs of the other variables, and with these renumbered."""
        arcs = np.append(kept, True)[self.variables]
        variables = np.append(kept.cumsum() - 1, -1)[self.variables[arcs]]
        return CutGraph.of(len(self.first) - 1, self.tails[arcs], self.heads[arcs], variables, self.terminals)


@kernel
def violated_cuts(graph: CutGraph, values: Floats, flag: Ints) -> tuple[Ints, Ints]:
    """Sets of arcs that part a terminal from the root and are open by less than 1 in all, as sparse rows.

    Sends a unit of flow to each terminal in turn. A cut that stops it is noted and opened, which brings the
    next one to light. A terminal that has had its unit is as good a source as the root.
    """
    tails, heads, variables, terminals, first, incident = graph
    count = len(first) - 1
    room, flow = np.zeros(len(tails)), np.zeros(len(tails))
    for arc in range(len(tails)):
        room[arc] = 2.0 if variables[arc] < 0 else values[variables[arc]]
    owner = np.zeros(len(tails), np.int64)
    source, seen = np.zeros(count, np.bool_), np.zeros(count, np.int64)
    queue, onward = np.zeros(count, np.int64), np.zeros(count, np.int64)
    rows, entries = (
        np.zeros(_ENTRIES_A_ROUND + 1, np.int64),
        np.zeros(_ENTRIES_A_ROUND + len(tails), np.int64),
    )
    source[0] = True
    made = filled = search = 0
    for terminal in terminals:
        sent = 0.0
        while sent < 1 - 100 * _TINY and not source[terminal]:
            if halted(flag) or max(made, filled) >= _ENTRIES_A_ROUND:
                return rows[:made], entries[:filled]
            search += 1
            seen[terminal], queue[0], done, size, found = search, terminal, 0, 1, -1
            while done < size and found < 0:
                for slot in range(first[queue[done]], first[queue[done] + 1]):
                    step = incident[slot]
                    arc = step if step >= 0 else ~step
                    if owner[arc] != terminal:
                        owner[arc], flow[arc] = terminal, 0.0
                    node = tails[arc] if step >= 0 else heads[arc]
                    if (room[arc] - flow[arc] if step >= 0 else flow[arc]) > _TINY and seen[node] != search:
                        seen[node], onward[node], queue[size] = search, step, node
                        size += 1
                        if source[node]:
                            found = node
                            break
                done += 1
            if found >= 0:
                sent += _augment(graph, room, flow, onward, found, terminal)
                continue
            rows[made] = filled
            made += 1
            for k in range(size):
                for slot in range(first[queue[k]], first[queue[k] + 1]):
                    arc = incident[slot]
                    if arc >= 0 and seen[tails[arc]] != search:
                        entries[filled], room[arc] = variables[arc], 2.0
                        filled += 1
            if rows[made - 1] == filled:
                break  # an empty row: nothing can reach this terminal
        source[terminal] = True
    return rows[:made], entries[:filled]


@lean_kernel
def _augment(graph: CutGraph, room: Floats, flow: Floats, onward: Ints, source: int, terminal: int) -> float:
    amount, node = 1.0, source
    while node != terminal:
        step = onward[node]
        amount = min(amount, room[step] - flow[step] if step >= 0 else flow[~step])
        node = graph.heads[step] if step >= 0 else graph.tails[~step]
    node = source
    while node != terminal:
        step = onward[node]
        flow[step if step >= 0 else ~step] += amount if step >= 0 else -amount
        node = graph.heads[step] if step >= 0 else graph.tails[~step]
    return amount
