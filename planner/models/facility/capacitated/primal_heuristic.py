"""The primal heuristic: from a choice of facilities to a plan, by minimum-cost flow."""

import math

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.models.facility.capacitated.construction import completed
from planner.models.facility.capacitated.incumbent import CapacitatedIncumbent, gathered, needed_counts
from planner.models.facility.capacitated.instance import CapacitatedInstance
from planner.models.facility.capacitated.min_cost_flow import Network, transport
from planner.models.facility.capacitated.single_source import whole_flows
from planner.models.facility.capacitated.tuning import Tuning


class PrimalHeuristic:
    """Offers the incumbent a plan for each choice of facilities that it is given. For one thread."""

    def __init__(self, instance: CapacitatedInstance, best: CapacitatedIncumbent, seed: int) -> None:
        self.instance, self._best = instance, best
        self._random = np.random.default_rng(seed)
        self._tried: set[int] = set()
        self._width = Tuning.flow_width
        self.prices = np.zeros(len(instance.opening))
        """Of each site's room, when it was last open."""

    def attempt(self, counts: Ints, prices: Floats) -> None:
        """A quick try, made once for each choice."""
        key = hash(counts.tobytes())
        if key not in self._tried and np.count_nonzero(counts) <= self.instance.max_sites:
            self._tried.add(key)
            self._assign(counts, prices, self._width, rounds=30, repair=True)

    def settle(self, counts: Ints, prices: Floats) -> float:
        """A thorough try. Returns the least cost of `counts` with split demand, on the listed pairs."""
        return self._assign(counts, prices, len(counts), rounds=300, repair=False)

    def _assign(self, counts: Ints, prices: Floats, width: int, rounds: int, repair: bool) -> float:
        instance, best = self.instance, self._best
        network = transport(instance, counts, prices, width, best.run.flag)
        if network is None:
            return -math.inf
        cost, short = self._cost(counts, network)
        if not short:
            self.prices[counts > 0] = network.price[:-1]
        elif width < np.count_nonzero(counts) and self._lists_were_cut(network, width):
            self._width = 4 * width
            return self._assign(counts, prices, self._width, rounds, repair)
        least = math.inf if short else cost
        if short and not repair:
            return least
        if instance.split:
            self._offer(counts, network, repair)
        elif cost < best.cutoff():
            rounds = max(2, min(rounds, rounds * 5000 // len(network.flow)))
            flow = whole_flows(network, rounds, self._random, best.run.flag)
            if flow is not None:
                self._offer(counts, network._replace(flow=flow), repair)
        return least

    def _lists_were_cut(self, network: Network, width: int) -> bool:
        """Whether a client that is left unserved has more open sites than the network gave it."""
        unserved = network.flow[network.start[1:] - 1] > 0
        return bool((np.diff(network.start)[unserved & np.isinf(self.instance.penalty)] > width).any())

    def _cost(self, counts: Ints, network: Network) -> tuple[float, bool]:
        """The cost without any compulsory demand that is left unserved, and whether there is some."""
        used = np.flatnonzero(network.flow)
        client, flow = network.client[used], network.flow[used]
        lost = (network.node[used] == len(network.room) - 1) & np.isinf(self.instance.penalty[client])
        cost = (counts * self.instance.opening).sum() + (flow * network.cost[used])[~lost].sum()
        return float(cost), bool((flow[lost] > 1e-9 * network.demand[client[lost]]).any())

    def _offer(self, counts: Ints, network: Network, repair: bool) -> None:
        best, problem = self._best, self._best.problem
        cost, short = self._cost(counts, network)
        used = np.flatnonzero((network.flow > 0) & (network.node < len(network.room) - 1))
        site, amount = problem.sites.usable[np.flatnonzero(counts)[network.node[used]]], network.flow[used]
        all_counts = np.zeros(len(problem.sites), dtype=np.int64)
        all_counts[problem.sites.usable] = counts
        needed = needed_counts(problem, all_counts, site, amount)
        if cost + ((needed - all_counts) * problem.sites.opening_cost).sum() < best.cost and (
            repair or not short
        ):
            solution = gathered(problem, needed, site, problem.clients[network.client[used]], amount)
            if not short:
                best.offer(solution)
            elif repaired := completed(problem, solution, best.run):
                best.offer(repaired)
                if ((grown := repaired.counts[problem.sites.usable]) > counts).any():
                    self._assign(grown, self.prices * (counts > 0), self._width, rounds=30, repair=False)
