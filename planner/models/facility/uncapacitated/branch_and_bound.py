"""Branch and bound on sites, best first, with reduced-cost fixing at every node. Exact."""

from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.engine.best_first import BestFirstSearch
from planner.engine.kernel import as_index, kernel
from planner.models.facility.uncapacitated.instance import FREE, OPEN, SHUT, Piece, restrict
from planner.models.facility.uncapacitated.lagrangian import ascend, decide, fractional_cost, reduced_costs
from planner.models.facility.uncapacitated.primal_heuristic import PrimalHeuristic
from planner.models.facility.uncapacitated.tuning import Tuning
from planner.models.siting.instance import Instance

_ROUNDS, _PATIENCE = Tuning.node_rounds, Tuning.node_patience


class _Node(NamedTuple):
    state: Ints
    multipliers: Floats
    shares: Floats
    """Single precision halves the memory, and they are only a start."""


class BranchAndBound(BestFirstSearch[_Node]):
    """The plans of `core` that may beat the cutoff."""

    def __init__(
        self, heuristic: PrimalHeuristic, core: Piece, bound: float, multipliers: Floats, shares: Floats
    ) -> None:
        super().__init__(
            lambda: heuristic.cutoff,
            lambda bound: heuristic.raise_bound(min(bound, heuristic.cutoff)),
            Tuning.node_bytes // (400 + 4 * len(multipliers) + 5 * len(shares)),
        )
        self._heuristic, self._core = heuristic, core
        state = np.full(len(shares), FREE, dtype=np.int8)
        self.add(bound, _Node(state, multipliers.astype(np.float32), shares.astype(np.float32)))

    def expand(self, flag: Ints, known: float, node: _Node) -> None:
        heuristic, cutoff = self._heuristic, self._heuristic.cutoff
        state, multipliers, shares = node.state.copy(), node.multipliers.copy(), node.shares.copy()
        bound, split, plan_cost = _tighten(self._core.instance, state, multipliers, shares, cutoff, flag)
        if plan_cost < heuristic.incumbent.cost * (1 - 1e-12):
            is_open = self._core.lifted(shares > 0.5)
            heuristic.improve(is_open)
            heuristic.incumbent.offer(is_open, heuristic.listed)
        if split < 0:
            self.settle(bound)
            return
        other = state.copy()
        other[split], state[split] = SHUT, OPEN
        for side in (other, state):
            self.add(max(bound, known), _Node(side, multipliers, shares))


@kernel
def _tighten(
    core: Instance, state: Ints, multipliers: Floats, shares: Floats, cutoff: float, flag: Ints
) -> tuple[float, int, float]:
    """Bounds a node and decides what sites it can, in place.

    Returns the bound, the site to split on or −1, and the cost of opening the shares above a half.
    """
    while True:
        left, sites, clients = restrict(core, state)
        if left.min_sites > left.max_sites:
            return np.inf, -1, np.inf
        left_multipliers, left_shares = np.empty(len(clients)), np.empty(len(sites))
        for j in range(len(clients)):
            left_multipliers[j] = multipliers[clients[j]]
        for i in range(len(sites)):
            left_shares[i] = shares[sites[i]]
        bound, left_multipliers = ascend(
            left, left_multipliers, left_shares, cutoff, as_index(_ROUNDS), _PATIENCE, flag
        )
        if bound >= cutoff:
            return bound, -1, np.inf
        for j in range(len(clients)):
            multipliers[clients[j]] = left_multipliers[j]
        decided = decide(
            reduced_costs(left, left_multipliers), left.min_sites, left.max_sites, cutoff - bound
        )
        split, doubt, count = -1, -np.inf, 0
        for i in range(len(sites)):
            state[sites[i]], shares[sites[i]] = decided[i], left_shares[i]
            share = left_shares[i]
            if decided[i] == FREE and min(share, 1 - share) > doubt:
                split, doubt = sites[i], min(share, 1 - share)
        for i in range(len(state)):
            if state[i] != FREE:
                shares[i] = state[i] == OPEN
        if split >= 0 or len(sites) == 0:
            for i in range(len(sites)):
                left_shares[i] = shares[sites[i]] > 0.5
                count += shares[sites[i]] > 0.5
            allowed = left.min_sites <= count <= left.max_sites
            return bound, split, fractional_cost(left, left_shares) if allowed else np.inf
