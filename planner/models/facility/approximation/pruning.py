"""The second phase of each method: which sites to open once the offers have stopped growing."""

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.engine.kernel import halted, lean_kernel
from planner.engine.priority_queue import Tournament, set_key, tournament
from planner.models.facility.approximation.dual_ascent import UFLP, DualSolution, grow

SCALING = 1.504
"""Mahdian, Ye and Zhang's δ: it balances the greedy's factors of 1.11 on opening and 1.78 on serving."""


def independent_sites(uflp: UFLP, dual: DualSolution) -> Bools:
    """Of the sites paid for, in the order they opened, each that shares no payer with an earlier choice."""
    chosen = np.zeros(len(uflp.opening), dtype=bool)
    _choose_independent(uflp.lists.cost, dual, np.zeros(len(uflp.weight), dtype=bool), chosen)
    return chosen


def scaled_greedy(uflp: UFLP, flag: Ints) -> DualSolution:
    """The greedy at scaled opening costs, then every site that pays its true cost, best ratio first."""
    dual = grow(uflp._replace(opening=uflp.opening * SCALING), True, flag)
    _augment(uflp, dual, tournament(len(uflp.opening)), flag)
    return dual


@lean_kernel
def _choose_independent(cost: Floats, dual: DualSolution, claimed: Bools, chosen: Bools) -> None:
    level, client_of, earlier_tight = dual.level, dual.client, dual.earlier_tight
    for site in dual.order:
        if site < 0:
            break
        pair = dual.last_tight[site]
        while pair >= 0 and not (claimed[client_of[pair]] and cost[pair] < level[client_of[pair]]):
            pair = earlier_tight[pair]
        if pair < 0:
            chosen[site], pair = True, dual.last_tight[site]
            while pair >= 0:
                if cost[pair] < level[client_of[pair]]:
                    claimed[client_of[pair]] = True
                pair = earlier_tight[pair]


@lean_kernel
def _augment(uflp: UFLP, dual: DualSolution, queue: Tournament, flag: Ints) -> None:
    """Savings only shrink as sites open, so a site that still leads after a recount is the best."""
    cost, weight, opening = uflp.lists.cost, uflp.weight, uflp.opening
    paying, client_of, earlier_tight = dual.paying, dual.client, dual.earlier_tight
    key, winner = queue
    for site in range(len(opening)):
        if not dual.is_open[site]:
            set_key(key, winner, site, -np.inf)
    while key[winner[1]] < 0 and not halted(flag):
        site, saving = winner[1], 0.0
        pair = dual.last_tight[site]
        while pair >= 0:
            saving += weight[client_of[pair]] * max(0.0, paying[client_of[pair]] - cost[pair])
            pair = earlier_tight[pair]
        pays_off = saving > opening[site]
        set_key(key, winner, site, -saving / opening[site] if pays_off else np.inf)
        if pays_off and winner[1] == site:
            dual.is_open[site], pair = True, dual.last_tight[site]
            set_key(key, winner, site, np.inf)
            while pair >= 0:
                if cost[pair] < paying[client_of[pair]]:
                    paying[client_of[pair]], dual.witness[client_of[pair]] = cost[pair], site
                pair = earlier_tight[pair]
