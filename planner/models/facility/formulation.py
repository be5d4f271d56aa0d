"""The strong integer program of facility location (Balinski 1965), on all pairs or on some."""

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.engine.program import Builder
from planner.models.facility.problem import Problem
from planner.models.facility.solution import Solution, charges_of, cost_of
from planner.models.siting.checking import fits
from planner.models.siting.exact import LEEWAY, SitingFormulation, define_cover
from planner.models.siting.rule_rows import (
    define_min_throughput,
    define_option_groups,
    define_service_share,
    within_radius,
)

_NOISE = 1e-9


class Formulation(SitingFormulation[Solution]):
    """`share[k]` is the part of `client[k]` that `site[k]` serves; `missing` is that left unserved.

    `pairs` of a site and a client default to all that are allowed. `counts` fixes the facilities.
    """

    def __init__(
        self, problem: Problem, pairs: tuple[Ints, Ints] | None = None, counts: Ints | None = None
    ) -> None:
        self.problem, self.builder, self.whole = problem, Builder(), not problem.split
        sites, demand, whole = problem.sites, problem.demand, self.whole
        site, client, cost = (
            problem.pairs.allowed(sites.usable, problem.clients)
            if pairs is None
            else (*pairs, problem.pairs.between(*pairs))
        )
        # A pair that can carry only a share lost in the noise would put a huge entry into the matrix.
        kept = fits(demand[client] * (1 if whole else _NOISE), problem.site_capacity[site])
        self.site, self.client, cost = site[kept], client[kept], (cost * demand[client])[kept]
        self.optional = problem.clients[np.isfinite(problem.penalty[problem.clients])]
        variables = self.builder.variables
        self.opened = variables(
            "open",
            len(sites),
            cost=sites.opening_cost * (sites.max_facilities > 0),
            lower=sites.required,
            upper=sites.max_facilities > 0,
            integer=True,
        )
        self.share = variables("share", len(cost), cost=cost, upper=1, integer=whole)
        self.missing = variables(
            "missing", len(self.optional), cost=problem.penalty[self.optional], upper=1, integer=whole
        )
        self._define_demand()
        self._define_capacities()
        self.builder.rows("sites", self.opened.sum(), lower=sites.min_sites, upper=sites.max_sites)
        if problem.has_side_rules:
            self._define_side_rules()
        if counts is not None:
            self.builder.rows("fixed", self.facilities, equal=counts)

    def _define_demand(self) -> None:
        clients = len(self.problem.demand)
        shares = self.share.sum_by(self.client, clients) + self.missing.sum_by(self.optional, clients)
        self.builder.rows("demand", shares[self.problem.clients], equal=1)
        self.builder.rows("only if open", self.share - self.opened[self.site], upper=0)

    def _define_capacities(self) -> None:
        problem, builder, sites = self.problem, self.builder, self.problem.sites
        capacity, total = problem.capacity, problem.demand.sum()
        limited = np.flatnonzero((problem.site_capacity > 0) & (capacity < total))
        modular = limited[sites.max_facilities[limited] > 1]
        most = np.minimum(sites.max_facilities[modular], np.ceil(total / capacity[modular])) - 1
        extra = builder.variables(
            "extra", len(most), cost=sites.opening_cost[modular], upper=most, integer=True
        )
        builder.rows("extra only if open", extra - most * self.opened[modular], upper=0)
        self.facilities = self.opened + extra.sum_by(modular, len(sites))
        # Loads count in facilities, so that HiGHS's absolute tolerance is a relative one.
        load = (self.share * (problem.demand[self.client] / capacity[self.site])).sum_by(
            self.site, len(sites)
        )
        builder.rows(
            "capacity", (load - self.facilities * (1 if problem.split else 1 + LEEWAY))[limited], upper=0
        )

    def _define_side_rules(self) -> None:
        problem, builder, amount = self.problem, self.builder, self.problem.demand[self.client]
        define_option_groups(builder, self.opened, problem.sites.groups)
        load = (self.share * amount).sum_by(self.site, len(problem.sites))
        define_min_throughput(builder, load, self.facilities, problem.min_throughput)
        near = within_radius(problem.scenario, problem.pairs.distances.between(self.site, self.client))
        define_service_share(builder, (self.share * amount)[near], problem.needed_near)

    def add_covers(self, solution: Solution) -> bool:
        for site in (sites := self.overloaded(solution)[: None if self.whole else 0]):
            held = (self.site == site) & np.isin(self.client, solution.client[solution.site == site])
            define_cover(
                self.builder, self.share[held], self.facilities[site : site + 1], solution.counts[site] + 1
            )
        return len(sites) > 0

    def priced(self, solution: Solution) -> tuple[float, Floats]:
        return cost_of(self.problem, solution), charges_of(self.problem, solution)

    def solution(self, values: Floats) -> Solution:
        """The solution that HiGHS's `values` stand for, cleared of its rounding noise."""
        problem, counts = self.problem, self.facilities.of(np.rint(values)).astype(np.int64)
        values = np.where(values > _NOISE, values, 0.0) if problem.split else np.rint(values)
        used = (self.share.of(values) > 0) & (counts[self.site] > 0)
        site, client, share = self.site[used], self.client[used], self.share.of(values)[used]
        unserved = np.bincount(self.optional, self.missing.of(values), len(problem.demand))
        total = np.maximum(np.bincount(client, share, len(unserved)) + unserved, _NOISE)
        amount = share / total[client] * problem.demand[client]
        if problem.split:  # the errors of a site's row and of its clients' rows may add up
            load, room = np.bincount(site, amount, len(counts))[site], problem.capacity[site] * counts[site]
            amount *= np.where(~fits(load, room) & fits(load, room * (1 + 10 * _NOISE)), room / load, 1.0)
        return Solution(counts, site, client, amount, unserved / total * problem.demand)

    def overloaded(self, solution: Solution) -> Ints:
        opened = np.flatnonzero(solution.counts)
        return opened[~fits(solution.loads[opened], self.problem.capacity[opened] * solution.counts[opened])]
