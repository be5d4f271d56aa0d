"""The Lagrangian bound for a part of the search, raised by the volume algorithm. One for each thread."""

import numpy as np

from planner.domain.arrays import Floats
from planner.engine.run import Run
from planner.engine.volume_algorithm import BOUND, Volume, new_volume, restart
from planner.models.network.arrays import Domain
from planner.models.network.flows import Prices
from planner.models.network.instance import Instance
from planner.models.network.knapsack import Basket
from planner.models.network.lagrangian import Node, climb, relax
from planner.models.network.open_sets import OpenSets
from planner.models.network.outlets import Outlets, Values
from planner.models.network.tuning import Pace, Tuning
from planner.models.network.upstream import Upstream, Work

_ROUNDING = 1e-13
"""The error of the bound, as a share of what the orders pay."""
_HIGHEST = 1e60
"""Where a domain holds no plan the multipliers grow without end, and would overflow."""


class Relaxation:
    def __init__(self, instance: Instance, run: Run, effort: float = 1.0) -> None:
        """It takes the share `effort` of the steps that it is asked for."""
        self.effort, self._pace = effort, Tuning.from_afar
        problem = instance.problem
        self.instance, self.run, self.sets = instance, run, OpenSets(problem)
        shape, lines = problem.unit_cost.shape, len(problem.orders.lines.amount)
        beacons, clients = len(instance.outlets.beacons), len(problem.scenario.clients)
        is_order = np.arange(len(instance.size)) < len(problem.orders)
        upper = np.full(len(is_order), _HIGHEST)
        upper[-1] *= instance.upstream.near_needed > 0
        scale = np.where(is_order, 1.0, Tuning.toll_scale)
        self.volume = new_volume(np.where(is_order, -_HIGHEST, 0.0), upper, instance.size, scale)
        self.work = Work(
            np.zeros(shape),
            np.zeros(shape),
            np.zeros(shape, dtype=np.int64),
            np.zeros(shape),
            Values(
                np.zeros(len(problem.orders) + 1),
                np.zeros((beacons, shape[1])),
                np.zeros(clients),
                np.zeros(beacons),
            ),
            np.zeros(shape[0]),
            np.zeros(shape[0], dtype=bool),
            np.zeros(shape[0]),
            np.zeros(shape[0], dtype=bool),
            np.zeros(shape[0]),
            np.zeros(shape[0]),
        )
        item, end = np.zeros(lines, dtype=np.int64), np.zeros(shape[1], dtype=np.int64)
        self.basket = Basket(item, np.zeros(lines), np.zeros(lines), end, np.zeros(shape[1]), np.zeros(shape))
        self._node = Node(*problem.domain, np.zeros((2, 2), dtype=np.int64))

    @property
    def bound(self) -> float:
        return float(
            self.volume.progress[BOUND] - _ROUNDING * np.abs(self.volume.multipliers) @ self.volume.size
        )

    @property
    def multipliers(self) -> Floats:
        return self.volume.multipliers.copy()

    def begin(self, domain: Domain, multipliers: Floats, pace: Pace) -> bool:
        """False if the domain plainly holds no plan."""
        if (counts := self.sets.counts(domain)) is None:
            return False
        instance, place = self.instance, self.instance.upstream.limit_place
        idle = ~domain.may[place] | (instance.is_gate & domain.must[place])
        self.volume.upper[len(instance.problem.orders) : -1] = np.where(idle, 0.0, _HIGHEST)
        self._node = Node(domain.must, domain.may, counts)
        restart(self.volume, multipliers, pace.first_step)
        self._pace = pace
        return True

    def climb(self, steps: int, cutoff: float) -> bool:
        """False once more steps would be of no use."""
        return climb(
            *self._arguments,
            self._pace.rule,
            max(1, int(steps * self.effort)),
            self._pace.smallest_step,
            float(cutoff),
            self.run.flag,
        )

    def at_best(self) -> Work:
        """The relaxation's solution at the best multipliers."""
        self.volume.trial[:] = self.volume.multipliers
        relax(*self._arguments)
        return self.work

    def reduced_costs(self) -> Floats:
        """What each place adds to the cost at the best multipliers, whether it may open or not."""
        problem, node = self.instance.problem, self._node
        sent = self.at_best().sent * node.may[:, None]
        self._node = node._replace(may=node.may | (problem.domain.may & ~problem.is_feeder))
        work, self._node = self.at_best(), node
        # A closed plant gains where it undercuts an open site's supply, on as much as it can make.
        tail, head, freight, _ = problem.feeds
        with np.errstate(invalid="ignore"):
            saved = work.landed[head] - problem.unit_cost[head] - freight - problem.unit_cost[tail]
        saved = np.where(np.isfinite(saved) & (saved > 0) & ~node.may[tail, None], saved, 0.0)
        gain, amount = (
            np.bincount(tail, (x * sent[head]).sum(axis=1), problem.places) for x in (saved, saved > 0)
        )
        return work.reduced - gain * np.minimum(1, self.sets.room[:, -1] / np.maximum(amount, 1e-300))

    def prices(self) -> Prices:
        return Prices(self.at_best().landed + self.basket.toll, float(self.volume.multipliers[-1]))

    @property
    def _arguments(self) -> tuple[Upstream, Outlets, Node, Volume, Work, Basket]:
        return self.instance.upstream, self.instance.outlets, self._node, self.volume, self.work, self.basket
