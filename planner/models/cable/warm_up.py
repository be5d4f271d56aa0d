"""Compiles every kernel of the cable model, on a case of three places."""

import numpy as np

from planner.domain.scenario import Scenario
from planner.engine.run import Run
from planner.geo.resolved import resolve
from planner.models.cable import auto
from planner.models.cable.bounds.lower_bound import relax
from planner.models.cable.graph import graph_of
from planner.models.cable.problem import build
from planner.models.facility.uncapacitated.warm_up import warm_up as warm_up_facility_solver


def warm_up() -> None:
    scenario = Scenario.from_tables(
        {"model": "cable"},
        sites=[{"id": "site", "x": 0, "y": 0, "opening_cost": 1}],
        clients=[{"id": "near", "x": 1, "y": 0}, {"id": "far", "x": 2, "y": 1}],
        trucks=[{"id": "truck", "capacity": 1.5}],
    )
    problem = build(resolve(scenario))
    auto.solve(problem, Run(np.inf))
    relax(problem, graph_of(problem), Run(np.inf), Run(np.inf), 2, np.ones(1, dtype=bool))
    warm_up_facility_solver()
