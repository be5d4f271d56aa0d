"""Covers all clients with a given number of sites: the vertex weighting tabu search of Zhang et al. (2020).

A step swaps in a site for a client that is not covered. Such clients gain weight, until a move pays. It can
find a cover, but never rule one out.
"""

from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.engine.kernel import as_index, halted, lean_kernel
from planner.models.facility.goals.covering.cover import Cover

_BARE, _OPEN = 0, 1


class Coverage(NamedTuple):
    weight: Floats
    is_open: Bools
    score: Floats
    """What a closed site would gain, and what an open one would lose."""
    depth: Ints
    owners: Ints
    """The number and the sum of the open sites that cover each client."""
    bare: Ints
    bare_at: Ints
    """The clients that are not covered, and where each stands among them."""
    opened: Ints
    tally: Ints
    refund: Floats
    moved: Ints
    """The step at which each site last opened or closed."""


def greedy(cover: Cover, weight: Floats, start: Bools, most: int) -> Coverage:
    """From `start`, closes the least useful sites or opens the most useful, up to `most` or full cover."""
    sites, clients = len(start), len(weight)
    state = Coverage(
        weight,
        np.zeros(sites, dtype=bool),
        np.zeros(sites),
        np.zeros(clients, dtype=np.int64),
        np.zeros(clients, dtype=np.int64),
        np.arange(clients),
        np.arange(clients),
        np.zeros(sites, dtype=np.int64),
        np.array([clients, 0]),
        np.zeros(sites),
        np.full(sites, -9),
    )
    _fill(cover, state, start, int(most))
    return state


@lean_kernel
def _fill(cover: Cover, state: Coverage, start: Bools, most: int) -> None:
    score, tally = state.score, state.tally
    for i in range(len(start)):
        for k in range(cover.site_start[i], cover.site_start[i + 1]):
            score[i] += state.weight[cover.client[k]]
    for i in range(len(start)):
        if start[i]:
            _flip(cover, state, i)
    while tally[_OPEN] > most or (tally[_BARE] and tally[_OPEN] < min(most, len(start))):
        closing, chosen, best = tally[_OPEN] > most, 0, -np.inf
        for i in range(len(start)):
            worth = -score[i] if closing else score[i]
            if state.is_open[i] == closing and worth > best:
                chosen, best = i, worth
        _flip(cover, state, chosen)


@lean_kernel
def _flip(cover: Cover, state: Coverage, flipped: int) -> None:
    weight, is_open, score, depth, owners, bare, bare_at, opened, tally = state[:9]
    sign, own_score = -1 if is_open[flipped] else 1, score[flipped]
    for k in range(cover.site_start[flipped], cover.site_start[flipped + 1]):
        j = cover.client[k]
        others = depth[j] - (sign < 0)
        if others == 0:
            for at in range(cover.client_start[j], cover.client_start[j + 1]):
                score[cover.site[at]] -= sign * weight[j]
            tally[_BARE] -= sign
            if sign > 0:
                last = bare[tally[_BARE]]
                bare[bare_at[j]], bare_at[last] = last, bare_at[j]
            else:
                bare[tally[_BARE] - 1], bare_at[j] = j, tally[_BARE] - 1
        elif others == 1:
            score[owners[j] - flipped * (sign < 0)] -= sign * weight[j]
        depth[j] += sign
        owners[j] += sign * flipped
    score[flipped], is_open[flipped] = own_score, sign > 0
    if sign > 0:
        opened[tally[_OPEN]] = flipped
    else:
        for k in range(tally[_OPEN]):
            if opened[k] == flipped:
                opened[k] = opened[tally[_OPEN] - 1]
    tally[_OPEN] += sign


@lean_kernel
def cover_all(cover: Cover, state: Coverage, work: int, seed: int, flag: Ints) -> bool:
    """Whether it succeeds within about `work` looks at a pair. Every client needs a site that covers it."""
    weight, _, score, depth, owners, bare, _, opened, tally, refund, moved = state
    site_start, client, client_start, site = cover
    np.random.seed(seed)
    step = 0
    while tally[_BARE] and tally[_OPEN] and work > 0 and not halted(flag):
        step, work = step + 1, work - tally[_OPEN] - 50
        idlest, least = opened[0], np.inf
        for k in range(tally[_OPEN]):
            i = opened[k]
            if moved[i] < step - 1 and (score[i] < least or (score[i] == least and moved[i] < moved[idlest])):
                idlest, least = i, score[i]
        wanting = bare[int(np.random.random() * tally[_BARE])]
        best, add, drop = -np.inf, as_index(site[client_start[wanting]]), idlest
        for at in range(client_start[wanting], client_start[wanting + 1]):
            i = as_index(site[at])
            if moved[i] >= step - 1 or score[i] < best:
                continue
            partner, loss, first, last = idlest, least, site_start[i], site_start[i + 1]
            work -= as_index(last - first)
            for k in range(first, last):
                j = client[k]
                if depth[j] == 1:
                    owner = owners[j]
                    refund[owner] += weight[j]
                    if score[owner] - refund[owner] < loss and moved[owner] < step - 1:
                        partner, loss = owner, score[owner] - refund[owner]
            if tally[_OPEN] < 2 * (last - first):
                for k in range(tally[_OPEN]):
                    refund[opened[k]] = 0.0
            else:
                for k in range(first, last):
                    refund[owners[client[k]] * (depth[client[k]] == 1)] = 0.0
            if score[i] - loss > best or (score[i] - loss == best and moved[i] < moved[add]):
                best, add, drop = score[i] - loss, i, partner
        _flip(cover, state, add)
        _flip(cover, state, drop)
        moved[add] = moved[drop] = step
        if best <= 0 and tally[_BARE]:
            wanting = bare[int(np.random.random() * tally[_BARE])]
            weight[wanting] += 1
            for at in range(client_start[wanting], client_start[wanting + 1]):
                score[site[at]] += 1
    return not tally[_BARE]
