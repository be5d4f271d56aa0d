"""The second phase of each method: which sites to open once the offers have stopped growing."""

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.engine.kernel import halted, lean_kernel
from planner.engine.priority_queue import Tournament, set_key, tournament
from planner.models.facility.approximation.growth import Growth, Market, grow

SCALING = 1.504
"""Mahdian, Ye and Zhang's δ: it balances the greedy's factors of 1.11 on opening and 1.78 on serving."""


def independent_sites(market: Market, growth: Growth) -> Bools:
    """Of the sites paid for, in the order they opened, each that shares no payer with an earlier choice."""
    chosen = np.zeros(len(market.opening), dtype=bool)
    _choose_independent(market.lists.cost, growth, np.zeros(len(market.weight), dtype=bool), chosen)
    return chosen


def scaled_greedy(market: Market, flag: Ints) -> Growth:
    """The greedy at scaled opening costs, then every site that pays its true cost, best ratio first."""
    growth = grow(market._replace(opening=market.opening * SCALING), True, flag)
    _augment(market, growth, tournament(len(market.opening)), flag)
    return growth


@lean_kernel
def _choose_independent(cost: Floats, growth: Growth, claimed: Bools, chosen: Bools) -> None:
    level, client_of, earlier_tight = growth.level, growth.client, growth.earlier_tight
    for site in growth.order:
        if site < 0:
            break
        pair = growth.last_tight[site]
        while pair >= 0 and not (claimed[client_of[pair]] and cost[pair] < level[client_of[pair]]):
            pair = earlier_tight[pair]
        if pair < 0:
            chosen[site], pair = True, growth.last_tight[site]
            while pair >= 0:
                if cost[pair] < level[client_of[pair]]:
                    claimed[client_of[pair]] = True
                pair = earlier_tight[pair]


@lean_kernel
def _augment(market: Market, growth: Growth, queue: Tournament, flag: Ints) -> None:
    """Savings only shrink as sites open, so a site that still leads after a recount is the best."""
    cost, weight, opening = market.lists.cost, market.weight, market.opening
    paying, client_of, earlier_tight = growth.paying, growth.client, growth.earlier_tight
    key, winner = queue
    for site in range(len(opening)):
        if not growth.is_open[site]:
            set_key(key, winner, site, -np.inf)
    while key[winner[1]] < 0 and not halted(flag):
        site, saving = winner[1], 0.0
        pair = growth.last_tight[site]
        while pair >= 0:
            saving += weight[client_of[pair]] * max(0.0, paying[client_of[pair]] - cost[pair])
            pair = earlier_tight[pair]
        pays_off = saving > opening[site]
        set_key(key, winner, site, -saving / opening[site] if pays_off else np.inf)
        if pays_off and winner[1] == site:
            growth.is_open[site], pair = True, growth.last_tight[site]
            set_key(key, winner, site, np.inf)
            while pair >= 0:
                if cost[pair] < paying[client_of[pair]]:
                    paying[client_of[pair]], growth.witness[client_of[pair]] = cost[pair], site
                pair = earlier_tight[pair]
