"""Cheapest arborescences with at most k blue arcs (Räbiger §3). Node 0 is the root."""

import math
from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.engine.kernel import kernel, lean_kernel
from planner.engine.run import Run

_MARGIN = 1 + 1e-14
"""Covers the rounding of a multiplier that dwarfs the bound."""


class Arcs(NamedTuple):
    """No arc enters the root or its own tail, and the red ones alone reach every node."""

    nodes: int
    tails: Ints
    heads: Ints
    costs: Floats
    blue: Bools


class Arborescence(NamedTuple):
    chosen: Ints
    cost: float
    blues: int


class Found(NamedTuple):
    best: Arborescence | None
    bound: float
    multiplier: float = 0.0
    """The surcharge on a blue arc that gave the bound: a good first guess for a similar graph."""


def cheapest_within(
    arcs: Arcs, most: int, run: Run, upper_bound: float = math.inf, guess: float = 0.0
) -> Found:
    """An arborescence with at most `most` blue arcs, and a Lagrangian bound on the cheapest such.

    Lagrangian relaxation of the limit: each step runs Edmonds' algorithm with the multiplier as a surcharge
    on blue arcs, and the next multiplier is where two tangents meet (Handler and Zang 1980).
    Exact if the limit does not bind. Gives up once the bound reaches `upper_bound`.
    """
    bound, best_multiplier = 0.0, 0.0

    def priced(multiplier: float, surcharge: Floats | float = 0.0) -> Arborescence:
        nonlocal bound, best_multiplier
        chosen = _edmonds(
            arcs.nodes, arcs.tails, arcs.heads, arcs.costs + arcs.blue * (multiplier + surcharge)
        )
        found = Arborescence(chosen, float(arcs.costs[chosen].sum()), int(arcs.blue[chosen].sum()))
        if (
            np.ndim(surcharge) == 0
            and (value := found.cost + multiplier * (found.blues - most * _MARGIN)) > bound
        ):
            bound, best_multiplier = value, multiplier
        return found

    if guess > 0:
        priced(guess)
        if bound >= upper_bound:
            return Found(None, bound, best_multiplier)
    over = priced(0.0)
    if over.blues <= most:
        return Found(over, over.cost)
    under = priced(float(arcs.costs[~arcs.blue].max()) * arcs.nodes + 1.0)
    multiplier = 0.0
    while under.blues < most and bound < upper_bound and not run.done:
        multiplier = max(0.0, (under.cost - over.cost) / (over.blues - under.blues))
        middle = priced(multiplier)
        if middle.cost + multiplier * middle.blues >= (under.cost + multiplier * under.blues) * (1 - 1e-12):
            break
        over, under = (middle, under) if middle.blues > most else (over, middle)
    # Many arborescences may tie at the best multiplier. Favouring blue arcs into ever more nodes visits them.
    low, high = 0, arcs.nodes
    while under.blues < most and low < high and bound < upper_bound and not run.done:
        split = (low + high) // 2
        middle = priced(
            multiplier, np.where(arcs.heads <= split, -1e-9, 1e-9) * (multiplier + under.cost / arcs.nodes)
        )
        low, high = (low, split) if middle.blues > most else (split + 1, high)
        if middle.blues <= most and middle.cost < under.cost:
            under = middle
    return Found(under, under.cost if under.blues == most else bound, best_multiplier)


def by_d_tree(arcs: Arcs, most: int) -> Found:
    """The cheapest spanning tree with at most `most` blue edges (§3.1), turned away from the root.

    Needs one pair of opposite arcs for each red edge, and one cost for all blue arcs. The tree's cost is a
    bound, and under the thesis's property P1 it can always be turned (Lemmas 5.20 and 5.22).
    """
    red = np.flatnonzero(~arcs.blue)
    blue_cost = float(arcs.costs[arcs.blue].min(initial=math.inf))
    kept = _d_tree(arcs, red[np.argsort(arcs.costs[red], kind="stable")], most, blue_cost)
    blues = arcs.nodes - 1 - len(kept)
    cost = float(arcs.costs[kept].sum()) + (blues * blue_cost if blues else 0.0)
    chosen = _turned(arcs, kept)
    return Found(Arborescence(chosen, cost, blues) if len(chosen) == arcs.nodes - 1 else None, cost)


@lean_kernel
def leader_of(leaders: Ints, node: int) -> int:
    """Union-find with path halving."""
    while leaders[node] != node:
        leaders[node] = leaders[leaders[node]]
        node = leaders[node]
    return node


@lean_kernel
def _unite(leaders: Ints, arcs: Arcs, arc: int) -> bool:
    one, other = leader_of(leaders, arcs.tails[arc]), leader_of(leaders, arcs.heads[arc])
    leaders[other] = one
    return one != other


