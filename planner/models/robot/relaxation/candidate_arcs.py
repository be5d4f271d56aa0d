"""The empty runs and reloads that a plan cheaper than the known one might use. Ends are spots."""

from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.engine.run import Run
from planner.models.robot.min_cost_flow import Transport
from planner.models.robot.stations import Stations
from planner.models.robot.tuning import SizeLimits

_CELLS_AT_ONCE = 250_000


class Empties(NamedTuple):
    one: Ints
    other: Ints
    length: Floats
    base: float
    """The distance that every plan drives besides these lengths and its detours."""


class Stops(NamedTuple):
    """A stop is a load put down at a reload station."""

    load: Ints
    spot: Ints
    cost: Floats
    """Of each stop as its load's only one: the reload and the detour."""
    earlier: Ints
    later: Ints
    onward_cost: Floats
    """Of making the stop `later` straight after the stop `earlier`."""


def empties_within(stations: Stations, transport: Transport, slack: float, run: Run) -> Empties | None:
    """Runs between stations, or single links if the runs are many. None if both are too many."""
    roads = stations.problem.roads
    links = roads.graph.nnz if roads else np.inf
    direct = _between_stations(
        stations, transport, slack, min(max(links, SizeLimits.direct_empties), SizeLimits.empties), run
    )
    if direct is not None or roads is None or links > SizeLimits.empties:
        return direct
    graph, loaded = roads.graph.tocoo(), float(stations.between(stations.origin, stations.target).sum())
    return Empties(graph.row, graph.col, graph.data, loaded)


def _between_stations(
    stations: Stations, transport: Transport, slack: float, most: float, run: Run
) -> Empties | None:
    either = np.union1d(stations.starts, np.flatnonzero(stations.reload))
    ones, others = np.union1d(stations.target, either), np.union1d(stations.origin, either)
    found, count, step = [], 0, max(1, _CELLS_AT_ONCE // len(others))
    for begin in range(0, len(ones), step):
        block = ones[begin : begin + step, None]
        reduced = stations.between(block, others) + transport.potential[block] - transport.potential[others]
        row, column = np.nonzero((block != others) & _affordable(stations, reduced, slack))
        found.append((block[row, 0], others[column], np.maximum(reduced[row, column], 0.0)))
        count += len(row)
        if count > most or run.done:
            return None
    one, other, reduced = (np.concatenate(part) for part in zip(*found, strict=True))
    return Empties(stations.spots[one], stations.spots[other], reduced, transport.distance)


def stops_within(stations: Stations, slack: float) -> Stops | None:
    """The reloads that cost at most `slack`, unless they are too many."""
    problem, reloads = stations.problem, np.flatnonzero(stations.reload)
    if not stations.complete or len(problem.job) * len(reloads) > _CELLS_AT_ONCE:
        return None
    origin, target, fee = stations.origin[:, None], stations.target[:, None], problem.reload_cost
    to_end = stations.between(target, reloads)
    detour = stations.between(origin, reloads) + to_end - stations.between(origin, target)
    on_the_way = (reloads != origin) & (reloads != target)
    load, column = np.nonzero(on_the_way & _affordable(stations, detour, slack - fee))
    station, detour, to_end = reloads[column], detour[load, column], to_end[load, column]
    peers = np.bincount(load)[load] * (problem.max_reloads > 1)
    if len(load) > SizeLimits.stops or peers.sum() > 4 * _CELLS_AT_ONCE:
        return None
    earlier = np.repeat(np.arange(len(load)), peers)
    later = np.arange(len(earlier)) - (peers.cumsum() - peers - np.searchsorted(load, load))[earlier]
    onward = stations.between(station[earlier], station[later]) + to_end[later] - to_end[earlier]
    kept = (earlier != later) & _affordable(stations, detour[earlier] + onward, slack - 2 * fee)
    if len(load) + kept.sum() > SizeLimits.stops:
        return None
    costs = fee + problem.rate * detour, fee + problem.rate * onward[kept]
    return Stops(load, stations.spots[station], costs[0], earlier[kept], later[kept], costs[1])


def _affordable(stations: Stations, lengths: Floats, budget: float) -> Bools:
    finite = np.isfinite(lengths)
    return finite & (stations.problem.rate * np.where(finite, lengths, 0.0) <= budget)
