"""Compiles every kernel of the cable model, on a case of three places."""

import numpy as np

from planner.domain.scenario import Scenario
from planner.engine.run import Run
from planner.geo.resolved import resolve
from planner.models.cable.bounds.dual_ascent import ascend
from planner.models.cable.bounds.lagrangian import climb, dual_of
from planner.models.cable.bounds.relaxation import relaxation_of
from planner.models.cable.graph import graph_of
from planner.models.cable.incumbent import CableIncumbent
from planner.models.cable.problem import build
from planner.models.cable.search.searcher import Searcher
from planner.models.facility.uncapacitated.warm_up import warm_up as warm_up_facility_solver


def warm_up() -> None:
    warm_up_facility_solver()
    scenario = Scenario.from_tables(
        {"model": "cable"},
        sites=[{"id": "site", "x": 0, "y": 0, "opening_cost": 1}],
        clients=[{"id": "near", "x": 1, "y": 0}, {"id": "far", "x": 2, "y": 1}],
        trucks=[{"id": "truck", "capacity": 1.5}],
    )
    problem = build(resolve(scenario))
    run, graph = Run(np.inf), graph_of(problem)
    incumbent, searcher = CableIncumbent(problem, run), Searcher(problem, graph, 0)
    searcher.load(searcher.flows_of(incumbent.solution()))
    searcher.cool(1, 0.1, run, incumbent.offer_lazily)
    relaxation = relaxation_of(problem, graph)
    dual = dual_of(relaxation, problem.trucks, ascend(relaxation, 1.0, 0.0, run)[1].T)
    climb(relaxation, problem.trucks, dual, np.ones(2), 1, run.flag)
