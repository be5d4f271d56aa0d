"""The search's flows, their cost, and the journal by which changes are undone.

Edge e has the arcs 2e and 2e + 1, in opposite directions and with opposite flows. The first edges join a
root to the sites: their length is the opening cost, paid once for any flow. An arc against a one-way link
is infinitely long.
"""

from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Array, Bools, Floats, Ints
from planner.engine.kernel import as_index, lean_kernel

MOVE, TRIAL, BEST = as_index(0), as_index(1), as_index(2)
"""The levels of the journal: since the last move, the last trial of sites, and the best solution."""

ARC = np.dtype(
    [
        ("tail", "i4"),
        ("head", "i4"),
        ("next", "i4"),  # in the head's list of arcs with a flow in either direction
        ("previous", "i4"),
        ("flow", "f8"),
        ("length", "f8"),
        ("cost", "f8"),
    ],
    align=True,
)
NEIGHBOUR = np.dtype([("arc", "i4"), ("tail", "i4"), ("length", "f8")], align=True)
NODE = np.dtype(
    [
        ("first_used", "i4"),
        ("first_neighbour", "i4"),
        ("feed", "i4"),  # the arc from the root, or −1
        ("onward", "i4"),  # the arc by which a path search goes on to its start
        ("cursor", "i4"),
        ("rule", "i4"),  # the client's row of `allowed`
        ("is_client", "?"),
        ("counts", "?"),  # whether a flow from the root counts against the site limit
        ("listed", "?"),
        ("turned", "?"),  # whether the path search came here against a flow
        ("fresh", "?"),  # or by an unused lane
        ("settled", "i8"),
        ("labelled", "i8"),
        ("label", "f8"),
        ("rate", "f8"),
        ("distance", "f8"),  # to the nearest open site, which steers the path search
        ("capacity", "f8"),
        ("handling", "f8"),
        ("need", "f8"),  # what must still arrive; negative for a surplus
    ],
    align=True,
)
PIECE = np.dtype([(name, "f8") for name in ("end", "intercept", "slope", "floor", "ceiling")], align=True)
TALLY = np.dtype(
    [
        *((name, "f8") for name in ("cost", "best_cost", "bulk_capacity", "bulk_cost", "buckets_per_flow")),
        *((name, "f8") for name in ("alone_intercept", "alone_slope", "full_rate", "load_rate")),
        *((name, "i8") for name in ("sites", "sites_left", "pending", "stamp", "barred", "kept")),
        *((name, "f8") for name in ("overload_rate", "idle_cost", "dearest_idle")),
        *((name, "i8") for name in ("work", "trial_work", "work_limit", "optional_openings")),
        *((name, "?") for name in ("split", "all_pairs", "one_kind", "one_way", "ruled")),
    ],
    align=True,
)


class State(NamedTuple):
    tally: Array
    """One record."""
    arcs: Array
    nodes: Array
    """The places, then the root."""
    neighbours: Array
    """The arcs into each place, shortest first."""
    pieces: Array
    buckets: Ints
    """The first piece for each of many equal spans of flow."""
    saved: Floats
    """Edges × levels: the flow before the edge changed, or NaN."""
    changed: Ints
    """Levels × edges: which have changed."""
    change_count: Ints
    pending: Ints
    """The places whose need may differ from 0."""
    queue: Ints
    heap: Array
    clients: Ints
    allowed: Bools
    """Rules × sites."""
    sites_by_cost: Ints
    """Their places; none without `min_sites`."""


@lean_kernel
def _piece(state: State, flow: float) -> tuple[int, float]:
    """The piece of the truck mix for a flow, after as many full trucks as bring it within the table."""
    tally, pieces = state.tally[0], state.pieces
    surplus = flow - pieces[len(pieces) - 1].end
    full = np.ceil(surplus / tally.bulk_capacity) if surplus > 0 else 0.0
    rest = max(flow - full * tally.bulk_capacity, 0.0) if full > 0 else flow
    piece = state.buckets[int(rest * tally.buckets_per_flow)]
    while pieces[piece].end < rest:
        piece += 1
    return piece, full


@lean_kernel
def rate_of(state: State, flow: float) -> float:
    """The cost per unit of distance of the cheapest trucks for a flow of 0 or more."""
    tally, first = state.tally[0], state.pieces[0]
    if flow <= first.end:
        return first.intercept + first.slope * flow if flow > 0 else 0.0
    if tally.one_kind:
        return first.intercept * np.ceil(flow / tally.bulk_capacity) + first.slope * flow
    piece, full = _piece(state, flow)
    if full == 0:
        return state.pieces[piece].intercept + state.pieces[piece].slope * flow
    rest = max(flow - full * tally.bulk_capacity, 0.0)
    mixed = full * tally.bulk_cost + state.pieces[piece].intercept + state.pieces[piece].slope * rest
    return min(mixed, tally.alone_intercept + tally.alone_slope * flow)


