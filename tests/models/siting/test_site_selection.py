import itertools

import numpy as np

from planner.models.siting.site_selection import best_selection, choose_sites


def test_the_best_selection_and_its_levels_match_enumeration():
    random = np.random.default_rng(0)
    plans = np.array(list(itertools.product([False, True], repeat=5)))
    for _ in range(300):
        reduced = random.integers(-3, 4, 5).astype(float)
        min_sites, max_sites = sorted(random.integers(0, 6, 2).tolist())
        sums = np.where(
            (plans.sum(axis=1) >= min_sites) & (plans.sum(axis=1) <= max_sites), plans @ reduced, np.inf
        )
        least, open_level, shut_level = best_selection(reduced, min_sites, max_sites)
        assert least == sums.min()
        for site, cost in enumerate(reduced):
            assert sums[plans[:, site]].min() == least + max(0, cost - open_level)
            assert sums[~plans[:, site]].min() == least + max(0, shut_level - cost)
        required = (np.arange(5) == 0) & (max_sites > 0)
        chosen, threshold = choose_sites(reduced, required, min_sites, max_sites)
        sums[~plans[:, required].all(axis=1)] = np.inf
        assert sums[(plans == chosen).all(axis=1)] == sums.min()
        assert (sums >= sums.min() + (plans != chosen) @ np.abs(reduced - threshold)).all()
