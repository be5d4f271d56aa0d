"""Calls every kernel once."""

import numpy as np

from planner.domain.arrays import Ints
from planner.models.facility.goals.covering.annealing import Annealer
from planner.models.facility.goals.covering.cover import reduced
from planner.models.facility.goals.covering.lagrangian import CoverDual
from planner.models.facility.goals.covering.weighting import cover_all, greedy
from planner.models.facility.goals.side_rules.lagrangian import fill_sites


def warm_up(flag: Ints) -> None:
    pair, weight, site = reduced(np.arange(3), np.arange(2), 2, np.arange(2), True), np.ones(2), np.arange(1)
    cover_all(pair.cover, greedy(pair.cover, weight, np.zeros(2, dtype=bool), 1), 1, 0, flag)
    Annealer(pair.cover, weight, 0).spell(site, site[:0], site, (1.0, 0.5), 1, flag)
    dual = CoverDual(pair, weight, 0, 1, weight / 2)
    dual.climb(1, flag)
    dual.bounds_if_open()
    (level, worth), eye = np.zeros((2, 2)), np.eye(2)
    fill_sites(eye, eye > 0, weight, 0.0, weight, weight, weight, level, worth, eye, np.arange(2))
