"""Iterated local search (Lourenço, Martin and Stützle 2003) with annealed acceptance. It has no guarantee."""

import math
import time
from itertools import count

import numpy as np

from planner.domain.arrays import Ints
from planner.models.robot.incumbent import TourIncumbent
from planner.models.robot.min_cost_flow import Transport
from planner.models.robot.search.neighbour_lists import neighbour_lists
from planner.models.robot.search.patching import from_tours, from_transport, patch, tours_in
from planner.models.robot.search.perturbation import iterate
from planner.models.robot.search.sequence import Fleet, total_cost
from planner.models.robot.stations import Stations
from planner.models.robot.tours import Tours
from planner.models.robot.tuning import SEARCH


class IteratedLocalSearch:
    def __init__(self, stations: Stations, transport: Transport, incumbent: TourIncumbent) -> None:
        problem = stations.problem
        self._stations, self._transport, self._incumbent = stations, transport, incumbent
        rates = np.array(problem.rates)
        self._fleet = Fleet(
            stations.metric, rates, len(problem.job), problem.reload_cost, problem.max_reloads
        )
        self._lists = neighbour_lists(stations, transport, incumbent.run)
        self._seeds = count(incumbent.run.seed * 1_000_003)
        self._best: Ints | None = None

    def begin(self, tours: Tours | None = None) -> None:
        """Completes and improves `tours`, or with none the cheapest balancing. Keeps the best beginning."""
        stations, fleet, run = self._stations, self._fleet, self._incumbent.run
        if run.done:
            return
        if tours is None:
            tour, following = from_transport(stations, self._transport)
        else:
            tour, following = from_tours(stations, tours.at(stations.of_spot))
        if patch(fleet, self._lists, tour, following, run.flag):
            best = tour.copy()
            iterate(fleet, self._lists, tour, best, 0, 0.0, 0, run.flag)
            self._offer(best)
            if self._best is None or total_cost(fleet, best) < total_cost(fleet, self._best):
                self._best = best

    def improve(self, patience: float, seconds: float = math.inf, reloads: bool = True) -> None:
        """Searches until `patience` kicks for each load have passed without a better plan."""
        run, best = self._incumbent.run, self._best
        if best is None:
            return
        fleet = self._fleet if reloads else self._fleet._replace(max_reloads=0)
        base = self._stations.problem.rate * self._transport.distance
        deadline, tour, idle = time.perf_counter() + seconds, best.copy(), 0
        batches_a_step = 1 + fleet.loads * 10 // SEARCH.batch
        for batch in count():
            if run.done or time.perf_counter() > deadline or idle >= patience * (fleet.loads + 10):
                return
            temperature = SEARCH.temperatures[batch // batches_a_step % len(SEARCH.temperatures)] * max(
                0.0, total_cost(fleet, best) - base
            )
            seed, idle = next(self._seeds) % 2**32, idle + SEARCH.batch
            if iterate(
                fleet, self._lists, tour, best, SEARCH.batch, temperature / fleet.loads, seed, run.flag
            ):
                self._offer(best)
                idle = 0

    def _offer(self, tour: Ints) -> None:
        self._incumbent.offer(tours_in(self._fleet, tour).at(self._stations.spots))
