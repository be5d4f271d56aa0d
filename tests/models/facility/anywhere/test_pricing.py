"""The bound on what a new site gains, against the gains at many points."""

import numpy as np
import pytest

from planner.geo.sphere import embedded
from planner.models.facility.anywhere.pricing import Bids, greatest_gain, root_cells


def gains_at(bids, points):
    chord = np.linalg.norm(points[:, None] - bids.points, axis=2)
    away = 2 * np.arcsin(np.minimum(chord / 2, 1)) if bids.sphere else chord
    bid = np.maximum(bids.multiplier - bids.weight * away ** (1 + bids.squared), 0) * (away <= bids.reach)
    order = np.argsort(-bid / bids.size, axis=1)
    size = bids.size[order]
    taken = np.clip((bids.room - size.cumsum(axis=1) + size) / size, 0, 1)
    return (np.take_along_axis(bid, order, axis=1) * taken).sum(axis=1)


@pytest.mark.parametrize("sphere", [False, True])
@pytest.mark.parametrize("tolerance", [1.0, 1e-4])
def test_no_point_gains_more_than_the_bound(sphere, tolerance):
    rng = np.random.default_rng(0)
    for _ in range(60):
        span, size = np.array([180, 90]) if sphere else 2, rng.uniform(0.5, 2, 6)
        clients, points = (embedded(rng.uniform(-span, span, (count, 2)), sphere) for count in (6, 1500))
        room, reach = rng.choice([np.inf, 3]), rng.choice([np.inf, 1.5])
        bids = Bids(
            clients,
            size * rng.uniform(0.5, rng.choice([2, 10]), 6),
            size,
            size,
            room,
            reach,
            sphere,
            bool(rng.integers(2)),
        )
        met, found = gains_at(bids, np.vstack([clients, points])).max(), np.zeros((6, 4))
        bound = greatest_gain(
            bids, *root_cells(bids), met / 2, 0.0, tolerance, 1e6, found, np.zeros(1, dtype=np.int64)
        )
        best = found[found[:, 0].argmax()]
        assert max(met, best[0]) <= bound + 1e-9 <= 1.1 * best[0] + tolerance + 1e-9
        assert gains_at(bids, best[None, 1:]) == pytest.approx(best[0])
