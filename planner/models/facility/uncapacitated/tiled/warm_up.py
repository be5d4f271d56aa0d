"""Calls every kernel on tiles once."""

import numpy as np

from planner.models.facility.uncapacitated.lagrangian import site_price
from planner.models.facility.uncapacitated.tiled.sweeps import choose_steps, surpluses
from planner.models.facility.uncapacitated.tiled.tiles import TILE, Tariff, tiles_of


def warm_up() -> None:
    tiles = tiles_of(np.zeros((1, 3)), np.ones(1), Tariff(1.0, 0.0, 1.0, False, np.inf, 0.0))
    sites, one, (prices, steps, ceilings) = np.zeros((1, 4)), np.ones(1), np.ones((3, 1, TILE))
    choose_steps(tiles, sites, one, prices, steps, one, 1.0, 0, 1)
    surpluses(tiles, sites, one, prices, steps, ceilings, 0, 1)
    site_price(one, one, 0, 1, 0.0, 1.0)
