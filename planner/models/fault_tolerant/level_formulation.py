"""The program with a variable for each pair and level of choice (Snyder and Daskin 2005), and capacities."""

from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.engine.program import Builder
from planner.models.fault_tolerant.formulation import define_site_limits
from planner.models.fault_tolerant.instance import Placement, at_all_sites
from planner.models.fault_tolerant.problem import Problem
from planner.models.fault_tolerant.shares import levels
from planner.models.fault_tolerant.solution import Solution, charges_of, connect, cost_of, overloaded
from planner.models.siting.checking import fits, looked_up
from planner.models.siting.exact import LEEWAY, SitingFormulation, define_cover


class Options(NamedTuple):
    """A slot is one level of one client. An option fills a slot from an entry of the client's list."""

    needed: Ints
    outside: Floats
    """For each slot, the least that a site beyond the list costs; infinity if the list is whole."""
    owner: Ints
    entry: Ints
    """For each option, in ascending order."""
    slot: Ints
    site: Ints
    cost: Floats
    load: Floats
    """The client's demand for a first choice, else 0."""


def options_of(problem: Problem, lists: Placement) -> Options:
    """`lists` has each client once, and is whole for those that have pins."""
    owner, needed, weight = levels(lists.needed, problem.chance)
    usable, client = problem.sites.usable, lists.clients()
    first_slot, counts = np.searchsorted(owner, client), np.bincount(owner)[client]
    entry = np.repeat(np.arange(len(client)), counts)
    slot = first_slot[entry] + np.arange(len(entry)) - (np.cumsum(counts) - counts)[entry]
    load = problem.demand[problem.clients][owner] * (np.diff(owner, prepend=-1) != 0)
    site = lists.site[entry].astype(np.int64)
    cost = weight[slot] * lists.cost[entry] + load[slot] * problem.handling[usable][site]
    beyond = weight * lists.outside[owner] + load * problem.handling[usable].min()
    kept = fits(load[slot], problem.site_capacity[usable][site])
    outside = np.where(lists.cut_short[owner], beyond, np.inf)
    return Options(needed, outside, owner, entry[kept], slot[kept], site[kept], cost[kept], load[slot[kept]])


class LevelFormulation(SitingFormulation[Solution]):
    """On the `kept` options. With `beyond`, a relaxation in which clients may also go beyond their lists."""

    def __init__(
        self, problem: Problem, lists: Placement, options: Options, kept: Bools, beyond: bool = False
    ) -> None:
        self._problem, self.builder = problem, Builder()
        builder, slots = self.builder, len(options.needed)
        entry, slot, cost = options.entry[kept], options.slot[kept], options.cost[kept]
        self._site, self._load = options.site[kept], options.load[kept]
        self._client, self._is_first = options.owner[slot], self._load > 0
        self._facilities = builder.variables(
            "facilities",
            len(lists.most),
            cost=lists.opening,
            lower=lists.least,
            upper=lists.most,
            integer=True,
        )
        self._made = builder.variables(
            "made", len(cost), cost=cost, upper=options.needed[slot], integer=self._is_first
        )
        cut = np.flatnonzero(np.isfinite(options.outside) & beyond)
        self._beyond = builder.variables("beyond", len(cut), cost=options.outside[cut])
        self._outsiders = options.owner[cut]
        self.wanting = np.zeros(0, dtype=np.int64)
        """The clients for which the last solution went beyond their lists."""
        filled = self._made.sum_by(slot, slots) + self._beyond.sum_by(cut, slots)
        builder.rows("needed", filled, equal=options.needed)
        self._define_connections(lists, entry)
        self._define_capacities()

    def _define_connections(self, lists: Placement, entry: Ints) -> None:
        entries, pair = np.unique(entry, return_inverse=True)
        site, client, sites = lists.site[entries].astype(np.int64), lists.clients()[entries], len(lists.most)
        connections = self._made.sum_by(pair, len(entries))
        self.builder.rows("different facilities", connections - self._facilities[site], upper=0)
        pins = np.repeat(np.arange(len(lists.needed)), np.diff(lists.pin_start)) * sites + lists.pin_site
        pin = looked_up(pins, client.astype(np.int64) * sites + site)
        self.builder.rows("pins", connections.sum_by(pin, len(pins)), lower=1)
        define_site_limits(self.builder, lists, self._facilities, connections, site, client)

    def _define_capacities(self) -> None:
        problem, first = self._problem, self._is_first
        capacity, site = problem.capacity[problem.sites.usable], self._site[first]
        # Loads count in facilities, so that HiGHS's absolute tolerance is a relative one.
        load = (self._made[first] * (self._load[first] / capacity[site])).sum_by(site, len(capacity))
        self.builder.rows(
            "capacity", (load - self._facilities * (1 + LEEWAY))[np.isfinite(capacity)], upper=0
        )

    def solution(self, values: Floats) -> Solution | None:
        """None if it goes beyond the lists."""
        problem = self._problem
        self.wanting = np.unique(self._outsiders[self._beyond.of(values) > 1e-7])
        if len(self.wanting):
            return None
        chosen = self._is_first & (self._made.of(values) > 0.5)
        first = np.zeros(len(problem.clients), np.int64)
        first[self._client[chosen]] = problem.sites.usable[self._site[chosen]]
        counts = at_all_sites(problem, np.rint(self._facilities.of(values)).astype(np.int64))
        return connect(problem, counts, None if problem.nearest_first else first)

    def priced(self, solution: Solution) -> tuple[float, Floats]:
        return cost_of(self._problem, solution), charges_of(self._problem, solution)

    def overloaded(self, solution: Solution) -> Ints:
        return overloaded(self._problem, solution)

    def add_covers(self, solution: Solution) -> bool:
        problem = self._problem
        for row in (rows := self.overloaded(solution)):
            site = int(np.searchsorted(problem.sites.usable, row))
            members = problem.position[solution.client[solution.first & (solution.site == row)]]
            cover = self._made[self._is_first & (self._site == site) & np.isin(self._client, members)]
            define_cover(self.builder, cover, self._facilities[site : site + 1], solution.counts[row] + 1)
        return len(rows) > 0
