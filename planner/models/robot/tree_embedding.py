"""Räbiger's method for any layout: solve on random trees that imitate its distances."""

import numpy as np
from scipy.sparse import csr_array

from planner.domain.arrays import Floats, Ints
from planner.engine.kernel import halted, kernel
from planner.engine.run import Run
from planner.models.robot.incumbent import incumbent_of
from planner.models.robot.lower_bound import lower_bound
from planner.models.robot.min_cost_flow import cheapest_transport
from planner.models.robot.problem import Problem
from planner.models.robot.stations import Metric, Stations, distance, stations_of
from planner.models.robot.track.branch_and_bound import TrackSolver
from planner.models.robot.track.topology import track_in

_TREES = 32
_LEVELS = 32


def solve(problem: Problem, run: Run) -> None:
    """Draws trees as Fakcharoenphol, Rao and Talwar (2004) do, solves each within 4/3, and drives the same
    carries on the real layout (Räbiger §6.4).

    A tree stretches a distance by O(log stations) on average, and so the plan's cost. Each takes
    O(stations²) to draw.
    """
    run.guarantee = "The factor is O(log n) on average over the random trees, so no number holds for one run."
    with incumbent_of(problem, run) as incumbent:
        stations = None if run.done else stations_of(problem, run)
        if stations is None:
            return
        incumbent.lengths = stations.between_spots
        random, every = np.random.default_rng(run.seed), np.arange(len(stations))
        rows = (stations.between(station, every) for station in every[:, None] if not run.done)
        reach = max((row[row < np.inf].max() for row in rows), default=0.0) or 1.0
        for number in range(_TREES):
            tree = random_tree(stations, reach, random, run)
            for variant in [problem.without_reloads(), problem] if problem.max_reloads else [problem]:
                if run.done:
                    return
                track = track_in(variant, tree, stations.spots)
                assert track is not None
                with run.part(gap=max(run.gap, 0.01)) as part:
                    TrackSolver(track, part, incumbent.offer, exact=False).solve()
            if number == 0:
                run.raise_bound(lower_bound(stations, cheapest_transport(stations, run), run))


def random_tree(stations: Stations, reach: float, random: np.random.Generator, run: Run) -> csr_array:
    """Splits the stations into ever smaller balls round centres taken in random order. A cluster's first
    station stands for it, and hangs from the one that stands for the cluster around it. No way
    between two stations is longer than `reach`."""
    size = len(stations)
    order, every = random.permutation(size), np.arange(size)
    radii = np.ldexp(np.full(_LEVELS, reach * 2 ** random.random()), -np.arange(_LEVELS))
    cluster = np.zeros(size, dtype=np.int64)
    leader = np.zeros(size, dtype=np.int64)
    parent = np.full(size, -1)
    for centres in [*_centres(stations.metric, order, radii, run.flag), every]:
        _, first, cluster = np.unique(cluster * size + centres, return_index=True, return_inverse=True)
        new = first[leader[first] != first]
        parent[new] = leader[new]
        leader = first[cluster]
    one, other = order[1:], order[parent[1:]]
    # Parts that no links join hang together by edges too long for any tour.
    lengths = np.minimum(stations.between(one, other), 1e3 * size * reach)
    return csr_array((np.tile(lengths, 2), (np.append(one, other), np.append(other, one))), (size, size))


@kernel
def _centres(metric: Metric, order: Ints, radii: Floats, flag: Ints) -> Ints:
    """For each radius and each entry of `order`, the first entry within that radius of it."""
    centres = np.zeros((len(radii), len(order)), np.int64)
    for entry in range(len(order)):
        centre = 0
        for level in range(0 if halted(flag) else len(radii)):
            while distance(metric, order[entry], order[centre]) > radii[level]:
                centre += 1
            centres[level, entry] = centre
    return centres
