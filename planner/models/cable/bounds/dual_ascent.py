"""Dual ascent, for lanes that cost a fixed rate plus a rate per unit of flow."""

from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Array, Floats, Ints
from planner.engine.kernel import as_index, halted, lean_kernel
from planner.engine.priority_queue import ENTRY, pop, push
from planner.engine.run import Run
from planner.models.cable.bounds.relaxation import Relaxation
from planner.models.cable.graph import Graph
from planner.models.cable.problem import Problem
from planner.models.cable.tuning import BOUND


class _Ascent(NamedTuple):
    arc_slack: Floats
    site_slack: Floats
    distance: Floats
    reached: Ints
    heap: Array


def is_affordable(problem: Problem, graph: Graph) -> bool:
    """Dual ascent needs every lane, and a multiplier for each client and place."""
    return graph.exhaustive and problem.size * len(problem.demand) <= BOUND.most_dense_multipliers


def ascend(
    relaxation: Relaxation, fixed_rate: float, unit_rate: float, run: Run, surcharge: float = 0.0
) -> tuple[float, Floats]:
    """A bound, without the required sites' costs, and its multipliers as clients × places.

    All clients raise theirs in turn, each paying for the lanes around it, until a site is paid for. After
    Wong (1984), and Balakrishnan, Magnanti and Wong (1989). `surcharge` is the site limit's multiplier.
    """
    size, homes = len(relaxation.starts) - 1, relaxation.homes
    opening = np.full(size, np.inf)
    opening[relaxation.site_places] = relaxation.opening + surcharge * ~relaxation.required
    ascent = _Ascent(
        relaxation.lengths * fixed_rate,
        opening,
        np.full(size, np.inf),
        np.zeros(size, dtype=np.int64),
        np.zeros(len(relaxation.tails) + 1, ENTRY),
    )
    lengths = np.append(relaxation.lengths, 0.0)[relaxation.starts[homes]]
    shortest = lengths.mean() or relaxation.lengths.sum() / max(1, len(relaxation.lengths))
    steps = 0.3 * shortest * (fixed_rate + unit_rate * relaxation.demand)
    steps[steps == 0] = opening[np.isfinite(opening)].mean() / 100
    multipliers = np.zeros((len(homes), size))
    _raise_multipliers(relaxation, ascent, multipliers, unit_rate, steps, run.flag)
    return float(multipliers[np.arange(len(homes)), homes].sum() - surcharge * relaxation.most), multipliers


@lean_kernel
def _raise_multipliers(
    relaxation: Relaxation, ascent: _Ascent, multipliers: Floats, unit_rate: float, steps: Floats, flag: Ints
) -> None:
    rising = True
    while rising:
        rising = False
        for client in range(len(steps)):
            if steps[client] > 0 and not halted(flag):
                home, rate = relaxation.homes[client], unit_rate * relaxation.demand[client]
                wanted = multipliers[client, home] * BOUND.ascent_growth + steps[client]
                if _raise_one(relaxation, ascent, multipliers[client], home, rate, wanted) < wanted:
                    steps[client] = 0.0
                rising = True


@lean_kernel
def _raise_one(
    relaxation: Relaxation, ascent: _Ascent, multipliers: Floats, home: int, rate: float, wanted: float
) -> float:
    """Raises a client's own multiplier towards `wanted`, as far as the slack on the way to a site allows.

    Dijkstra's method, by hand since it ends at `wanted` and its lengths change with every call.
    """
    starts, tails, lengths = relaxation.starts, relaxation.tails, relaxation.lengths
    distance, heap, slack = ascent.distance, ascent.heap, ascent.arc_slack
    size, count = push(heap, as_index(0), 0.0, home), 0
    distance[home] = 0.0
    while size > 0:
        key, place = heap[0].key, heap[0].item
        size = pop(heap, size)
        if key > distance[place]:
            continue
        ascent.reached[count] = place
        count += 1
        wanted = min(wanted, key + ascent.site_slack[place] + multipliers[place])
        if key < wanted:
            for arc in range(starts[place], starts[place + 1]):
                tail = as_index(tails[arc])
                farther = key + slack[arc] + max(lengths[arc] * rate, multipliers[place] - multipliers[tail])
                if farther < min(wanted, distance[tail]):
                    distance[tail] = farther
                    size = push(heap, size, farther, tail)
    for slot in range(count):
        place = ascent.reached[slot]
        multiplier = max(multipliers[place], wanted - distance[place])
        for arc in range(starts[place], starts[place + 1]):
            tail, free = tails[arc], lengths[arc] * rate
            paid = max(free, multiplier - max(multipliers[tail], wanted - distance[tail]))
            slack[arc] = max(0.0, slack[arc] - paid + max(free, multipliers[place] - multipliers[tail]))
    for slot in range(count):
        place = ascent.reached[slot]
        rise = max(0.0, wanted - distance[place] - multipliers[place])
        ascent.site_slack[place] = max(0.0, ascent.site_slack[place] - rise)
        multipliers[place] += rise
        distance[place] = np.inf
    return wanted