@kernel
def _d_tree(arcs: Arcs, red: Ints, most: int, blue_cost: float) -> Ints:
    """Its red edges: those that no blue one can replace, then the cheapest while they pay or must."""
    with_blue, alone = np.arange(arcs.nodes), np.arange(arcs.nodes)
    for arc in range(len(arcs.blue)):
        if arcs.blue[arc]:
            _unite(with_blue, arcs, arc)
    kept, count = np.zeros(arcs.nodes, np.int64), 0
    for arc in red:
        if _unite(with_blue, arcs, arc) and _unite(alone, arcs, arc):
            kept[count] = arc
            count += 1
    for arc in red:
        if (arcs.costs[arc] <= blue_cost or arcs.nodes - 1 - count > most) and _unite(alone, arcs, arc):
            kept[count] = arc
            count += 1
    return kept[:count]


@kernel
def _turned(arcs: Arcs, kept: Ints) -> Ints:
    """The red edges, and blue arcs that enter as many of their trees as can be reached from the root.

    `_edmonds` could find them too, but makes long rings a fifth slower.
    """
    leaders = np.arange(arcs.nodes)
    chosen, count = np.zeros(arcs.nodes, np.int64), len(kept)
    for k in range(count):
        chosen[k] = kept[k]
        _unite(leaders, arcs, kept[k])
    first, following = np.full(arcs.nodes, -1), np.zeros(len(arcs.blue), np.int64)
    for arc in range(len(arcs.blue)):
        if arcs.blue[arc]:
            tree = leader_of(leaders, arcs.tails[arc])
            following[arc], first[tree] = first[tree], arc
    reached, queue = np.zeros(arcs.nodes, np.bool_), np.zeros(arcs.nodes, np.int64)
    queue[0], done = leader_of(leaders, queue[0]), 0
    reached[queue[0]] = True
    while done <= count - len(kept):
        arc = first[queue[done]]
        done += 1
        while arc >= 0:
            tree = leader_of(leaders, arcs.heads[arc])
            if not reached[tree]:
                chosen[count] = arc
                count += 1
                reached[tree], queue[count - len(kept)] = True, tree
            arc = following[arc]
    return chosen[:count]


@kernel
def _edmonds(count: int, tails: Ints, heads: Ints, reduced: Floats) -> Ints:
    """Edmonds' algorithm (1967): the arc into each node but the root, in O(arcs + nodes²).

    Follows cheapest entering arcs backwards, and contracts each cycle into a new node that keeps only the
    cheapest arc from each neighbour. Overwrites `reduced`.
    """
    size = 2 * count
    first, following = np.full(size, -1), np.zeros(len(tails), np.int64)
    for arc in range(len(tails)):
        following[arc], first[heads[arc]] = first[heads[arc]], arc
    leaders, inside, entering, paid = np.arange(size), np.full(size, -1), np.full(size, -1), np.zeros(size)
    path, neighbours, kept, stamp = np.full(size, -1), np.full(size, -1), np.full(size, -1), np.full(size, -1)
    walk = np.full(size, -1)
    walk[0], made = 0, count
    for begin in range(1, count):
        node, depth = leader_of(leaders, begin), 0
        while walk[node] < 0:
            walk[node], path[depth] = begin, node
            depth += 1
            best = arc = first[node]
            while arc >= 0:
                best, arc = arc if reduced[arc] < reduced[best] else best, following[arc]
            entering[node], paid[node] = best, reduced[best]
            node = leader_of(leaders, tails[best])
            if walk[node] != begin:
                continue
            top, found = depth, 0
            while inside[node] < 0:
                depth -= 1
                leaders[path[depth]] = inside[path[depth]] = made
            for k in range(depth, top):
                arc = first[path[k]]
                while arc >= 0:
                    source = leader_of(leaders, tails[arc])
                    reduced[arc] -= paid[path[k]]
                    if source != made and stamp[source] != made:
                        stamp[source], kept[source], neighbours[found] = made, arc, source
                        found += 1
                    elif source != made and reduced[arc] < reduced[kept[source]]:
                        kept[source] = arc
                    arc = following[arc]
            for k in range(found):
                following[kept[neighbours[k]]], first[made] = first[made], kept[neighbours[k]]
            node, made = made, made + 1
    chosen = np.zeros(count - 1, np.int64)
    for node in range(made - 1, 0, -1):
        arc = entering[node]
        if arc >= 0:
            member = heads[arc]
            chosen[member - 1] = arc
            while member != node:
                entering[member], member = -1, inside[member]
    return chosen
