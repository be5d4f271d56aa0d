from itertools import combinations

import numpy as np
import pytest

from scripts.benchmarks import facility_peers


@pytest.mark.parametrize("kind", [facility_peers.Benders, facility_peers.NearestSites])
def test_the_peers_prove_the_optimum_that_brute_force_finds(kind, monkeypatch):
    # Other tests have fixed the threads of HiGHS in this process.
    monkeypatch.setattr(facility_peers, "_THREADS", 1)
    for seed in range(40):
        random = np.random.default_rng(seed)
        sites, most = random.integers(1, 10), random.integers(1, 6)
        costs, opening = random.integers(1, 30, (14, sites)) * 1.0, random.uniform(0, 40, sites) * (seed % 2)
        choices = (list(chosen) for k in range(most) for chosen in combinations(range(sites), k + 1))
        best = min(opening[chosen].sum() + costs[:, chosen].min(axis=1).sum() for chosen in choices)
        cost, bound, _ = facility_peers.solved(kind, costs, opening, most, 1e-6, 600)
        assert (cost, bound) == pytest.approx((best, best), rel=1e-5)
