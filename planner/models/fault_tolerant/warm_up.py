"""Compiles every kernel of this model."""

import numpy as np

from planner.domain.scenario import Scenario
from planner.engine.run import Run
from planner.geo.resolved import resolve
from planner.models.fault_tolerant import auto  # noqa: F401 - so that importing is not timed either
from planner.models.fault_tolerant.lagrangian import VolumeAscent
from planner.models.fault_tolerant.primal_heuristic import PrimalHeuristic
from planner.models.fault_tolerant.problem import build
from planner.models.siting.swap_state import clear_queue


def warm_up() -> None:
    scenario = Scenario.from_tables(clients={"id": ["a", "b"], "x": [0, 1], "y": [0, 0]})
    search = PrimalHeuristic(build(resolve(scenario)), Run(np.inf))
    search.improve(search.counts)
    clear_queue(search.swaps)
    VolumeAscent(search.instance, np.zeros(2), np.ones(2)).climb(search.instance, 1.0, Run(np.inf))
