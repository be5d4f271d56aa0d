"""Calls every kernel of the network model once."""

from planner.domain.scenario import Scenario
from planner.engine.run import Run
from planner.geo.resolved import resolve
from planner.models.facility.uncapacitated.warm_up import warm_up as warm_up_uncapacitated
from planner.models.network.instance import instance_of
from planner.models.network.problem import build
from planner.models.network.relaxation import Relaxation
from planner.models.network.tuning import Tuning


def warm_up() -> None:
    warm_up_uncapacitated()
    scenario = Scenario.from_tables(
        {"model": "network"},
        plants={"id": ["p", "q"], "x": [0, 9], "y": [5, 5], "capacity": [1, 2], "opening_cost": [1, 3]},
        sites={"id": ["a", "b"], "x": [0, 9], "y": [0, 0], "capacity": [1, 1], "opening_cost": [1, 1]},
        clients={"id": ["c", "d"], "x": [1, 2], "y": [0, 0]},
    )
    problem, run = build(resolve(scenario)), Run(time_limit=float("inf"))
    instance = instance_of(problem, lambda: False)
    assert instance is not None
    relaxation = Relaxation(instance, run)
    relaxation.begin(problem.domain, instance.first_multipliers, Tuning.from_afar)
    relaxation.climb(1, float("inf"))
    relaxation.at_best()