@lean_kernel
def last_truck(state: State, flow: float) -> tuple[float, float]:
    """The load on the last of a flow's trucks, and the room left on it."""
    piece, full = _piece(state, flow)
    rest = flow - full * state.tally[0].bulk_capacity if full > 0 else flow
    load = rest - state.pieces[piece].floor
    return load if load > 0 else flow, state.pieces[piece].ceiling - rest


@lean_kernel
def charge_idle_sites(state: State) -> None:
    """Pays for the cheapest sites that must open, although they supply nothing, to make up `min_sites`."""
    tally, cost = state.tally[0], 0.0
    short, tally.dearest_idle = tally.sites_left - tally.optional_openings, 0.0
    for place in state.sites_by_cost:
        if short <= 0:
            break
        feed = state.arcs[state.nodes[place].feed]
        if state.nodes[place].counts and feed.flow == 0:
            cost, short, tally.dearest_idle = cost + feed.length, short - 1, feed.length
    tally.cost += cost - tally.idle_cost
    tally.idle_cost = cost


@lean_kernel
def put_flow(state: State, edge: int, flow: float) -> None:
    """Sets the flow on an edge's first arc, behind the journal's back."""
    tally, arcs, nodes = state.tally[0], state.arcs, state.nodes
    forth, back = arcs[2 * edge], arcs[2 * edge + 1]
    if (forth.flow == 0) != (flow == 0):
        for index in range(2 * edge, 2 * edge + 2):
            arc = arcs[index]
            if flow != 0:
                arc.previous, arc.next = -1, nodes[arc.head].first_used
            if arc.previous >= 0:
                arcs[arc.previous].next = arc.next
            else:
                nodes[arc.head].first_used = index if flow != 0 else arc.next
            if arc.next >= 0:
                arcs[arc.next].previous = index if flow != 0 else arc.previous
        if edge < tally.sites and nodes[forth.head].counts:
            tally.sites_left += -1 if flow != 0 else 1
    cost = 0.0
    if flow != 0 and edge >= tally.sites:
        cost = (forth.length if flow > 0 else back.length) * rate_of(state, abs(flow))
    elif flow != 0:
        site = nodes[forth.head]
        # No move overloads a site, but a solution that is loaded may.
        cost = forth.length + site.handling * flow + tally.overload_rate * max(0.0, flow - site.capacity)
    tally.cost += cost - forth.cost
    forth.flow, back.flow, forth.cost, back.cost = flow, -flow, cost, cost
    if edge < tally.sites and len(state.sites_by_cost):
        charge_idle_sites(state)


@lean_kernel
def _note(state: State, level: int, edge: int, flow: float) -> None:
    if np.isnan(state.saved[edge, level]):
        state.saved[edge, level] = flow
        state.changed[level, state.change_count[level]] = edge
        state.change_count[level] += 1


@lean_kernel
def send(state: State, arc: int, amount: float) -> None:
    edge = arc >> 1
    flow = state.arcs[2 * edge].flow
    _note(state, MOVE, edge, flow)
    put_flow(state, edge, flow - amount if arc & 1 else flow + amount)


@lean_kernel
def add_need(state: State, place: int, amount: float) -> None:
    tally, node = state.tally[0], state.nodes[place]
    if place < len(state.nodes) - 1:
        node.need += amount
        if not node.listed:
            node.listed = True
            state.pending[tally.pending] = place
            tally.pending += 1


@lean_kernel
def cut(state: State, arc: int, amount: float) -> None:
    """Takes an amount off an arc, which leaves its head in need and its tail with a surplus."""
    send(state, arc, -amount)
    add_need(state, as_index(state.arcs[arc].head), amount)
    add_need(state, as_index(state.arcs[arc].tail), -amount)


@lean_kernel
def keep(state: State, level: int) -> None:
    """Hands the changes of a level on to the next."""
    for slot in range(state.change_count[level]):
        edge = state.changed[level, slot]
        if level < BEST and state.saved[edge, level] != state.arcs[2 * edge].flow:
            _note(state, level + 1, edge, state.saved[edge, level])
        state.saved[edge, level] = np.nan
    state.change_count[level] = 0


@lean_kernel
def undo(state: State, level: int) -> None:
    for slot in range(state.change_count[level]):
        edge = state.changed[level, slot]
        put_flow(state, edge, state.saved[edge, level])
        state.saved[edge, level] = np.nan
    state.change_count[level] = 0
    for slot in range(state.tally[0].pending):
        node = state.nodes[state.pending[slot]]
        node.need, node.listed = 0.0, False
    state.tally[0].pending = 0


@lean_kernel
def load_flows(state: State, flows: Floats) -> None:
    """Begins afresh from a flow for each edge, which counts as the best solution so far."""
    keep(state, BEST)
    cost = 0.0
    for edge in range(len(flows)):
        if flows[edge] != state.arcs[2 * edge].flow:
            put_flow(state, edge, flows[edge])
        cost += state.arcs[2 * edge].cost
    charge_idle_sites(state)
    state.tally[0].cost = state.tally[0].best_cost = cost + state.tally[0].idle_cost
