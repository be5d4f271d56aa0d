import numpy as np
import pytest

from planner.engine.run import Run
from planner.models.siting.candidate_lists import lists_of_matrix
from planner.models.siting.instance import Backups, Instance
from planner.models.siting.local_search import descend
from planner.models.siting.swap_state import reset, shift, swap_state

SITES, CLIENTS, OUTSIDE = 7, 12, 40.0


def drawn(seed):
    """A state, and the cost of any counts summed directly. With odd seeds, client 0 is pinned to site 0."""
    random, backups = np.random.default_rng(seed), seed % 2
    costs = random.integers(0, 12, (CLIENTS, SITES)) + np.where(
        random.random((CLIENTS, SITES)) < 0.2, np.inf, 0
    )
    costs[0, 0], opening = 3, random.integers(0, 25, SITES) * 1.0
    lists, least = lists_of_matrix(costs), (np.arange(SITES) == 0) * backups
    needed, most = random.integers(1, 2 + 3 * backups, CLIENTS), random.integers(1, 2 + 2 * backups, SITES)
    entries = lists.start.astype(np.uint32), lists.site.view(np.uint32), lists.cost
    instance = Instance(*entries, np.full(CLIENTS, OUTSIDE), opening, 0, SITES, 3.0 * backups)
    pins = np.minimum(np.arange(CLIENTS + 1), 1), np.zeros(1, dtype=np.int64)
    state = swap_state(instance, Backups(needed, *pins, least, most) if backups else None)
    reset(state, random.integers(least, most + 1))

    def cost_of(counts):
        total = counts @ opening + instance.constant
        for client, row in enumerate(costs):
            pinned = least * (client == 0)
            offers = np.append(np.repeat(row, counts - pinned), [OUTSIDE] * 4)
            total += np.sort(offers)[: needed[client] - pinned.sum()].sum()
        return total

    return state, cost_of


@pytest.mark.parametrize("seed", range(20))
def test_gains_and_losses_stay_exact_as_facilities_come_and_go(seed):
    (state, cost_of), random = drawn(seed), np.random.default_rng(seed)
    for site in random.integers(SITES, size=25).tolist():
        before, change = cost_of(state.counts), int(random.choice([-1, 1]))
        if state.backups.least[site] <= state.counts[site] + change <= state.backups.most[site]:
            priced = -state.gain[site] if change > 0 else state.loss[site]
            shift(state, site, change)
            assert state.total[0] == cost_of(state.counts) == before + priced


@pytest.mark.parametrize("seed", range(20))
def test_no_add_drop_or_swap_helps_after_the_search(seed):
    (state, cost_of), before = drawn(seed), np.inf
    while state.total[0] < before:  # one descent looks only near its changes
        before = state.total[0]
        reset(state, state.counts)
        descend(state, np.zeros(SITES, dtype=bool), Run().flag)
    units = np.eye(SITES + 1, SITES, dtype=int)
    for counts in (state.counts + entering - leaving for entering in units for leaving in units):
        if (state.backups.least <= counts).all() and (counts <= state.backups.most).all():
            assert cost_of(counts) >= state.total[0] == cost_of(state.counts)
