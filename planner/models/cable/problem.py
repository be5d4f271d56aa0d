"""A cable scenario as arrays, and the reasons for which it has no plan."""

import math
from dataclasses import dataclass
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
from planner.models.siting.sites import labels, sites_of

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
    """The links, both ways. Without any, lanes run straight."""
    part: Ints
    """For each place, which connected part of the links it lies in."""
    client_rows: Ints
    client_places: Ints
    demand: Floats
    """In grains."""
    grains_per_unit: float
    trucks: Trucks
    """In grains."""
    site_rows: Ints
    site_places: Ints
    opening_cost: Floats
    required: Bools
    max_sites: int
    split: bool

    @property
    def size(self) -> int:
        return len(self.places)

    @property
    def limited(self) -> bool:
        return self.max_sites < len(self.site_rows)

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
        """Of the lanes between these places, which must exist."""
        if not len(tails):
            return np.zeros(0)
        return self.places.straight(tails, heads) if self.roads is None else self.roads[tails, heads]


def build(resolved: Resolved) -> Problem:
    scenario = resolved.scenario
    places, sites = resolved.places, sites_of(scenario.with_settings(min_sites=None))
    if len(scenario["links"]):
        roads = resolved.network.graph()
        part = connected_components(roads, directed=False)[1]
    else:
        places.require_positions(np.arange(len(places)), "Enter lat and lon or x and y, or add links.")
        roads, part = None, np.zeros(len(places), dtype=np.int64)
    rows = np.flatnonzero(scenario.clients["demand"] > 0)
    demand = scenario.clients["demand"][rows]
    total = float(demand.sum())
    grains = 10.0 ** min(280, math.floor(math.log10(_MOST_GRAINS) - math.log10(total or 1)))
    problem = Problem(
        scenario,
        places,
        roads,
        part,
        rows,
        places.of["clients"][rows],
        np.maximum(np.floor(demand * grains + 0.05), 1),
        grains,
        _trucks(scenario, total, grains),
        sites.usable,
        places.of["sites"][sites.usable],
        sites.opening_cost[sites.usable],
        sites.required[sites.usable],
        sites.max_sites,
        scenario.settings.flag("split_demand"),
    )
    _require_sites_in_reach(problem)
    return problem


def _trucks(scenario: Scenario, total: float, grains: float) -> Trucks:
    table = scenario["trucks"]
    capacity = table["capacity"]
    for row in np.flatnonzero(capacity * _MOST_TRUCKS < total)[:1]:
        text = (
            f"{table.where(row)}: with a capacity of {number(capacity[row])}, the demand of {number(total)} "
            f"fills more than {number(_MOST_TRUCKS)} trucks. Give capacity and demand in the same unit."
        )
        raise InputError(error(text, "trucks", [row], "capacity"))
    return Trucks(
        np.where(capacity < total, np.ceil(np.minimum(capacity, total) * grains - 0.05), np.inf),
        np.array(table["cost_per_distance"]),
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
