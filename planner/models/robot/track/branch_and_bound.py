"""Best-first search over a track's balances, joining the components of each (Räbiger §5.3.3, §5.4, §6.3)."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from planner.domain.arrays import Ints
from planner.engine.best_first import BestFirstSearch
from planner.engine.incumbent import cutoff_below
from planner.engine.program import Builder
from planner.engine.run import Run
from planner.models.robot.branch_and_cut import branch_and_cut
from planner.models.robot.cut_separation import CutGraph
from planner.models.robot.min_arborescence import Found, by_d_tree, cheapest_within
from planner.models.robot.tours import Tours
from planner.models.robot.track.auxiliary_graph import PASS, RELOAD, AuxiliaryGraph, auxiliary_graph
from planner.models.robot.track.balancing import Balance, RingBalances, balance_tree
from planner.models.robot.track.dual_ascent import ascent_bound
from planner.models.robot.track.path_reduction import DirectArcs, ShortestWays
from planner.models.robot.track.topology import Track

Ways = DirectArcs | ShortestWays | None


class TrackSolver:
    """Costs and bounds count every truck at the least rate.

    `exact` asks for the best Steiner arborescence. Without it, 4/3 times the best cost is enough: the best
    arborescence of the path-reduced graph gives that (Sätze 6.10 and 6.15), as does any plan near its bound.
    """

    def __init__(
        self,
        track: Track,
        run: Run,
        on_tours: Callable[[Tours], object],
        on_bound: Callable[[float], object] = lambda _: None,
        exact: bool = True,
    ) -> None:
        self._track, self._run, self._exact = track, run, exact
        self._on_tours, self._cost = on_tours, math.inf
        self._rate, self._most = track.problem.rate, track.problem.max_reloads
        self._tasks = BestFirstSearch[Callable[[float], None]](
            self._cutoff, lambda bound: on_bound(min(bound, self._cost)), newest_first=False
        )
        self._multiplier, self._factor_holds = 0.0, True

    def solve(self) -> bool:
        """Returns whether it came to an end before the run did."""
        if self._track.ring:
            self._queue_ring(RingBalances(self._track))
        else:
            balance = balance_tree(self._track)
            bound = self._rate * balance.distance
            if self._track.detours and balance.doubled.any():
                # A load on a detour may cross those edges instead, which the proof of 4/3 does not cover.
                balance, self._factor_holds = balance_tree(self._track, doubling=False), False
            self._tasks.add(bound, partial(self._join, lambda: balance))
        return self._tasks.search(lambda bound, task: task(bound), self._run)

    def _cutoff(self) -> float:
        return cutoff_below(self._cost, self._run)

    def _queue_ring(self, ring: RingBalances) -> None:
        for flow in ring.flows():
            self._tasks.add(
                self._rate * ring.distance(flow), partial(self._join, partial(ring.balance, flow))
            )
        for flow in (0, -2, 2) if self._most else ():
            self._tasks.add(self._rate * ring.distance(flow), partial(self._queue_long_loads, ring, flow))

    def _queue_long_loads(self, ring: RingBalances, flow: int, bound: float) -> None:
        """All share their components, so one relaxation bounds the cost of joining them."""
        bound += self._arborescence(
            auxiliary_graph(self._track, ring.balance(flow), all_passed=True), math.inf
        )[2]
        for load in ring.long_loads(flow).tolist():
            extra = self._rate * ring.long_way_extra[load]
            self._tasks.add(bound + extra, partial(self._join, partial(ring.balance, flow, load)))

    def _join(self, balanced: Callable[[], Balance], bound: float) -> None:
        joins = auxiliary_graph(self._track, balanced())
        base = self._rate * joins.balance.distance
        ways, found, least = self._arborescence(joins, self._cutoff() - base)
        bound = max(bound, base + least)
        if ways is not None and found.best is not None and base + found.best.cost < self._cost:
            self._offer(joins, ways.bought(found.best.chosen))
        close = found.best is not None and found.best.cost - found.bound <= self._run.gap * bound
        if not self._exact and ((close and self._factor_holds) or self._cost <= 4 / 3 * bound):
            self._tasks.settle(bound)
        else:
            self._tasks.add(bound, partial(self._join_exactly, balanced))

    def _arborescence(self, joins: AuxiliaryGraph, upper_bound: float) -> tuple[Ways, Found, float]:
        """The path-reduced graph, its arborescence, and what joining must cost at least."""
        if joins.spanning:
            direct = DirectArcs(joins)
            found = by_d_tree(direct.arcs, self._most)
            if found.best is None and found.bound < upper_bound:
                priced = cheapest_within(direct.arcs, self._most, self._run, upper_bound, self._multiplier)
                self._multiplier = priced.multiplier or self._multiplier
                found = priced._replace(bound=max(priced.bound, found.bound))
            return direct, found, found.bound
        least = ascent_bound(joins, self._multiplier, self._run)
        ways = ShortestWays(joins, self._run) if least < upper_bound else None
        if ways is None or self._run.done:
            return None, Found(None, least), least
        found = cheapest_within(ways.arcs, self._most, self._run, 2 * upper_bound)
        if found.multiplier != self._multiplier:
            least = max(least, ascent_bound(joins, found.multiplier, self._run))
            self._multiplier = found.multiplier
        return ways, found, max(least, found.bound / 2)

    def _join_exactly(self, balanced: Callable[[], Balance], bound: float) -> None:
        joins = auxiliary_graph(self._track, balanced())
        paid = np.flatnonzero(joins.kind != PASS)
        variables = np.full(len(joins.kind), -1)
        variables[paid] = np.arange(len(paid))
        builder = Builder()
        builder.offset = self._rate * joins.balance.distance
        bought = builder.variables("arcs", len(paid), cost=joins.costs[paid], upper=1)
        builder.rows("most reloads", bought[joins.kind[paid] == RELOAD].sum(), lower=0, upper=self._most)

        def on_bound(value: float) -> None:
            nonlocal bound
            self._tasks.report(bound := max(value, bound))

        branch_and_cut(
            builder.program(),
            CutGraph.of(joins.nodes, joins.tails, joins.heads, variables, np.arange(1, joins.terminals)),
            self._run,
            lambda: self._cost,
            lambda values: self._offer(joins, paid[values > 0]),
            on_bound,
        )
        if bound < self._cutoff() and self._run.done:
            self._tasks.add(bound, partial(self._join_exactly, balanced))
        else:
            self._tasks.settle(bound)

    def _offer(self, joins: AuxiliaryGraph, bought: Ints) -> None:
        tours, cost = joins.tours(bought)
        cost += self._rate * joins.balance.distance
        if cost < self._cost:
            self._cost = cost
            self._on_tours(tours)
