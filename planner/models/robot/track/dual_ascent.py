"""A lower bound on a Steiner arborescence, by dual ascent (Wong 1984).

The cable model's ascent prices flows, and keeps a multiplier for each client and place. This needs none.
"""

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.engine.kernel import halted, kernel
from planner.engine.run import Run
from planner.models.robot.track.auxiliary_graph import RELOAD, AuxiliaryGraph


def ascent_bound(joins: AuxiliaryGraph, multiplier: float, run: Run) -> float:
    """`multiplier` is a surcharge on each reload, refunded for as many as are allowed."""
    order = np.argsort(joins.heads, kind="stable")
    first = np.searchsorted(joins.heads[order], np.arange(joins.nodes + 1))
    costs = (joins.costs + multiplier * (joins.kind == RELOAD))[order]
    raised = _ascend(first, joins.tails[order], costs, joins.terminals, run.flag)
    # The margin covers the rounding of a multiplier that dwarfs the bound.
    return raised - multiplier * joins.track.problem.max_reloads * (1 + 1e-14)


@kernel
def _ascend(first: Ints, tails: Ints, reduced: Floats, terminals: int, flag: Ints) -> float:
    """Takes the cheapest arc's cost off all arcs that enter the set from which a terminal is reached for
    free, until that set holds the root or another terminal that is still growing. Small sets go first."""
    count = len(first) - 1
    growing, seen, members = np.zeros(count, np.bool_), np.zeros(count, np.int64), np.zeros(count, np.int64)
    sizes, cut = np.zeros(terminals, np.int64), np.zeros(len(tails), np.int64)
    for terminal in range(terminals):
        growing[terminal] = True
    total, search, left, limit = 0.0, 0, terminals - 1, 2
    while left > 0:
        for terminal in range(1, terminals):
            while growing[terminal] and sizes[terminal] <= limit:
                if halted(flag):
                    return total
                search += 1
                seen[terminal], members[0], done, size, entering = search, terminal, 0, 1, 0
                while done < size and growing[terminal]:
                    for arc in range(first[members[done]], first[members[done] + 1]):
                        tail = tails[arc]
                        if reduced[arc] > 0:
                            cut[entering], entering = arc, entering + 1
                        elif seen[tail] != search:
                            seen[tail], members[size], size = search, tail, size + 1
                            growing[terminal] = growing[terminal] and not growing[tail]
                    done += 1
                least, sizes[terminal] = np.inf, 0
                for k in range(entering):
                    if seen[tails[cut[k]]] != search:
                        least = min(least, reduced[cut[k]])
                        cut[sizes[terminal]] = cut[k]
                        sizes[terminal] += 1
                if not growing[terminal] or least == np.inf:
                    growing[terminal], left = False, left - 1
                elif sizes[terminal] <= limit:
                    total += least
                    for k in range(sizes[terminal]):
                        reduced[cut[k]] -= least
        limit += 1 + limit // 4
    return total
