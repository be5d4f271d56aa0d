"""A cable scenario as arrays."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from planner.domain.arrays import Bools, Floats, Ints
from planner.domain.errors import Infeasible, InputError, error
from planner.domain.scenario import Scenario
from planner.domain.wording import counted, number
from planner.geo.places import Places
from planner.geo.resolved import Resolved
from planner.models.cable.truck_mix import TruckMix, Trucks
from planner.models.siting.infeasibility import require_total_capacity
from planner.models.siting.pairs import rule_pairs
from planner.models.siting.sites import Sites, labels, sites_of

_MOST_GRAINS = 1e14
_MOST_TRUCKS = 1e7


@dataclass(frozen=True, eq=False)
class Problem:
    """Clients are those with a demand, and sites those that may open; both are numbered afresh.

    Methods count amounts in grains, a power of ten so fine that amounts are whole numbers. Sums are then
    exact, and no rounding error ever hires a truck.
    """

    scenario: Scenario
    places: Places
    roads: csr_array | None
    """The links, in the directions that they allow. Without any, lanes run straight."""
    two_way_roads: csr_array | None
    """The same object, unless a link is one-way."""
    part: Ints
    """For each place, which connected part of the links it lies in."""
    client_rows: Ints
    client_places: Ints
    demand: Floats
    """In grains."""
    grains_per_unit: float
    trucks: Trucks
    """In grains. One stands for a truck in each of the `deliveries`."""
    deliveries: int
    site_rows: Ints
    site_places: Ints
    opening_cost: Floats
    site_capacity: Floats
    """In grains; infinity where it holds all demand."""
    handling: Floats
    """For a grain."""
    required: Bools
    rule_of: Ints
    """Each client's row of `allowed`."""
    allowed: Bools
    """Which sites may supply a client. The first row allows all."""
    min_sites: int
    """0 if the required sites are enough."""
    max_sites: int
    split: bool

    @property
    def size(self) -> int:
        return len(self.places)

    @property
    def limited(self) -> bool:
        return self.max_sites < len(self.site_rows)

    @property
    def one_way(self) -> bool:
        return self.roads is not self.two_way_roads

    @cached_property
    def sites_alike(self) -> bool:
        """Whether it is all the same from which open site a load comes."""
        return not (np.isfinite(self.site_capacity).any() or self.handling.any() or self.rule_of.any())

    @property
    def classic(self) -> bool:
        """Whether it is the papers' problem."""
        return self.sites_alike and not self.one_way and not self.min_sites

    @cached_property
    def relaxed(self) -> "Problem":
        """The papers' problem: without the rules that they do not know. Its bounds hold for this one."""
        if self.classic:
            return self
        return replace(
            self,
            roads=self.two_way_roads,
            site_capacity=np.full(len(self.site_rows), np.inf),
            handling=np.zeros(len(self.site_rows)),
            rule_of=np.zeros_like(self.rule_of),
            min_sites=0,
        )

    @property
    def required_cost(self) -> float:
        return float(self.opening_cost[self.required].sum())

    @cached_property
    def avoidable_cost(self) -> Floats:
        """The opening costs that a plan can choose to pay."""
        return np.where(self.required, 0.0, self.opening_cost)

    @cached_property
    def site_at(self) -> Ints:
        """The site at each place, or −1."""
        sites = np.full(self.size, -1)
        sites[self.site_places] = np.arange(len(self.site_places))
        return sites

    @cached_property
    def truck_mix(self) -> TruckMix:
        return TruckMix(self.trucks, max(1.0, self.demand.sum() * 1.001))

    def lengths(self, tails: Ints, heads: Ints) -> Floats:
        """Of the lanes between these places; infinity where no link leads that way."""
        if not len(tails):
            return np.zeros(0)
        if self.roads is None:
            return self.places.straight(tails, heads)
        return np.where(self._linked[tails, heads], self.roads[tails, heads], np.inf)

    @cached_property
    def _linked(self) -> csr_array:
        roads = self.roads
        assert roads is not None
        return csr_array((np.ones(roads.nnz, dtype=bool), roads.indices, roads.indptr), roads.shape)


