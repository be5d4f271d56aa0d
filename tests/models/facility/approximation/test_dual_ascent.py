from itertools import product

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from planner.engine.run import Run
from planner.models.facility.approximation.dual_ascent import UFLP, grow
from planner.models.facility.approximation.pruning import SCALING
from planner.models.facility.greedy_opening import greedy_open_sites
from planner.models.siting.candidate_lists import lists_of_matrix


def drawn(seed, clients=25, sites=8):
    random = np.random.default_rng(seed)
    costs = cdist(random.random((clients, 2)), random.random((sites, 2)))
    return random.uniform(0.1, 2, sites), costs, random.uniform(0.2, 3, clients)


def cost_of(opened, opening, costs, weights):
    return opening[opened].sum() + weights @ costs[:, opened].min(axis=1)


def greedy_by_stars(opening, costs, weights):
    """The same greedy as the paper first puts it: take the star of least mean cost, less what others save."""
    paying, opened = np.full(len(weights), np.inf), np.zeros(len(opening), dtype=bool)
    while (waiting := np.isinf(paying)).any():
        stars = []
        for site, column in enumerate(costs.T):
            saved = weights[~waiting] @ np.maximum(paying - column, 0)[~waiting]
            near = np.flatnonzero(waiting)[np.argsort(column[waiting])]
            owed = 0 if opened[site] else SCALING * opening[site] - saved
            means = (owed + np.cumsum((weights * column)[near])) / np.cumsum(weights[near])
            stars.append((means.min(), site, near[: means.argmin() + 1].tolist()))
        _, site, clients = min(stars)
        opened[site], paying[clients] = True, costs[clients, site]
        paying[~waiting] = np.minimum(paying, costs[:, site])[~waiting]
    while (ratios := weights @ np.maximum(paying[:, None] - costs, 0) / opening).max() > 1:
        opened[ratios.argmax()], paying = True, np.minimum(paying, costs[:, ratios.argmax()])
    return np.isin(np.arange(len(opening)), np.flatnonzero(opened)[costs[:, opened].argmin(axis=1)])


@pytest.mark.parametrize("seed", range(30))
def test_the_greedy_is_the_papers_and_keeps_its_factor(seed):
    problem = drawn(seed)
    opened = greedy_open_sites(*problem, Run().flag)
    assert opened.tolist() == greedy_by_stars(*problem).tolist()
    optimum = min(
        cost_of(np.array(sites), *problem) for sites in product((False, True), repeat=8) if any(sites)
    )
    assert cost_of(opened, *problem) <= 1.52 * optimum


@pytest.mark.parametrize("seed", range(20))
def test_duals_are_feasible_and_each_stops_for_a_reason(seed):
    opening, costs, weights = drawn(seed)
    limit = np.where(np.arange(25) % 3, np.inf, 0.3)
    dual = grow(UFLP(lists_of_matrix(costs), weights, limit, opening), False, Run().flag)
    paid = weights @ np.maximum(dual.level[:, None] - costs, 0)
    assert (paid <= opening + 1e-9).all()
    assert paid[dual.is_open] == pytest.approx(opening[dual.is_open])
    assert ((costs[:, dual.is_open].min(axis=1) <= dual.level + 1e-9) | (dual.level == limit)).all()


def test_a_halted_greedy_still_reaches_every_client():
    costs = np.array([[1, np.inf, 2], [np.inf, 1, np.inf], [np.inf] * 3, [np.inf, np.inf, 1]])
    for flag in (0, 1):
        opened = greedy_open_sites(np.ones(3), costs, np.array([1.0, 1, 1, 0]), np.array([flag]))
        assert opened.tolist() == [True, True, False]
