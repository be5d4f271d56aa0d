"""Simulated annealing over local optima (Martin, Otto and Felten 1991), in ever longer spells."""

import math

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.engine.chance import pick
from planner.engine.kernel import as_index, halted, lean_kernel
from planner.models.facility.uncapacitated.instance import FREE, SHUT
from planner.models.facility.uncapacitated.primal_heuristic import PrimalHeuristic
from planner.models.facility.uncapacitated.tuning import Tuning
from planner.models.siting.local_search import NOISE, descend
from planner.models.siting.swap_state import (
    LOG_LENGTH,
    LOGGED,
    OPENED,
    SwapState,
    clear_queue,
    flip,
    recount,
    reset,
    swap_state,
)

_MOST_KICKS = Tuning.most_kicks


class Annealer:
    """A heuristic. Each spell starts from the best plan, on the sites that the relaxation favours."""

    def __init__(self, heuristic: PrimalHeuristic, reduced: Floats, shares: Floats, seed: int) -> None:
        self._heuristic = heuristic
        self._ranked = np.lexsort((reduced, -shares))
        self._in_use = int(np.count_nonzero(shares))
        self._random = np.random.default_rng(seed)
        self._spells = 0

    def spell(self, flag: Ints) -> bool:
        """Whether it found a better plan."""
        heuristic, spells = self._heuristic, self._spells
        self._spells += 1
        assert heuristic.incumbent.solution is not None
        known, is_open = heuristic.incumbent.cost, heuristic.incumbent.solution.is_open
        state = np.where(is_open[heuristic.piece.sites], FREE, SHUT).astype(np.int8)
        count = int((state == FREE).sum())
        breadth = Tuning.breadths[spells % len(Tuning.breadths)]
        state[self._ranked[: self._in_use + breadth * (count + 3)]] = FREE
        piece = heuristic.piece.restricted(state)
        instance, best = piece.instance, is_open[piece.sites]
        if not len(piece.clients):
            return False
        swaps, locked = swap_state(instance), np.zeros(len(best), dtype=bool)
        reset(swaps, best)
        descend(swaps, locked, flag)
        worth = min(known, float(np.median((swaps.loss[:-1] + instance.opening)[best]))) if count else 0.0
        temperature = Tuning.temperatures[spells % len(Tuning.temperatures)] * worth
        trials = int((20 + count) * Tuning.spell_growth ** min(spells, 40))
        seed = int(self._random.integers(2**31))
        if _anneal(swaps, trials, temperature, seed, best, locked, flag) < known * (1 - 1e-12):
            heuristic.improve(piece.lifted(best))
        return heuristic.incumbent.cost < known


@lean_kernel
def _kick(swaps: SwapState, locked: Bools) -> None:
    """A few random moves in one neighbourhood. It locks the sites that it closes."""
    instance, sites, tally = swaps.instance, len(locked), swaps.tally
    j = pick(len(instance.outside))
    for _ in range(1 + pick(as_index(_MOST_KICKS))):
        reach = min(np.int64(swaps.second[j]) + 1, instance.start[j + 1]) - np.int64(instance.start[j])
        entering = as_index(instance.site[instance.start[j] + pick(as_index(reach))])
        leaving, kind = as_index(swaps.owner[j]), pick(as_index(4))
        if kind == 0:  # one more here, and one less wherever that hurts least
            leaving = sites
        elif kind == 1:  # the reverse
            entering = sites
        if entering < sites and not swaps.counts[entering] and not locked[entering]:
            flip(swaps, entering)
            locked[entering] = leaving == sites
        if leaving < sites and not locked[leaving] and tally[OPENED] > 0:
            flip(swaps, leaving)
            locked[leaving] = True
        near = min(entering, leaving)
        if near < sites:
            first, end = np.int64(swaps.column_start[near]), np.int64(swaps.column_start[near + 1])
            j = as_index(swaps.column_client[first + pick(as_index(end - first))])


@lean_kernel
def _anneal(
    swaps: SwapState, trials: int, temperature: float, seed: int, best: Bools, locked: Bools, flag: Ints
) -> float:
    """Kicks and descends `trials` times, keeping a rise in cost of about `temperature`, which falls to 0.

    Writes the cheapest set of sites that it met to `best`, and returns its cost. `locked` stays false.
    """
    np.random.seed(seed)
    sites, tally, lowest = len(best), swaps.tally, np.inf
    for trial in range(trials + 1):
        before = swaps.total[0]
        if before < lowest - NOISE * abs(before):
            lowest = before
            for i in range(sites):
                best[i] = swaps.counts[i] > 0
        if trial == trials or halted(flag):
            break
        tally[LOGGED] = 0
        _kick(swaps, locked)
        kicked = tally[LOGGED]
        descend(swaps, locked, flag)
        for k in range(kicked):
            locked[swaps.log[k]] = False
        descend(swaps, locked, flag)
        allowed = -temperature * (1 - trial / trials) * math.log(1 - np.random.random())
        if tally[LOGGED] > LOG_LENGTH // 2:
            for i in range(sites):
                swaps.counts[i] = best[i]
            recount(swaps)
        elif swaps.total[0] > before + allowed + NOISE * abs(before):
            for k in range(tally[LOGGED] - 1, -1, -1):
                # A site flipped twice needs no undoing.
                locked[swaps.log[k]] = not locked[swaps.log[k]]
            for k in range(tally[LOGGED] - 1, -1, -1):
                if locked[swaps.log[k]]:
                    locked[swaps.log[k]] = False
                    flip(swaps, swaps.log[k])
            clear_queue(swaps)
    return lowest
