"""The spots that a tour on any layout may stop at, and the distances between them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from planner.domain.arrays import Bools, Floats, Ints
from planner.domain.errors import InputError, error
from planner.domain.wording import number
from planner.engine.kernel import kernel, lean_kernel
from planner.engine.run import Run
from planner.geo.sphere import EARTH_RADIUS_KM, embedded
from planner.models.robot.problem import Problem
from planner.models.robot.tours import Tours
from planner.models.robot.tuning import SizeLimits

_MOST_ON_LINKS = 12_000


class Metric(NamedTuple):
    """`table` holds distances, or with a `scale` above 0 points in space: on a unit sphere if `curved`."""

    table: Floats
    scale: float = 0.0
    curved: bool = False


@lean_kernel
def distance(metric: Metric, one: int, other: int) -> float:
    table = metric.table
    if metric.scale == 0.0:
        return table[one, other]
    x, y, z = (
        table[one, 0] - table[other, 0],
        table[one, 1] - table[other, 1],
        table[one, 2] - table[other, 2],
    )
    chord = np.sqrt(x * x + y * y + z * z)
    return metric.scale * (2 * np.arcsin(min(chord / 2, 1.0)) if metric.curved else chord)


@kernel
def _distances(metric: Metric, one: Ints, other: Ints) -> Floats:
    found = np.zeros(len(one))
    for k in range(len(one)):
        found[k] = distance(metric, one[k], other[k])
    return found


@dataclass(frozen=True, eq=False)
class Stations:
    """The ends of jobs, the starts and the reload stations, numbered from 0."""

    problem: Problem
    spots: Ints
    of_spot: Ints
    """The station at each spot, or −1."""
    metric: Metric
    complete: bool
    """False if some of very many reload stations were left out."""

    def __len__(self) -> int:
        return len(self.spots)

    @property
    def origin(self) -> Ints:
        return self.of_spot[self.problem.origin]

    @property
    def target(self) -> Ints:
        return self.of_spot[self.problem.target]

    @property
    def starts(self) -> Ints:
        return self.of_spot[self.problem.starts]

    @property
    def reload(self) -> Bools:
        return self.problem.reload[self.spots]

    def between(self, one: Ints, other: Ints) -> Floats:
        """Distances between stations, with broadcasting."""
        one, other = np.broadcast_arrays(one, other)
        flat = (np.array(ends, dtype=np.int64).ravel() for ends in (one, other))
        return _distances(self.metric, *flat).reshape(one.shape)

    def between_spots(self, one: Ints, other: Ints) -> Floats:
        ends = self.of_spot[one], self.of_spot[other]
        return self.between(*ends) if np.min(ends, initial=0) >= 0 else self.problem.lengths(one, other)


def stations_of(problem: Problem, run: Run, known: Iterable[Tours] = ()) -> Stations | None:
    """Includes the stops of the `known` tours. None if the run ends first."""
    chosen = problem.needed
    idle = np.flatnonzero(problem.reload & ~chosen)
    if problem.roads is not None and problem.anywhere:
        # A reload between two junctions can slide to one of them at no cost.
        idle = idle[np.diff(problem.roads.graph.indptr)[idle] > 2]
    complete = len(idle) <= SizeLimits.idle_stations
    chosen[idle if complete else nearest_to_work(problem, idle)[: SizeLimits.idle_stations]] = True
    for tours in known:
        chosen[tours.target] = True
    spots = np.flatnonzero(chosen)
    if problem.roads is None:
        curved, factor = problem.scenario.geographic, problem.scenario.straight_factor
        points = np.ascontiguousarray(embedded(problem.spots.positions[spots], curved))
        metric = Metric(points, factor * (EARTH_RADIUS_KM if curved else 1.0), bool(curved))
    elif len(spots) > _MOST_ON_LINKS:
        text = (
            f"The jobs touch {number(problem.needed.sum())} places, and along links the planner can hold the "
            f"distances between {number(_MOST_ON_LINKS - SizeLimits.idle_stations)}. Plan the jobs in parts."
        )
        raise InputError(error(text, "jobs"))
    else:
        metric = Metric(problem.roads.matrix(spots, problem.origin, problem.target, run))
    return (
        None
        if run.done
        else Stations(problem, spots, np.where(chosen, chosen.cumsum() - 1, -1), metric, complete)
    )


def nearest_to_work(problem: Problem, idle: Ints) -> Ints:
    """The idle reload stations, those nearest to a pickup first."""
    pickups = np.unique(problem.origin)
    if problem.roads is not None:
        away = dijkstra(problem.roads.graph, indices=pickups, min_only=True)[idle]
    else:
        points = embedded(problem.spots.positions, problem.scenario.geographic)
        away = KDTree(points[pickups]).query(points[idle])[0]
    return idle[np.argsort(away, kind="stable")]
