"""The gain and loss tables of Resende and Werneck (2007), extended to clients with several connections.

They price every addition and removal of a facility, and are kept up to date client by client.
"""

from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.engine.kernel import as_index, lean_kernel
from planner.models.siting.instance import Backups, Instance

OPENED, QUEUED, LOGGED = 0, 1, 2
"""Places in `SwapState.tally`."""
LOG_LENGTH = 4096


class SwapState(NamedTuple):
    """`gain`, `loss` and `is_queued` have a spare last place, which stands for a client's outside option."""

    instance: Instance
    backups: Backups
    single: bool
    """Whether there are no backups: one connection for each client, and one facility at most at a site."""
    column_start: Ints
    column_client: Ints
    column_entry: Ints
    """The transpose of the lists: for each site, the clients that list it and where."""
    counts: Ints
    owner: Ints
    first: Ints
    second: Ints
    """The entries of a client's dearest connection that is not pinned, and of the next that it could make;
    the end of its list for none. `owner` is the site at `first`."""
    first_cost: Floats
    second_cost: Floats
    gain: Floats
    """What one facility more at a site would save, less its opening cost."""
    loss: Floats
    """What one fewer would cost, less its opening cost."""
    queue: Ints
    is_queued: Bools
    """The sites whose clients have seen a change since their swaps were last priced."""
    log: Ints
    """The sites flipped, in order, so that a trial can be undone."""
    tally: Ints
    total: Floats
    refund: Floats
    touched: Ints
    """Room for pricing swaps. `refund` stays zeros."""


def swap_state(
    instance: Instance, backups: Backups | None = None, twin: SwapState | None = None
) -> SwapState:
    """To be `reset` before use. `twin`, a state on the same lists, saves transposing them."""
    sites, clients, entries = len(instance.opening), len(instance.outside), len(instance.site)
    per_client, per_site = np.zeros(clients + 1, np.int64), np.zeros(sites, np.int64)
    state = SwapState(
        instance,
        backups or Backups(per_client[1:] + 1, per_client, per_client[:0], per_site, per_site + 1),
        single=backups is None,
        column_start=twin.column_start if twin else np.zeros(sites + 2, np.uint32),
        column_client=twin.column_client if twin else np.empty(entries, np.uint32),
        column_entry=twin.column_entry if twin else np.empty(entries, np.uint32),
        counts=np.zeros(sites, np.int32),
        owner=np.empty(clients, np.uint32),
        first=np.empty(clients, np.uint32),
        second=np.empty(clients, np.uint32),
        first_cost=np.empty(clients),
        second_cost=np.empty(clients),
        gain=np.zeros(sites + 1),
        loss=np.zeros(sites + 1),
        queue=np.empty(sites + 1, np.int64),
        is_queued=np.arange(sites + 1) == sites,
        log=np.empty(LOG_LENGTH, np.int64),
        tally=np.zeros(3, np.int64),
        total=np.zeros(1),
        refund=np.zeros(sites),
        touched=np.empty(sites + 1, np.int64),
    )
    if twin is None:
        _transpose(state)
    return state


def reset(state: SwapState, counts: Ints | Bools) -> None:
    state.counts[:] = counts
    recount(state)


@lean_kernel
def recount(state: SwapState) -> None:
    """Computes all afresh from the counts, which also clears rounding drift."""
    opening, total, opened = state.instance.opening, state.instance.constant, 0
    for i, count in enumerate(state.counts):
        state.gain[i] = state.loss[i] = -opening[i]
        state.is_queued[i], state.queue[opened] = count > 0, i
        total, opened = total + count * opening[i], opened + (count > 0)
    state.tally[OPENED], state.tally[QUEUED], state.tally[LOGGED] = opened, opened, 0
    state.total[0] = total
    _account(state, as_index(-1), 1.0)


@lean_kernel
def clear_queue(state: SwapState) -> None:
    for k in range(state.tally[QUEUED]):
        state.is_queued[state.queue[k]] = False
    state.tally[QUEUED] = 0


@lean_kernel
def shift(state: SwapState, site: int, change: int) -> None:
    """Adds facilities at a site, or removes them, in time proportional to the clients that it concerns."""
    if state.single:
        flip(state, site)
        return
    before = state.counts[site]
    _account(state, site, -1.0)
    state.counts[site] += change
    state.tally[OPENED] += int(before + change > 0) - int(before > 0)
    state.total[0] += change * state.instance.opening[site]
    _account(state, site, 1.0)


