"""The search where something can run short: the root's bound, first plans, and then the tree."""

import time
from collections.abc import Callable

import numpy as np

from planner.domain.arrays import Floats
from planner.engine.turns import in_parallel
from planner.models.network import mip
from planner.models.network.arrays import Domain, Problem
from planner.models.network.branch_and_bound import Branch, Brancher, new_tree
from planner.models.network.flows import find_flows
from planner.models.network.incumbent import NetworkIncumbent
from planner.models.network.instance import Instance, instance_of
from planner.models.network.primal_heuristic import PrimalHeuristic
from planner.models.network.relaxation import Relaxation
from planner.models.network.sampling import sample_of
from planner.models.network.tuning import Tuning
from planner.models.network.warm_start import earlier_multipliers, earlier_open_set, leave_multipliers


class Search:
    def __init__(self, instance: Instance, incumbent: NetworkIncumbent) -> None:
        self.instance, self.incumbent, self.run = instance, incumbent, incumbent.run
        self.sample, self.tree = sample_of(instance), new_tree(instance, incumbent)
        self._tried: set[bytes] = set()
        self.brancher = self._new_brancher(0)
        self.heuristic, self.relaxation = self.brancher.heuristic, self.brancher.relaxation
        self.sets, self._planted = self.relaxation.sets, False

    def search(self) -> None:
        domain = self.sets.start()
        if not self.relaxation.begin(domain, self._first_multipliers(domain), Tuning.from_afar):
            return
        if (sample := self.sample) is not None:
            self._side_by_side(lambda: self._learn_from(sample), lambda: self._plant(domain))
        else:
            self._plant(domain)
            if len(self.tree) and not self.run.done:
                self._side_by_side(lambda: None, lambda: None)

    def _new_brancher(self, number: int) -> Brancher:
        heuristic = PrimalHeuristic(self.instance, self.incumbent, self._tried, large=self.sample is not None)
        return Brancher(self.tree, heuristic, number)

    def _side_by_side(self, one: Callable[[], None], other: Callable[[], None]) -> None:
        """Each thread does its task, and then branches."""

        def work(task: Callable[[], None], brancher: Brancher) -> None:
            task()
            while not self.run.done and not (self._planted and self.tree.search(brancher.expand, self.run)):
                time.sleep(0.002)  # the other thread holds the only node

        if self.run.threads < 2:
            one()
            work(other, self.brancher)
        else:
            second = self._new_brancher(1)
            in_parallel(self.run, lambda: work(other, self.brancher), lambda: work(one, second))

    def _first_multipliers(self, domain: Domain) -> Floats:
        multipliers = self.instance.first_multipliers
        if (plan := self.run.start) is not None:
            earlier = earlier_multipliers(self.instance, plan)
            multipliers = np.where(np.isnan(earlier), multipliers, earlier)
            was_open = earlier_open_set(self.instance.problem, plan)
            self.heuristic.attempt(self.sets.rounded(domain, was_open.astype(float)), multipliers)
        return multipliers

    def _plant(self, domain: Domain) -> None:
        """Gives the tree its root. Without a plan, a small input is left to the general program."""
        self._climb_root(domain)
        problem, multipliers = self.instance.problem, self.relaxation.multipliers
        size = mip.size_of(problem, domain)
        if size > Tuning.exact_up_to and self.sample is None:
            self.heuristic.dive(domain, multipliers)
        if self.incumbent.solution is None:
            self.heuristic.attempt(self.sets.rounded(domain, self.relaxation.work.average, -1.0), multipliers)
        if self.run.done or (self.incumbent.solution is None and size <= Tuning.leaf_up_to):
            self.tree.settle(self.relaxation.bound)
        elif mip.size_of(problem, domain := self.brancher.fixed(domain)) <= Tuning.exact_up_to:
            self.tree.settle(mip.solve_exactly(self.incumbent, domain, self.run))
        else:
            self.tree.add(self.relaxation.bound, Branch(domain, multipliers))
        self.tree.report()
        self._planted = True

    def _climb_root(self, domain: Domain) -> None:
        run, relaxation, incumbent = self.run, self.relaxation, self.incumbent
        for number in range(Tuning.root_rounds):
            before, rising = relaxation.bound, relaxation.climb(Tuning.steps_a_round, incumbent.cost)
            multipliers = relaxation.multipliers
            leave_multipliers(self.instance, run, multipliers)
            if relaxation.bound < np.inf:
                run.raise_bound(min(relaxation.bound, incumbent.cost))
            gain, gap = relaxation.bound - before, incumbent.cost - relaxation.bound
            last = not rising or gain < Tuning.stalling * gap < np.inf
            due = number & (number + 1) == 0 and self.sample is None
            if not run.done and (last or due):
                self.heuristic.attempt(self.sets.rounded(domain, relaxation.work.average), multipliers)
            if last or run.done:
                return

    def _learn_from(self, sample: Problem) -> None:
        """Solves the sample, first roughly, and gives all clients flows from the places that it opens."""
        run = self.run
        if (instance := instance_of(sample, lambda: run.done)) is None:
            return
        for share, gap in ((0.04, 0.1), (0.3, max(run.gap / 4, Tuning.large_gap))):
            with run.part(max(1.5, share * run.time_limit), gap) as part:
                part.threads, found = 1, NetworkIncumbent(sample, part)
                (search := Search(instance, found)).search()
            if found.solution is None or self.heuristic.has_seen(is_open := found.solution.is_open):
                continue
            prices = Relaxation(instance, run)
            prices.begin(Domain(is_open, is_open), search.relaxation.multipliers, Tuning.from_afar)
            prices.climb(3 * Tuning.screening_steps, found.cost)
            find_flows(self.incumbent, is_open, prices.prices(), run, Tuning.large_gap)
