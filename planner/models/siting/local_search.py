"""Add, drop and swap local search, priced as by Resende and Werneck (2007). It gives no guarantee."""

import numpy as np

from planner.domain.arrays import Bools, Ints
from planner.engine.kernel import as_index, halted, lean_kernel
from planner.models.siting.swap_state import OPENED, QUEUED, SwapState, flip, shift

NOISE = 1e-11
"""A saving below this share of the cost is rounding."""
_DRIFT = 1e-14


@lean_kernel
def descend(state: SwapState, locked: Bools, flag: Ints) -> None:
    """Brings the open sites within their limits, then improves until no move near a change helps."""
    instance, tally, nowhere = state.instance, state.tally, as_index(-1)
    # Rounding drift could fake small savings for ever, so the moves are counted.
    moves, drift = 20 * len(locked) + 200, _DRIFT * abs(state.total[0])
    while moves > 0 and not halted(flag):
        moves -= 1
        noise = NOISE * abs(state.total[0]) + drift
        add, gain, drop, loss = best_add_and_drop(state, locked)
        by_adding = by_dropping = -np.inf
        if add >= 0 and tally[OPENED] < instance.max_sites:
            by_adding = np.inf if tally[OPENED] < instance.min_sites else gain
        if drop >= 0 and tally[OPENED] > instance.min_sites:
            by_dropping = np.inf if tally[OPENED] > instance.max_sites else -loss
        if not state.single and _resize(state, locked, max(by_adding, by_dropping, noise)):
            continue
        if by_adding > max(by_dropping, noise):
            _move(state, add, nowhere)
        elif by_dropping > noise:
            shift(state, drop, -as_index(state.counts[drop]))
        elif gain - loss > noise:
            _move(state, add, drop)
        else:
            unswapped = moves
            while tally[QUEUED] > 0 and moves > 0 and not halted(flag):
                tally[QUEUED] -= 1
                leaving = state.queue[tally[QUEUED]]
                state.is_queued[leaving] = False
                if state.counts[leaving] > state.backups.least[leaving] and not locked[leaving]:
                    entering, saving = _best_swap(state, leaving, locked)
                    if saving > noise:
                        _move(state, entering, leaving)
                        moves -= 1
            if moves == unswapped:
                return


@lean_kernel
def best_add_and_drop(state: SwapState, locked: Bools) -> tuple[int, float, int, float]:
    """The best closed site to open and its gain, and the best to close and its loss; −1 for none.

    A site with several facilities closes only if too many are open.
    """
    counts, least, most = state.counts, state.backups.least, state.backups.most
    too_many = state.tally[OPENED] > state.instance.max_sites
    add, gain, drop, loss = -1, -np.inf, -1, np.inf
    for i in range(len(locked)):
        if counts[i]:
            closing = state.loss[i] if state.single else state.loss[i] * counts[i]
            if closing < loss and (counts[i] == 1 or too_many) and not (locked[i] or least[i]):
                drop, loss = i, closing
        elif state.gain[i] > gain and not locked[i] and most[i]:
            add, gain = i, state.gain[i]
    return add, gain, drop, loss


@lean_kernel
def _resize(state: SwapState, locked: Bools, saving: float) -> bool:
    """Makes the best change to the facilities of a site that stays open, if that beats `saving`."""
    entering = leaving = as_index(-1)
    for i, count in enumerate(state.counts):
        if count and not locked[i]:
            if state.gain[i] > saving and count < state.backups.most[i]:
                entering, leaving, saving = i, -1, state.gain[i]
            if -state.loss[i] > saving and count > 1:
                entering, leaving, saving = -1, i, -state.loss[i]
    if entering != leaving:
        _move(state, entering, leaving)
    return entering != leaving


@lean_kernel
def _best_swap(state: SwapState, leaving: int, locked: Bools) -> tuple[int, float]:
    """The best site near `leaving` for one of its facilities, and the saving."""
    instance, counts, opened, found = state.instance, state.counts, state.tally[OPENED], 0
    start, site, cost, refund, touched = (
        instance.start,
        instance.site,
        instance.cost,
        state.refund,
        state.touched,
    )
    for at in range(state.column_start[leaving], state.column_start[leaving + 1]):
        j = state.column_client[at]
        if state.column_entry[at] <= state.first[j]:
            near, far = state.first_cost[j], state.second_cost[j]
            for k in range(start[j], state.second[j] if far > near else start[j]):
                i, share = site[k], far - max(cost[k], near)
                touched[found] = i
                found += (refund[i] == 0) & (share > 0)
                refund[i] += share
    best, saving = -1, -np.inf
    for t in range(found):
        other = touched[t]
        if state.gain[other] + refund[other] > saving and other != leaving and not locked[other]:
            after = opened + int(counts[other] == 0) - int(counts[leaving] == 1)
            within = after == opened or instance.min_sites <= after <= instance.max_sites
            if within and counts[other] < state.backups.most[other]:
                best, saving = other, state.gain[other] + refund[other]
        refund[other] = 0.0
    return best, saving - state.loss[leaving]


@lean_kernel
def _move(state: SwapState, entering: int, leaving: int) -> None:
    """Moves a facility; either site may be −1. While that pays it moves more, in doubling steps, so that a
    million connections take twenty and not a million.
    """
    if state.single:  # the hot path of annealing
        for site in (entering, leaving):
            if site >= 0:
                flip(state, site)
        return
    moved = as_index(0)
    while True:
        step, before = max(moved, 1), state.total[0]
        _transfer(state, entering, leaving, step)
        if moved and state.total[0] >= before:
            _transfer(state, entering, leaving, -step)
            return
        moved += step
        full = entering >= 0 and state.counts[entering] + moved > state.backups.most[entering]
        if full or (leaving >= 0 and state.counts[leaving] <= moved):
            return


@lean_kernel
def _transfer(state: SwapState, entering: int, leaving: int, count: int) -> None:
    if entering >= 0:
        shift(state, entering, count)
    if leaving >= 0:
        shift(state, leaving, -count)