@lean_kernel
def _transpose(state: SwapState) -> None:
    """scipy takes twice as long on the small lists that each spell of annealing makes."""
    start, site, column_start = state.instance.start, state.instance.site, state.column_start
    for k in range(len(site)):
        column_start[site[k] + 2] += 1
    for i in range(2, len(column_start)):
        column_start[i] += column_start[i - 1]
    for j in range(len(start) - 1):
        for k in range(start[j], start[j + 1]):
            at = column_start[site[k] + 1]
            state.column_client[at], state.column_entry[at] = j, k
            column_start[site[k] + 1] += 1


@lean_kernel
def _account(state: SwapState, changed: int, sign: float) -> None:
    """Adds the parts of the clients that a site concerns to the total and the tables; sign −1 takes them out.

    Site −1 concerns all clients.
    """
    start, site, cost, outside = state.instance[:4]
    needed, pin_start, pin_site = state.backups[:3]
    counts, gain, loss, is_queued = state.counts, state.gain, state.loss, state.is_queued
    low, high, total, queued = 0, len(outside), 0.0, state.tally[QUEUED]
    if changed >= 0:
        low, high = as_index(state.column_start[changed]), as_index(state.column_start[changed + 1])
    for at in range(low, high):
        j = at if changed < 0 else as_index(state.column_client[at])
        if changed >= 0 and state.column_entry[at] > state.second[j]:
            continue
        for pin in range(pin_start[j], pin_start[j + 1]):
            counts[pin_site[pin]] -= 1
        lacking, end = needed[j] - (pin_start[j + 1] - pin_start[j]), as_index(start[j + 1])
        first, second, near, far = as_index(start[j]), end, 0.0, outside[j]
        for k in range(start[j], start[j + 1]):
            count = counts[site[k]]
            if count > 0:
                if lacking > 0:
                    first, near = as_index(k), cost[k]
                    total += min(count, lacking) * near
                lacking -= count
                if lacking < 0:
                    second, far = as_index(k), cost[k]
                    break
        if lacking > 0:
            first, near = end, far
            total += lacking * near
        state.first[j], state.second[j], state.first_cost[j], state.second_cost[j] = first, second, near, far
        state.owner[j] = site[first] if first < end else len(counts)
        for k in range(start[j], np.uint32(min(first + 1, second))):
            i = site[k]
            gain[i] += sign * max(near - cost[k], 0.0)
            if counts[i] > 0:
                loss[i] += sign * (far - cost[k])
                if not is_queued[i]:
                    is_queued[i], state.queue[queued] = True, i
                    queued += 1
        for pin in range(pin_start[j], pin_start[j + 1]):
            counts[pin_site[pin]] += 1
    state.total[0] += sign * total
    state.tally[QUEUED] = queued


@lean_kernel
def flip(state: SwapState, flipped: int) -> None:
    """`shift` without backups, where annealing spends its time. It differs for speed: a client's first and
    second site follow from the old ones, where `_account` goes through the list twice.
    """
    start, site, cost, outside, opening = state.instance[:5]
    counts, owner, first, second = state.counts, state.owner, state.first, state.second
    gain, loss, is_queued, tally = state.gain, state.loss, state.is_queued, state.tally
    opens = counts[flipped] == 0
    counts[flipped], change, queued = opens, opening[flipped] if opens else -opening[flipped], tally[QUEUED]
    for at in range(state.column_start[flipped], state.column_start[flipped + 1]):
        j, entry = state.column_client[at], state.column_entry[at]
        if entry > second[j]:
            continue
        old_owner, old_first, old_near = owner[j], first[j], state.first_cost[j]
        loss[old_owner] -= state.second_cost[j] - old_near
        end = start[j + 1]
        if not opens:
            if entry == old_first:
                first[j] = second[j]
            following = np.int64(second[j]) + 1
            while following < end and not counts[site[following]]:
                following += 1
            second[j] = min(following, end)
        elif entry < old_first:
            first[j], second[j] = entry, old_first
        else:
            second[j] = entry
        near = old_near
        if first[j] != old_first:
            near = state.first_cost[j] = cost[first[j]] if first[j] < end else outside[j]
            owner[j] = site[first[j]] if first[j] < end else len(opening)
            change += near - old_near
            low, high, sign = (near, old_near, -1.0) if opens else (old_near, near, 1.0)
            for k in range(start[j], max(first[j], old_first)):
                gain[site[k]] += sign * (high - max(cost[k], low))
        state.second_cost[j] = cost[second[j]] if second[j] < end else outside[j]
        loss[owner[j]] += state.second_cost[j] - near
        for touched in (old_owner, owner[j]):
            if not is_queued[touched]:
                is_queued[touched], state.queue[queued] = True, touched
                queued += 1
    state.total[0] += change
    state.log[tally[LOGGED] % LOG_LENGTH] = flipped
    tally[OPENED] += 1 if opens else -1
    tally[QUEUED] = queued
    tally[LOGGED] += 1