def build(resolved: Resolved) -> Problem:
    scenario = resolved.scenario
    places, sites = resolved.places, sites_of(scenario, _pinned_sites(scenario))
    if len(scenario["links"]):
        roads = two_way = resolved.network.graph()
        if resolved.network.one_way.any():
            roads = resolved.network.graph(obey_one_way=True)
        part = connected_components(roads, directed=False)[1]
    else:
        places.require_positions(np.arange(len(places)), "Enter lat and lon or x and y, or add links.")
        roads, two_way, part = None, None, np.zeros(len(places), dtype=np.int64)
    rows = np.flatnonzero(scenario.clients["demand"] > 0)
    demand = scenario.clients["demand"][rows]
    total = float(demand.sum())
    grains = 10.0 ** min(280, math.floor(math.log10(_MOST_GRAINS) - math.log10(total or 1)))
    deliveries = int(scenario.settings.number("deliveries"))
    problem = Problem(
        scenario,
        places,
        roads,
        two_way,
        part,
        rows,
        places.of["clients"][rows],
        np.maximum(np.floor(demand * grains + 0.05), 1),
        grains,
        _trucks(scenario, total, grains, deliveries),
        deliveries,
        sites.usable,
        places.of["sites"][sites.usable],
        sites.opening_cost[sites.usable],
        _in_grains(sites.table["capacity"][sites.usable], total, grains),
        sites.table["handling_cost"][sites.usable] / grains,
        sites.required[sites.usable],
        *_rules(scenario, sites, rows),
        sites.min_sites if sites.min_sites > sites.required.sum() else 0,
        sites.max_sites,
        scenario.settings.flag("split_demand"),
    )
    _require_sites_in_reach(problem)
    require_total_capacity(sites, np.where(sites.max_facilities > 0, sites.table["capacity"], 0.0), total)
    return problem


def _pinned_sites(scenario: Scenario) -> Ints:
    sites, clients, rows = rule_pairs(scenario, "pin")
    active = scenario.clients["demand"][clients] > 0
    for pin in np.flatnonzero(active & (scenario.candidates["status"][sites] == "excluded"))[:1]:
        client, site = scenario.clients.label(clients[pin]), scenario.candidates.label(sites[pin])
        text = f"Client {client} is pinned to {site}, which is excluded. Remove the pin, or allow the site."
        raise Infeasible(error(text, "rules", [rows[pin]]))
    return sites[active]


def _rules(scenario: Scenario, sites: Sites, client_rows: Ints) -> tuple[Ints, Bools]:
    (pins, pinned, _), (bans, banned, _) = rule_pairs(scenario, "pin"), rule_pairs(scenario, "forbid")
    ruled, rule_of = np.union1d(pinned, banned), np.zeros(len(scenario.clients), dtype=np.int64)
    rule_of[ruled] = np.arange(1, len(ruled) + 1)
    allowed = np.ones((len(ruled) + 1, len(sites)), dtype=bool)
    allowed[rule_of[pinned]] = False
    allowed[rule_of[pinned], pins] = True
    allowed[rule_of[banned], bans] = False
    return rule_of[client_rows], np.ascontiguousarray(allowed[:, sites.usable])


def _in_grains(capacity: Floats, total: float, grains: float) -> Floats:
    return np.where(capacity < total, np.ceil(np.minimum(capacity, total) * grains - 0.05), np.inf)


def _trucks(scenario: Scenario, total: float, grains: float, deliveries: int) -> Trucks:
    table = scenario["trucks"]
    capacity = table["capacity"]
    for row in np.flatnonzero(capacity * deliveries * _MOST_TRUCKS < total)[:1]:
        text = (
            f"{table.where(row)}: with a capacity of {number(capacity[row])}, the demand of {number(total)} "
            f"fills more than {number(_MOST_TRUCKS)} trucks. Give capacity and demand in the same unit."
        )
        raise InputError(error(text, "trucks", [row], "capacity"))
    return Trucks(
        _in_grains(capacity * deliveries, total, grains),
        table["cost_per_distance"] * deliveries,
        table["cost_per_unit_distance"] / grains,
    )


def _require_sites_in_reach(problem: Problem) -> None:
    scenario, clients = problem.scenario, counted(len(problem.demand), "client")
    if not len(problem.demand):
        return
    if not len(problem.site_rows):
        text = f"Every site is excluded, but {clients} must be served. Allow a site."
        raise Infeasible(error(text, "sites", range(len(scenario.candidates)), "status"))
    client_parts, site_parts = problem.part[problem.client_places], problem.part[problem.site_places]
    if len(rows := problem.client_rows[~np.isin(client_parts, site_parts)]):
        text = (
            f"No links lead from a site that can open to {counted(len(rows), 'client')}: "
            f"{labels(scenario.clients, rows)}. Add links, or set snap to yes."
        )
        raise Infeasible(error(text, "clients", rows))
    needed = problem.required.sum() + len(np.setdiff1d(client_parts, site_parts[problem.required]))
    if needed > problem.max_sites:
        cause = f"{clients} must be served"
        if problem.max_sites:
            cause = f"the links fall into separate parts, so that {counted(needed, 'site')} must open"
        text = f"max_sites is {problem.max_sites:,}, but {cause}. Raise it."
        raise Infeasible(error(text, "settings", column="max_sites"))
