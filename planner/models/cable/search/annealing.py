"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983), which guarantees nothing.

Its moves ruin and recreate (Schrimpf and others 2000), and its trials open, close or swap a site.
"""

import numpy as np

from planner.domain.arrays import Ints
from planner.engine.kernel import as_index, halted, lean_kernel
from planner.models.cable.search.paths import measure_distances
from planner.models.cable.search.recreate import recreate
from planner.models.cable.search.ruin import clear_around, ruin, tidy
from planner.models.cable.search.state import BEST, MOVE, TRIAL, State, charge_idle_sites, cut, keep, undo
from planner.models.cable.tuning import ANNEALING


@lean_kernel
def anneal(state: State, work: int, temperature: float, trial_share: float, seed: int, flag: Ints) -> None:
    """Does about `work` steps of path search, `trial_share` of them in trials of other sites."""
    tally = state.tally[0]
    np.random.seed(seed)
    measure_distances(state, as_index(-1))
    end = tally.work + work
    while tally.work < end and not halted(flag):
        if tally.trial_work < trial_share * tally.work:
            began = tally.work
            _try_other_sites(state, temperature, flag)
            measure_distances(state, as_index(-1))
            tally.trial_work += tally.work - began + 1
        else:
            _move(state, state.clients[int(np.random.random() * len(state.clients))], temperature)
        keep(state, TRIAL)
        if tally.cost < tally.best_cost * (1 - 1e-11):
            tally.best_cost = tally.cost
            keep(state, BEST)


@lean_kernel
def _threshold(state: State, temperature: float) -> float:
    """The cost that the next change must stay below."""
    return state.tally[0].cost * (1 + 1e-12) - temperature * np.log(1 - np.random.random())


@lean_kernel
def _move(state: State, place: int, temperature: float) -> None:
    tally, threshold = state.tally[0], _threshold(state, temperature)
    tally.work += 4
    tally.kept, tally.work_limit = -1, tally.work + int(ANNEALING.patience / (np.random.random() + 0.002))
    if ruin(state, place) and recreate(state, threshold):
        keep(state, MOVE)
    else:
        undo(state, MOVE)


@lean_kernel
def _try_other_sites(state: State, temperature: float, flag: Ints) -> None:
    """Changes the sites, lets the lanes around settle, and only then judges the change."""
    tally, arcs, nodes = state.tally[0], state.arcs, state.nodes
    threshold, before = _threshold(state, temperature), tally.cost
    closing, opening, open_count = _choose_sites(state)
    price, counted = 0.0, False
    tally.kept = -1
    if closing >= 0:
        tally.barred = closing
        cut(state, as_index(nodes[closing].feed), arcs[nodes[closing].feed].flow)
        if np.random.random() < 0.5:
            clear_around(state, closing, as_index(3))
    if opening >= 0:
        # Paid in advance, so that the moves see it as free.
        price, counted = arcs[nodes[opening].feed].length, nodes[opening].counts
        arcs[nodes[opening].feed].length, nodes[opening].counts = 0.0, False
        tally.cost += price
        tally.sites_left -= counted
        charge_idle_sites(state)
        clear_around(state, opening, as_index(4))
    tally.work_limit = tally.work + 50 * len(nodes)
    measure_distances(state, opening)
    if tidy(state) and recreate(state, np.inf):
        keep(state, MOVE)
        moves = ANNEALING.settling_moves * (4 + len(state.clients) // max(open_count, 1))
        _settle(state, moves, before, temperature, flag)
    else:
        undo(state, MOVE)
    tally.barred = -1
    if opening >= 0:
        feed = nodes[opening].feed
        arcs[feed].length, nodes[opening].counts = price, counted
        if arcs[feed].flow > 0:
            arcs[feed].cost = arcs[feed + 1].cost = arcs[feed].cost + price
        else:
            tally.cost -= price
            tally.sites_left += counted
        charge_idle_sites(state)
    if not tally.cost < threshold:
        undo(state, TRIAL)


@lean_kernel
def _settle(state: State, moves: int, goal: float, temperature: float, flag: Ints) -> None:
    """Moves at the lanes that the trial has changed, for as long as their pace may still reach `goal`."""
    tally = state.tally[0]
    for stage in range(8):
        before = tally.cost
        for _ in range(moves // 4):
            if halted(flag) or state.change_count[TRIAL] == 0:
                return
            edge = state.changed[TRIAL, int(np.random.random() * state.change_count[TRIAL])]
            arc = state.arcs[2 * edge]
            _move(state, as_index(arc.head if arc.flow >= 0 else arc.tail), temperature)
        if tally.cost < goal or tally.cost - goal > (before - tally.cost) * (3 if stage else 1.5):
            return


@lean_kernel
def _choose_sites(state: State) -> tuple[int, int, int]:
    """The places of a site to close and one to open, either of which may be −1, and how many are open."""
    tally, arcs, nodes = state.tally[0], state.arcs, state.nodes
    closing, opening, open_count, closable, closed = -1, -1, 0, 0, 0
    for site in range(tally.sites):
        arc = arcs[2 * site]
        open_count += arc.flow > 0
        if arc.flow == 0:
            closed += 1
            opening = arc.head if np.random.random() * closed < 1 else opening
        elif nodes[arc.head].counts:
            closable += 1
            closing = arc.head if np.random.random() * closable < 1 else closing
    draw = np.random.random()
    if opening < 0 or (draw < 0.15 and open_count > 1):
        return closing, -1, open_count
    if tally.sites_left > 0 and (draw < 0.4 or closing < 0):
        return -1, opening, open_count
    if closing < 0:
        return -1, -1, open_count
    # Mostly the site to close is the one that now supplies the new one's surroundings.
    place = opening
    for _ in range(len(nodes) if draw < 0.9 else 0):
        index = nodes[place].first_used
        while index >= 0 and arcs[index].flow < 0:
            index = arcs[index].next
        first, choices = nodes[place].first_neighbour, nodes[place + 1].first_neighbour
        if index >= 2 * tally.sites:
            place = arcs[index].tail
        elif index < 0 and choices > first:
            place = state.neighbours[first + int(np.random.random() * min(choices - first, 5))].tail
        else:
            closing = place if index >= 0 and nodes[place].counts else closing
            break
    return closing, opening, open_count
