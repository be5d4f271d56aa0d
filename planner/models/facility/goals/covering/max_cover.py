"""Which sites cover which demand within the radius, with capacities and side rules left aside."""

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.engine.run import Run
from planner.models.facility.goals.covering.cover import reduced
from planner.models.facility.goals.covering.reach import Reach
from planner.models.facility.goals.tuning import Tuning
from planner.models.facility.problem import Problem
from planner.models.siting.pairs import REACH_TOLERANCE


class MaxCover:
    """The choice that is left beside the required sites, which cover `settled`.

    Where the pairs within the radius are too many to hold, it is a sample, and gives no bounds.
    """

    def __init__(self, problem: Problem, run: Run) -> None:
        radius = problem.scenario.settings.number("service_distance") * (1 + REACH_TOLERANCE)
        self.required, self.reach, sites = problem.sites.required, Reach(problem.pairs), problem.sites.usable
        is_settled = self.reach.nearest(np.flatnonzero(self.required), problem.clients)[1] <= radius
        clients = problem.clients[~is_settled]
        self.settled = problem.demand[problem.clients[is_settled]].sum()
        weight, random = problem.demand[clients], np.random.default_rng(run.seed)
        excess = (
            self.reach.share_within(radius, sites, clients)
            * len(sites)
            * len(clients)
            / Tuning.most_cover_pairs
        )
        self.is_sample = excess > 1
        if self.is_sample:
            excess *= Tuning.most_cover_pairs / Tuning.sampled_cover_pairs
            kept = min(len(sites), max(Tuning.sampled_sites, 20 * problem.sites.max_sites))
            chance = np.minimum(weight / weight.mean() * len(sites) / kept / excess, 1)
            sites = np.sort(random.choice(sites, kept, replace=False))
            drawn = random.random(len(weight)) < chance
            clients, weight = clients[drawn], (weight / chance)[drawn]
        near = self.reach.within(radius, sites, clients, run)
        rows = np.flatnonzero(np.diff(near.indptr))
        self.reduced = reduced(near.indptr, near.indices, near.shape[1], rows, all_needed=False)
        self.clients, self.weight = clients[rows], weight[rows]
        self.multipliers: Floats = self.weight / 6

    def covered(self, opened: Ints) -> float:
        start, client = self.reduced.cover[:2]
        is_covered = np.zeros(len(self.weight), dtype=bool)
        for site in opened.tolist():
            is_covered[client[start[site] : start[site + 1]]] = True
        return float(self.settled + self.weight[is_covered].sum())
