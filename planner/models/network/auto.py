"""The default method: a good plan at once, then better plans and bounds until the best is proven."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np

from planner.domain.arrays import Floats
from planner.engine.run import Run
from planner.models.facility.uncapacitated.set_cover import TooFewSites
from planner.models.network import mip, one_tier
from planner.models.network.arrays import Domain, Problem
from planner.models.network.branch_and_bound import Branch, Brancher, new_tree
from planner.models.network.incumbent import NetworkIncumbent
from planner.models.network.instance import Instance, instance_of
from planner.models.network.primal_heuristic import PrimalHeuristic
from planner.models.network.tuning import Tuning
from planner.models.network.warm_start import earlier_multipliers, earlier_open_set, leave_multipliers


def solve(problem: Problem, run: Run) -> None:
    """Lagrangian branch and bound on which places open, with flows by sifting and HiGHS for what is left.

    Exact given time, and every plan carries a valid bound. It leaves the bound's multipliers in `run.hints`,
    and begins from the open places and multipliers of `run.start`.
    """
    incumbent = NetworkIncumbent(problem, run)
    if not len(problem.orders) or not problem.domain.may[problem.plants :].any():
        mip.solve(problem, run)
    elif one_tier.is_one_tier(problem):
        with suppress(TooFewSites):
            one_tier.solve(problem, run)
    elif instance := instance_of(problem, lambda: run.done):
        _Search(instance, incumbent).search()
    if not run.done and (run.describe is None or mip.size_of(problem, problem.domain) <= Tuning.leaf_up_to):
        mip.finish(incumbent, run)


class _Search:
    def __init__(self, instance: Instance, incumbent: NetworkIncumbent) -> None:
        self.instance, self.incumbent, self.run = instance, incumbent, incumbent.run
        self.tree, self.heuristic = new_tree(instance, incumbent), PrimalHeuristic(instance, incumbent, set())
        self.brancher = Brancher(self.tree, self.heuristic)
        self.relaxation, self.sets = self.brancher.relaxation, self.brancher.relaxation.sets

    def search(self) -> None:
        run, problem, domain = self.run, self.instance.problem, self.sets.start()
        if not self.relaxation.begin(domain, self._first_multipliers(domain), Tuning.first_step):
            return
        self._climb_root(domain)
        multipliers, small = self.relaxation.multipliers, mip.size_of(problem, domain) <= Tuning.exact_up_to
        if not small:
            self.heuristic.dive(domain, multipliers)
        if self.incumbent.solution is None:
            self.heuristic.attempt(self.sets.rounded(domain, self.relaxation.work.average, -1.0), multipliers)
        if run.done or (
            self.incumbent.solution is None and mip.size_of(problem, domain) <= Tuning.leaf_up_to
        ):
            return
        domain = self.brancher.fixed(domain)
        if mip.size_of(problem, domain) <= Tuning.exact_up_to:
            self.tree.settle(mip.solve_exactly(self.incumbent, domain, run))
            self.tree.report()
            return
        self.tree.add(self.relaxation.bound, root := Branch(domain, multipliers))
        with ThreadPoolExecutor(1, "network") as pool:
            second = pool.submit(self._improve, root) if run.threads > 1 else None
            try:
                self._branch(self.brancher)
            except BaseException:
                run.stop()
                raise
            if second:
                second.result()

    def _first_multipliers(self, domain: Domain) -> Floats:
        multipliers = self.relaxation.first_multipliers()
        if (plan := self.run.start) is not None:
            earlier = earlier_multipliers(self.instance, plan)
            multipliers = np.where(np.isnan(earlier), multipliers, earlier)
            was_open = earlier_open_set(self.instance.problem, plan)
            self.heuristic.attempt(self.sets.rounded(domain, 1.0 * was_open), multipliers)
        return multipliers

    def _climb_root(self, domain: Domain) -> None:
        run, relaxation = self.run, self.relaxation
        for round_ in range(Tuning.root_rounds):
            before, rising = relaxation.bound, relaxation.climb(Tuning.steps_a_round, self.incumbent.cost)
            multipliers = relaxation.multipliers
            leave_multipliers(self.instance, run, multipliers)
            if relaxation.bound < np.inf:
                run.raise_bound(min(relaxation.bound, self.incumbent.cost))
            gain, gap = relaxation.bound - before, self.incumbent.cost - relaxation.bound
            last = not rising or (gain < Tuning.stalling * gap < np.inf)
            if not run.done and (last or round_ & (round_ + 1) == 0):
                self.heuristic.attempt(self.sets.rounded(domain, relaxation.work.average), multipliers)
            if last or run.done:
                return

    def _branch(self, brancher: Brancher) -> None:
        while not self.run.done and not self.tree.search(brancher.expand, self.run):
            time.sleep(0.002)  # the other thread holds the only node

    def _improve(self, root: Branch) -> None:
        heuristic = PrimalHeuristic(self.instance, self.incumbent, self.heuristic.tried)
        try:
            self._branch(Brancher(self.tree, heuristic))
        except BaseException:
            self.run.stop()
            raise
