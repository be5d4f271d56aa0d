"""A fleet's task as arrays that kernels can read."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.domain.errors import InputError, error
from planner.domain.goal import COST
from planner.domain.wording import number
from planner.engine.run import Run
from planner.models.robot.fleet.territories import Territories, require_carriers, territories_of
from planner.models.robot.problem import Problem
from planner.models.robot.shortest_paths import ShortestPaths
from planner.models.robot.stations import nearest_to_work
from planner.models.robot.tuning import SizeLimits

_MOST_DISTANCES = 144_000_000
ROUNDING = 1e-10
"""A duration may pass its limit by this share, which is the error of a long sum."""


class Work(NamedTuple):
    """In stations: the ends of jobs, the starts and the reload stations, numbered from 0."""

    distance: Floats
    """By access, from and to."""
    shortest: Floats
    """Over the links that are open to any truck."""
    origin: Ints
    target: Ints
    reloads: Ints
    access: Ints
    home: Ints
    rate: Floats
    speed: Floats
    limit: Floats
    handling: float
    """For one carry: picking up and putting down."""
    reload_cost: float
    most_reloads: float
    hand_over: bool
    soonest: bool
    """Whether the goal is the finishing time."""


@dataclass(frozen=True, eq=False)
class Task:
    problem: Problem
    work: Work
    spots: Ints
    """The spot of each station."""
    territories: Territories
    complete: bool
    """False if some of very many reload stations were left out."""

    def changed(self, **parts: Any) -> "Task":
        return replace(self, work=self.work._replace(**parts))

    def without_reloads(self) -> "Task":
        plain = self.changed(reloads=self.work.reloads[:0], most_reloads=0.0, hand_over=False)
        return replace(plain, complete=True)

    @property
    def hand_overs(self) -> Floats:
        """The fewest that each load needs."""
        return self.territories.hand_overs(self.problem.origin, self.problem.target)


def task_of(problem: Problem, run: Run) -> Task | None:
    """None if the run ends first. Raises Infeasible for a job that cannot be carried."""
    settings, vehicles, rows = problem.scenario.settings, problem.vehicles, problem.trucks
    territories = territories_of(problem, problem.permitted_stations & settings.flag("hand_over"))
    require_carriers(problem, territories)
    spots, complete = _stations(problem, territories)
    if len(spots) ** 2 * (len(vehicles.graphs) + (len(vehicles.graphs) != 1)) > _MOST_DISTANCES:
        text = (
            f"The jobs touch {number(problem.needed.sum())} places, which are more than the planner can hold "
            "the distances between for this fleet. Plan the jobs in parts."
        )
        raise InputError(error(text, "jobs"))
    distance, shortest = _distances(problem, spots, run)
    origin, target, home = (
        np.searchsorted(spots, at) for at in (problem.origin, problem.target, problem.starts)
    )
    reloads = np.flatnonzero(problem.reload[spots])
    work = Work(
        distance, shortest, origin, target, reloads,
        vehicles.access[rows], home, problem.rates.astype(float), vehicles.speed[rows],
        vehicles.limit[rows] * (1 + ROUNDING), 2 * vehicles.handling,
        problem.reload_cost, settings.number("max_reloads") if len(reloads) else 0.0,
        problem.hands_over, settings["goal"] != COST.name,
    )  # fmt: skip
    return None if run.done else Task(problem, work, spots, territories, complete)


def _stations(problem: Problem, territories: Territories) -> tuple[Ints, bool]:
    chosen = problem.needed
    idle: Ints = np.flatnonzero(problem.reload & ~chosen & territories.holds.any(axis=0))
    if complete := len(idle) <= SizeLimits.idle_stations:
        chosen[idle] = True
    else:
        idle = nearest_to_work(problem, idle)
        chosen[idle[: SizeLimits.idle_stations]] = True
        # One for each set of territories that meet, so that no chain is lost.
        chosen[idle[np.unique(territories.holds[:, idle], axis=1, return_index=True)[1]]] = True
    return np.flatnonzero(chosen), complete


def _distances(problem: Problem, spots: Ints, run: Run) -> tuple[Floats, Floats]:
    if not problem.open_roads:
        table = np.empty((len(spots), len(spots)))
        for first in range(0, len(spots), 256):
            table[first : first + 256] = problem.spots.straight(spots[first : first + 256, None], spots[None])
        return table[None], table
    tables = [roads.matrix(spots, problem.origin, problem.target, run) for roads in problem.open_roads]
    if len(tables) == 1:
        return tables[0][None], tables[0]
    for_any = ShortestPaths(problem.vehicles.graph_of(problem.vehicles.open_edges.sum(axis=0) > 0))
    return np.array(tables), for_any.matrix(spots, spots[:0], spots[:0], run)
