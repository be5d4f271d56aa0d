"""Hands each goal to its covering search. That settles it, or else bounds it."""

import math
from contextlib import suppress

import numpy as np

from planner.domain.arrays import Bools
from planner.domain.errors import Infeasible
from planner.engine.run import Run
from planner.geo.distances import StraightDistances
from planner.models.facility.goals.assignment import padded, served_near
from planner.models.facility.goals.covering.max_cover import MaxCover
from planner.models.facility.goals.covering.max_cover_search import MaxCoverSearch
from planner.models.facility.goals.covering.set_cover import SetCoverSearch
from planner.models.facility.goals.covering.weighting import greedy
from planner.models.facility.goals.incumbent import GoalIncumbent
from planner.models.facility.goals.ladders import SiteLadder, bisect
from planner.models.facility.goals.tuning import Tuning
from planner.models.facility.problem import Problem
from planner.models.facility.solution import near_amount
from planner.models.siting.candidate_lists import Cancelled
from planner.models.siting.checking import meets


def cover_first(best: GoalIncumbent, start: Bools) -> None:
    problem, goal = best.problem, best.run.goal.name
    if not len(problem.clients) or not len(problem.sites.usable):
        return
    everyone = goal == "longest-distance" or (
        goal == "fewest-sites" and problem.needed_near >= problem.demand.sum()
    )
    is_all = (
        not problem.capacitated and not len(problem.sites.groups.names) and not problem.min_throughput.any()
    )
    is_all &= (
        (goal != "longest-distance" or not problem.needed_near)
        if everyone
        else _nobody_can_be_stranded(problem)
    )
    seconds = math.inf if is_all else min(Tuning.relaxation_seconds, best.clock.remaining / 4)
    with suppress(Cancelled), best.clock.part(seconds, best.run.gap) as part:
        if everyone:
            radius = problem.scenario.settings.number("service_distance") if goal == "fewest-sites" else None
            SetCoverSearch(best, part, radius).solve(start)
        elif goal == "coverage":
            _most_covered(best, part, start)
        elif problem.needed_near:
            _fewest_for_share(best, part, start)


def _nobody_can_be_stranded(problem: Problem) -> bool:
    pairs, clients = problem.pairs, problem.compulsory
    if isinstance(pairs.distances, StraightDistances) and pairs.max_distance == math.inf:
        clients = clients[pairs.ruled[clients]]
    clients = clients[np.isinf(problem.task.cheapest(np.flatnonzero(problem.sites.required), clients)[1])]
    return all(np.isfinite(costs).all() for _, costs in pairs.blocks(problem.sites.usable, clients))


def _most_covered(best: GoalIncumbent, run: Run, start: Bools) -> None:
    problem = best.problem

    def take(is_open: Bools) -> None:
        best.offer(served_near(problem, padded(problem, is_open), math.inf))

    def prove(bound: float) -> None:
        best.run.bound_value(bound)
        if not meets(bound, problem.needed_near):
            raise Infeasible([])

    cover = MaxCover(problem, run)
    with run.part(Tuning.relaxation_seconds if cover.is_sample else math.inf) as part:
        MaxCoverSearch(cover, problem.sites.max_sites, part, take, prove).solve(start)


class _RelaxedLadder(SiteLadder):
    """Its upper end is the fewest sites that cover the share, whether or not they keep the other rules."""

    fewest = math.inf

    @property
    def high(self) -> float:
        return self.fewest


def _fewest_for_share(best: GoalIncumbent, run: Run, start: Bools) -> None:
    problem, cover, ladder = best.problem, MaxCover(best.problem, run), _RelaxedLadder(best)
    reduced, needed = cover.reduced, problem.needed_near
    if not cover.is_sample and not meets(cover.settled + cover.weight.sum(), needed):
        raise Infeasible([])
    if not cover.is_sample:  # even if no two sites overlapped
        apart = cover.settled + np.cumsum(np.append(0, np.sort(cover.weight @ reduced.cover.matrix())[::-1]))
        best.run.bound_value(cover.required.sum() + np.count_nonzero(~meets(apart, needed)))

    def reaches(is_open: Bools) -> bool:
        nonlocal start
        solution = served_near(problem, padded(problem, is_open), needed)
        if enough := bool(meets(near_amount(problem, solution), needed)):
            ladder.fewest, start = min(ladder.fewest, is_open.sum()), is_open
            best.offer(solution)
        return enough

    def decide(limit: float, seconds: float) -> bool | None:
        def take(is_open: Bools) -> None:
            if meets(search.value, needed):
                reaches(is_open)

        with run.part(seconds, 0.0) as part:
            search = MaxCoverSearch(cover, int(limit), part, take, needed=needed)
            search.solve(start)
        if meets(search.bound, needed):
            return ladder.high <= limit or None
        best.run.bound_value(limit + 1)
        if limit >= problem.sites.max_sites:
            raise Infeasible([])
        return False

    most = max(1, int(ladder.low))
    while not (start.any() and reaches(start | cover.required)) and most < 2 * len(reduced.sites) + 2:
        start = reduced.lifted(greedy(reduced.cover, cover.weight, reduced.carried(start), most).is_open)
        most += 1 + most // 4
    if ladder.fewest < math.inf or reaches(start | cover.required):
        with run.part(Tuning.relaxation_seconds if cover.is_sample else math.inf) as clock:
            bisect(ladder, decide, clock)
