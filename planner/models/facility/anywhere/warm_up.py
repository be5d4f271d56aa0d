"""Calls every kernel of the search for new sites anywhere once."""

import numpy as np

from planner.models.facility.anywhere.location_allocation import weiszfeld
from planner.models.facility.anywhere.pricing import Bids, greatest_gain, packed, root_cells


def warm_up() -> None:
    points, ones = np.eye(3), np.ones(3)
    bids = Bids(points, ones, ones, ones, 1.0, 1.0, True, False)
    greatest_gain(bids, *root_cells(bids), 9.0, 9.0, 1.0, 1.0, np.zeros((3, 4)), np.zeros(1, dtype=np.int64))
    packed(ones, ones, 3, 1.0)
    weiszfeld(points, ones, np.array([0, 3]), np.eye(3)[:1].copy(), True, False, 1)
