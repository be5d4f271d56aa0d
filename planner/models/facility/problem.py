"""A facility scenario as arrays, and the reasons for which it plainly has no plan."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.domain.errors import Infeasible, error
from planner.domain.wording import counted, number
from planner.geo.resolved import Resolved
from planner.models.facility.uncapacitated.task import Task
from planner.models.siting.checking import fits
from planner.models.siting.infeasibility import (
    require_reach,
    require_single_pins,
    require_total_capacity,
    usable_pins,
)
from planner.models.siting.pairs import Pairs
from planner.models.siting.rule_rows import service_share
from planner.models.siting.sites import SitingProblem, labels, sites_of


@dataclass(frozen=True, eq=False)
class Problem(SitingProblem):
    """`pairs` include handling, and let a pinned client use its own site alone."""

    capacity: Floats
    """Of one facility at each site."""
    penalty: Floats
    """For all of a client's demand. Infinity if it must be served, as a pinned client must."""
    split: bool
    min_throughput: Floats
    """Of one facility at each site."""
    needed_near: float = 0.0
    """The demand that must be served within the service radius."""
    stand_in: bool = False
    """Whether it is solved only on the way to another's answer, so that nobody reads its plans or faults."""

    @property
    def has_side_rules(self) -> bool:
        """Whether it has a rule that ties sites or clients together in a way that the kernels do not know."""
        return self.needed_near > 0 or len(self.sites.groups.names) > 0 or bool(self.min_throughput.any())

    @cached_property
    def site_capacity(self) -> Floats:
        """The most that each site can serve, with all the facilities it may hold."""
        most = self.sites.max_facilities
        some = (most > 0) & (self.capacity > 0)
        return np.multiply(self.capacity, most, out=np.zeros(len(most)), where=some)

    @property
    def capacitated(self) -> bool:
        """Whether a capacity can bind."""
        return bool((self.capacity[self.sites.usable] < self.demand.sum()).any())

    @property
    def limits_loads(self) -> bool:
        """Whether a client may have to go elsewhere than to its cheapest open site, for that site's sake."""
        return self.capacitated or bool(self.min_throughput.any())

    @property
    def compulsory(self) -> Ints:
        """The clients that must be served."""
        return self.clients[np.isinf(self.penalty[self.clients])]

    @property
    def task(self) -> Task:
        """The problem with its capacities left aside."""
        sites = self.sites
        return Task(
            self.pairs,
            sites.usable,
            self.clients,
            sites.opening_cost,
            sites.required,
            self.demand,
            self.penalty,
            sites.min_sites,
            sites.max_sites,
        )


def build(resolved: Resolved) -> Problem:
    scenario = resolved.scenario
    table, demand = scenario.candidates, np.array(scenario.clients["demand"])
    require_single_pins(scenario)
    pairs = Pairs(resolved, np.array(table["handling_cost"]), sole_pins=True)
    pinned_sites, pinned_clients = usable_pins(scenario, pairs, demand > 0)
    penalty = np.where(demand > 0, scenario.clients["penalty"], 0.0)
    penalty[demand > 0 if scenario.settings["goal"] == "longest-distance" else pinned_clients] = np.inf
    problem = Problem(
        scenario,
        sites_of(scenario, pinned_sites, grouped=True),
        pairs,
        demand,
        np.flatnonzero(demand > 0),
        np.array(table["capacity"]),
        penalty,
        scenario.settings.flag("split_demand"),
        np.where(table["status"] == "excluded", 0.0, table["min_throughput"]),
        service_share(scenario) * float(demand.sum()),
    )
    require_plausible(problem)
    if problem.capacitated:
        _require_room_for_pins(problem, pinned_sites, pinned_clients)
    return problem


def require_plausible(problem: Problem) -> None:
    """Raises Infeasible for the plain causes, which every method takes to be absent."""
    require_reach(problem.scenario, problem.sites, problem.pairs, problem.compulsory)
    if problem.capacitated:
        needed = problem.demand[problem.compulsory].sum()
        require_total_capacity(problem.sites, problem.site_capacity, needed, "give clients a penalty")
        if not problem.split:
            _require_room_for_largest(problem)


def _require_room_for_pins(problem: Problem, sites: Ints, clients: Ints) -> None:
    room = problem.site_capacity
    load = np.bincount(sites, problem.demand[clients], len(room))
    for site in np.flatnonzero(~fits(load, room))[:1]:
        pinned = labels(problem.scenario.clients, clients[sites == site])
        text = (
            f"Site {problem.sites.table.label(site)} has a capacity of {number(room[site])}, but a demand of "
            f"{number(load[site])} is pinned to it: {pinned}. Remove a pin, or add capacity."
        )
        raise Infeasible(error(text, "sites", [site], "capacity"))


def _require_room_for_largest(problem: Problem) -> None:
    largest, clients = problem.site_capacity.max(), problem.compulsory
    if len(rows := clients[~fits(problem.demand[clients], largest)]):
        text = (
            f"No site has a capacity above {number(largest)}, which is too little for "
            f"{counted(len(rows), 'client')} with a demand of up to {number(problem.demand[rows].max())}: "
            f"{labels(problem.scenario.clients, rows)}. Set split_demand to yes, or add capacity."
        )
        raise Infeasible(error(text, "clients", rows, "demand"))
