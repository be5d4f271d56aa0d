"""Calls every kernel once."""

import math

import numpy as np

from planner.domain.scenario import Scenario
from planner.engine.run import Run
from planner.geo.resolved import resolve
from planner.models.robot import auto, tree_embedding
from planner.models.robot.fleet.a_star import AStar
from planner.models.robot.fleet.annealing import anneal
from planner.models.robot.fleet.incumbent import FleetIncumbent
from planner.models.robot.fleet.list_scheduling import list_schedule
from planner.models.robot.fleet.states import unpacked
from planner.models.robot.fleet.work import task_of
from planner.models.robot.incumbent import TourIncumbent
from planner.models.robot.min_arborescence import Arcs, cheapest_within
from planner.models.robot.min_cost_flow import cheapest_transport
from planner.models.robot.problem import build
from planner.models.robot.relaxation.formulation import prove
from planner.models.robot.stations import stations_of
from planner.models.robot.tours import as_listed

_RAIL = [("A", "B", 9), ("B", "C", 9), ("C", "D", 9), ("D", "E", 9), ("E", "F", 9)]
_STAR = [("G", end, 5) for end in "ABCDEF"]
_JOBS = [("A", "F"), ("F", "A"), ("B", "C"), ("C", "B"), ("D", "E"), ("E", "D")]


def warm_up() -> None:
    _warm_up_fleets()  # first, since a first solve that is interpreted meanwhile needs them most
    _warm_up_tours()


def _scenario(links: list[tuple[str, str, int]]) -> Scenario:
    return Scenario.from_tables(
        {"model": "robot", "reload_at": "anywhere", "max_reloads": 1},
        junctions={"id": list("ABCDEFG")},
        links=[{"from": one, "to": other, "length": length} for one, other, length in links],
        jobs=[{"id": one + other, "from": one, "to": other} for one, other in _JOBS],
        trucks=[{"id": "T", "start": "A"}],
    )


def _warm_up_fleets() -> None:
    fleet, run = _scenario(_RAIL + _STAR).with_settings(goal="finish-time"), Run(time_limit=math.inf)
    task = task_of(build(resolve(fleet)), run)
    assert task is not None
    best = FleetIncumbent(task, None)
    carries = list_schedule(task, np.zeros(len(task.spots)))
    AStar(best).advance(1, run)
    anneal(best, carries, np.zeros((len(task.spots), 1), np.int64), 1.0, 1, run, 0)
    unpacked(0)


def _warm_up_tours() -> None:
    for links, methods in ((_RAIL, [auto]), (_STAR, [auto]), (_RAIL + _STAR, [auto, tree_embedding])):
        scenario = _scenario(links)
        for method in methods:
            method.solve(build(resolve(scenario)), Run(time_limit=math.inf))

    # These run only when time is short or a bound falls short, which tiny inputs cannot be relied on for.
    problem, run = build(resolve(scenario)), Run(time_limit=math.inf)
    stations, stopped = stations_of(problem, run), Run()
    assert stations is not None
    stopped.stop()
    incumbent = TourIncumbent(problem, run)
    incumbent.offer(as_listed(problem))
    prove(stations, cheapest_transport(stations, stopped), incumbent, run)
    nodes = np.arange(2)
    cheapest_within(Arcs(2, nodes[:1], nodes[1:], np.ones(1), np.zeros(1, dtype=bool)), 0, run)
