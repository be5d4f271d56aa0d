"""Dual ascent (Jain and Vazirani 2001; Uhl 2010, §4.1 and §5.2): clients raise their offers at one pace until
the sites are paid for. Without switching the multipliers stay dual feasible, so their sum is a lower bound.
"""

from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.engine.kernel import as_index, halted, lean_kernel
from planner.engine.priority_queue import Tournament, set_key, tournament
from planner.models.siting.candidate_lists import Lists


class UFLP(NamedTuple):
    lists: Lists
    weight: Floats
    """Each client's demand, above 0."""
    limit: Floats
    """Each client's penalty for a unit."""
    opening: Floats


class DualSolution(NamedTuple):
    level: Floats
    """The time at which each client stopped: its multiplier for a unit."""
    paying: Floats
    """What a unit costs each client; it offers a site whatever that site would save it."""
    witness: Ints
    """The site that stopped each client, or −1."""
    is_open: Bools
    order: Ints
    """The sites in the order they opened, then −1."""
    last_tight: Ints
    earlier_tight: Ints
    """With `last_tight`, a linked list for each site of the pairs whose cost the client has reached."""
    client: Ints


class _Accounts(NamedTuple):
    owed: Floats
    """What each site still lacked at the time `since`."""
    since: Floats
    rate: Floats
    payers: Ints
    reached: Ints
    """For each client, the end of its tight pairs."""


def grow(uflp: UFLP, switching: bool, flag: Ints) -> DualSolution:
    """Event by event, in O(m log m) for m pairs.

    A client that has stopped keeps up its offers, as Jain and Vazirani have it; with `switching` it offers
    only what a move would save, as Jain, Mahdian and Saberi have it. With the flag raised, all stop at once.
    """
    clients, sites, lists = len(uflp.weight), len(uflp.opening), uflp.lists
    dual = DualSolution(
        np.full(clients, np.inf),
        np.full(clients, np.inf),
        np.full(clients, -1),
        np.zeros(sites, dtype=bool),
        np.full(sites, -1),
        np.full(sites, -1),
        np.empty(len(lists.site), dtype=np.int32),
        lists.clients(),
    )
    owed, payers = uflp.opening.copy(), np.zeros(sites, dtype=np.int64)
    accounts = _Accounts(owed, np.zeros(sites), np.zeros(sites), payers, lists.start[:-1].copy())
    now = _run_events(uflp, dual, accounts, tournament(sites + clients), switching, flag)
    np.minimum(dual.level, now, out=dual.level)
    return dual


@lean_kernel
def _run_events(
    uflp: UFLP, dual: DualSolution, accounts: _Accounts, events: Tournament, switching: bool, flag: Ints
) -> float:
    """`events` has a slot for each site's opening, then one for each client's next pair or penalty."""
    start, site_of, cost, _ = uflp.lists
    weight, limit, sites = uflp.weight, uflp.limit, len(uflp.opening)
    level, paying, witness, is_open, order, last_tight, earlier_tight, client_of = dual
    owed, since, rate, payers, reached = accounts
    key, winner = events
    for site in range(sites):
        if owed[site] <= 0:
            set_key(key, winner, site, 0.0)
    for client in range(len(weight)):
        first = cost[start[client]] if start[client] < start[client + 1] else np.inf
        set_key(key, winner, sites + client, min(first, limit[client]))
    now, opened = 0.0, 0
    while key[winner[1]] < np.inf and not halted(flag):
        slot = winner[1]
        now = max(now, key[slot])
        if slot < sites:
            is_open[slot], order[opened] = True, slot
            opened += 1
            set_key(key, winner, slot, np.inf)
            pair = last_tight[slot]
            while pair >= 0:
                client = as_index(client_of[pair])
                if level[client] == np.inf or (switching and cost[pair] < paying[client]):
                    witness[client] = slot
                    _settle(uflp, dual, accounts, events, client, now, cost[pair] if switching else now)
                pair = earlier_tight[pair]
            continue
        client = slot - sites
        pair = reached[client]
        if pair == start[client + 1] or cost[pair] > limit[client]:
            _settle(uflp, dual, accounts, events, client, now, now)
        elif is_open[site_of[pair]]:
            witness[client] = site_of[pair]
            _settle(uflp, dual, accounts, events, client, now, now)
        else:
            site = as_index(site_of[pair])
            earlier_tight[pair], last_tight[site] = last_tight[site], pair
            owed[site] -= rate[site] * (now - since[site])
            since[site] = now
            rate[site] += weight[client]
            payers[site] += 1
            set_key(key, winner, site, now + owed[site] / rate[site])
            reached[client] = pair + 1
            following = cost[pair + 1] if pair + 1 < start[client + 1] else np.inf
            set_key(key, winner, slot, min(following, limit[client]))
    return now


@lean_kernel
def _settle(
    uflp: UFLP,
    dual: DualSolution,
    accounts: _Accounts,
    events: Tournament,
    client: int,
    now: float,
    pays: float,
) -> None:
    """Stops the client if it is still growing, and lowers its offers to match what it `pays`."""
    start, site_of, cost, _ = uflp.lists
    owed, since, rate, payers, reached = accounts
    key, winner = events
    weight, is_open, growing = uflp.weight[client], dual.is_open, dual.level[client] == np.inf
    paid = now if growing else dual.paying[client]
    dual.paying[client] = pays
    if growing:
        dual.level[client] = now
        set_key(key, winner, len(owed) + client, np.inf)
    for pair in range(start[client], reached[client]):
        site = as_index(site_of[pair])
        if cost[pair] > paid:
            break
        if not is_open[site]:
            owed[site] += weight * (paid - max(pays, cost[pair])) - rate[site] * (now - since[site])
            since[site] = now
            if growing:
                payers[site] -= 1
                # Rounding must not wipe out a small payer beside a huge one.
                rate[site] = max(rate[site] - weight, 1e-16 * weight) if payers[site] else 0.0
            set_key(key, winner, site, now + owed[site] / rate[site] if payers[site] else np.inf)
