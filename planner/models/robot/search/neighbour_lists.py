"""Neighbour lists by reduced length, which tell the search where to look."""

import numpy as np

from planner.domain.arrays import Ints
from planner.engine.kernel import halted, kernel
from planner.engine.run import Run
from planner.models.robot.min_cost_flow import Transport, nearest_reduced
from planner.models.robot.search.local_search import NeighbourLists
from planner.models.robot.stations import Metric, Stations, distance
from planner.models.robot.tuning import SEARCH

_SAMPLE = 200


def neighbour_lists(stations: Stations, transport: Transport, run: Run) -> NeighbourLists:
    metric, every, level = stations.metric, np.arange(len(stations)), np.zeros(len(stations))
    begins, marked = np.append(stations.origin, stations.starts), np.flatnonzero(stations.reload)

    def nearest(potential: np.ndarray, ones: Ints, others: Ints, count: int) -> tuple[Ints, np.ndarray]:
        return nearest_reduced(metric, potential, ones, others, np.full(len(stations), -1), count, run.flag)

    near = nearest(transport.potential, every, np.unique(begins), SEARCH.neighbours)[0]
    reloads = nearest(level, every, marked, max(1, min(SEARCH.near_reloads, len(marked))))[0]
    hosts = _hosts(metric, stations.origin, stations.target, marked, len(stations), run.flag)
    apart = nearest(level, np.unique(stations.origin)[:_SAMPLE], np.unique(begins), SEARCH.neighbours)[1]
    spacing = float(np.where(np.isfinite(apart), apart, 0.0).max(axis=1).mean())
    loaded = float(stations.between(stations.origin, stations.target).mean())
    tiny = 1e-9 * (loaded + spacing)
    return NeighbourLists(
        transport.potential, _nodes_at(near, begins), reloads, hosts, loaded < spacing, tiny
    )


def _nodes_at(near: Ints, begins: Ints) -> Ints:
    """Turns lists of stations into lists of the nodes that begin there, with a few from each busy one."""
    nodes, counts = np.argsort(begins, kind="stable"), np.bincount(begins, minlength=len(near))
    share = max(3, SEARCH.neighbours // int(np.count_nonzero(counts)))
    station, turn = np.repeat(near, share, axis=1), np.tile(np.arange(share), near.shape[1])
    valid = (station >= 0) & (turn < counts[station])
    offset = (turn + share * np.arange(len(near))[:, None]) % np.maximum(counts[station], 1)
    found = np.where(valid, nodes[np.where(valid, (counts.cumsum() - counts)[station] + offset, 0)], -1)
    return np.take_along_axis(
        found, np.argsort(~valid, axis=1, kind="stable")[:, : SEARCH.neighbours], axis=1
    )


@kernel
def _hosts(metric: Metric, origin: Ints, target: Ints, marked: Ints, size: int, flag: Ints) -> Ints:
    """Deals the loads into piles, and takes from each the one with the least detour to the station."""
    piles = min(SEARCH.hosts, len(origin))
    hosts, direct = np.full((size, piles), -1), np.zeros(len(origin))
    for load in range(len(origin)):
        direct[load] = distance(metric, origin[load], target[load])
    for station in marked:
        for pile in range(0 if halted(flag) else piles):
            least = np.inf
            for load in range(pile, len(origin), piles):
                detour = distance(metric, station, origin[load]) + distance(metric, station, target[load])
                if detour - direct[load] < least and origin[load] != station != target[load]:
                    hosts[station, pile], least = load, detour - direct[load]
    return hosts
