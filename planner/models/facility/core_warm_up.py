"""Calls every kernel that the least cost without capacities needs."""

import numpy as np

from planner.models.facility.uncapacitated.tiled.warm_up import warm_up as warm_up_tiles
from planner.models.facility.uncapacitated.warm_up import warm_up as warm_up_search
from planner.models.siting.site_selection import best_selection


def warm_up() -> None:
    warm_up_search()
    warm_up_tiles()
    best_selection(np.zeros(1), 0, 1)  # as a verdict calls it
