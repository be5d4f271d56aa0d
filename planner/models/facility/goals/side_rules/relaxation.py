"""The problem without its side rules, for the kernels. A toll on far service stands for the share."""

import math
import threading
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from planner.domain.errors import Infeasible
from planner.models.facility.goals.assignment import served_near
from planner.models.facility.goals.incumbent import GoalIncumbent, following
from planner.models.facility.goals.kernels import solve_plain
from planner.models.facility.goals.stand_ins import plain, tolled
from planner.models.facility.goals.tuning import Tuning
from planner.models.facility.problem import Problem
from planner.models.facility.solution import Solution, cost_of, near_amount
from planner.models.siting.checking import meets
from planner.models.siting.sites import Sites


class Point(NamedTuple):
    solution: Solution
    cost: float
    near: float
    toll: float


def _as_many_as_can_be_filled(problem: Problem, sites: Sites) -> Sites:
    least = np.cumsum(np.sort(problem.min_throughput[sites.usable]))
    most = min(sites.max_sites, int(meets(problem.demand.sum(), least).sum()))
    if most < max(sites.min_sites, sites.required.sum()):
        raise Infeasible([])
    return replace(sites, max_sites=most)


class Relaxation:
    """`short` misses the share, and `ample` meets it. The best toll is the slope between them."""

    def __init__(self, best: GoalIncumbent) -> None:
        self.best, self.problem = best, best.problem
        self.short: Point | None = None
        self.ample: Point | None = None
        pairs = len(self.problem.sites.usable) * len(self.problem.clients)
        self.seconds = min(Tuning.slice_seconds(pairs), best.run.remaining / 6)
        """What a solve may take after its first bound."""

    @property
    def toll(self) -> float:
        short, ample = self.short, self.ample
        return max(0.0, (ample.cost - short.cost) / (ample.near - short.near)) if short and ample else 0.0

    def solve(self, toll: float, start: Solution | None, sites: Sites | None = None) -> Point | None:
        """With other `sites` it proves nothing. Raises Infeasible; gives None if the run ends first."""
        best, problem, found = self.best, self.problem, list[Solution]()
        relaxed = plain(replace(problem, sites=_as_many_as_can_be_filled(problem, sites or problem.sites)))
        refund = toll * (problem.demand.sum() - problem.needed_near)

        timers: dict[str, threading.Timer] = {}

        def stop_after(event: str, seconds: float) -> None:
            if event not in timers:
                timers[event] = threading.Timer(min(seconds, threading.TIMEOUT_MAX), part.stop)
                timers[event].start()

        def take(solution: Solution) -> None:
            if not found:
                stop_after("first plan", max(self.seconds, best.run.remaining / 3))
                best.offer(solution)
            found[:] = [solution]

        def prove(bound: float) -> None:
            if bound > 0 and found:
                stop_after("first bound", self.seconds)
            if sites is None:
                best.run.raise_bound(bound * (1 - 1e-13) - refund)

        gap = best.run.gap * (best.cost / (best.cost + refund) if 0 < best.cost < math.inf else 1)
        with following(best.run, take, prove, gap=gap) as part:
            try:
                solve_plain(tolled(relaxed, toll) if toll else relaxed, part, start)
            finally:
                for timer in timers.values():
                    timer.cancel()
                    timer.join()
        if not found:
            return None
        best.offer(solution := found[0])
        if problem.needed_near and not problem.capacitated:
            best.offer(served_near(problem, solution.counts > 0, problem.needed_near))
        near = near_amount(problem, solution) if problem.needed_near else 0.0
        point = Point(solution, cost_of(problem, solution), near, toll)
        if sites is None and meets(near, problem.needed_near):
            self.ample = point
        elif sites is None:
            self.short = point
        return point

    def bracket(self, start: Solution | None) -> None:
        """Solves without a toll, and with ever higher ones until the share is met."""
        if (
            self.problem.scenario.settings["goal"] == "coverage"
            and self.best.solution
            and self.problem.needed_near
        ):
            self.solve(
                self._toll_of(self.best.cost, Tuning.tolls[-1]), start
            )  # no lesser one keeps the best cover
        point = self.solve(0.0, start)
        for factor in Tuning.tolls:
            if point and self.ample is None and not self.best.run.done:
                point = self.solve(self._toll_of(point.cost, factor), point.solution)

    def narrow(self) -> None:
        """Kelley's cutting planes on the toll, until a solve finds nothing new."""
        for _ in range(Tuning.most_tolls):
            short, ample = self.short, self.ample
            if self.best.run.done or not short or not ample or not ample.toll or ample.cost <= short.cost:
                return
            toll = self.toll
            nearer = min(short, ample, key=lambda point: abs(point.near - self.problem.needed_near))
            point = self.solve(toll, nearer.solution)
            if not point or point.cost - toll * point.near >= short.cost * (1 - 1e-7) - toll * short.near:
                return

    def _toll_of(self, cost: float, factor: float) -> float:
        return factor * (cost or 1.0) / float(self.problem.demand.sum())
