"""A fault-tolerant scenario as arrays, and the reasons for which it plainly has no plan."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.domain.errors import Infeasible, Notice, error
from planner.domain.wording import counted, number
from planner.geo.resolved import Resolved
from planner.models.siting.checking import fits
from planner.models.siting.infeasibility import require_total_capacity, usable_pins
from planner.models.siting.pairs import Pairs, rule_pairs
from planner.models.siting.sites import SitingProblem, labels, sites_of

_MOST_NAMED = 50
_MOST_FACILITIES = 1e15


@dataclass(frozen=True, eq=False)
class Problem(SitingProblem):
    """`clients` has those with the most connections first."""

    connections: Ints
    most: Ints
    """The most facilities that are allowed and could be of use at each site."""
    pinned_site: Ints
    pinned_client: Ints
    chance: float
    """That a facility fails. NaN if every connection is charged in full."""
    capacity: Floats
    """Of one facility; infinity where it cannot bind."""
    handling: Floats

    @property
    def site_capacity(self) -> Floats:
        return np.where(self.most > 0, self.capacity, 0.0) * self.most

    @cached_property
    def nearest_first(self) -> bool:
        """Whether nothing speaks against the nearest facility as a client's first choice."""
        usable = self.sites.usable
        return not (np.isfinite(self.capacity[usable]).any() or self.handling[usable].any())

    @cached_property
    def position(self) -> Ints:
        """Where each row of the scenario's clients stands in `clients`."""
        position = np.zeros(len(self.demand), dtype=np.int64)
        position[self.clients] = np.arange(len(self.clients))
        return position

    @property
    def limited(self) -> bool:
        """Whether a limit on the number of sites can bind."""
        sites = self.sites
        return sites.min_sites > sites.required.sum() or sites.max_sites < len(sites.usable)


def build(resolved: Resolved) -> Problem:
    scenario = resolved.scenario
    demand = np.array(scenario.clients["demand"])
    connections = scenario.clients["connections"].astype(np.int64)
    pairs, clients = Pairs(resolved), np.flatnonzero(demand > 0)
    clients = clients[np.argsort(-connections[clients], kind="stable")]
    pinned_site, pinned_client = usable_pins(scenario, pairs, demand > 0)
    sites = sites_of(scenario, pinned_site)
    capacity = np.where(sites.table["capacity"] < demand.sum(), sites.table["capacity"], np.inf)
    to_hold_all = np.ceil(demand.sum() / np.where(capacity > 0, capacity, np.inf)).clip(max=_MOST_FACILITIES)
    of_use = np.maximum(connections[clients].max(initial=1), to_hold_all)
    problem = Problem(
        *(scenario, sites, pairs, demand, clients, connections),
        most=np.minimum(sites.max_facilities, of_use).astype(np.int64),
        pinned_site=pinned_site,
        pinned_client=pinned_client,
        chance=scenario.settings.number("failure_chance"),
        capacity=capacity,
        handling=np.array(sites.table["handling_cost"]),
    )
    _require_room_for_pins(problem)
    _require_enough_facilities(problem)
    _require_capacity(problem)
    return problem


def no_plan(problem: Problem) -> Infeasible:
    """For a method that has proved that there is none, which after `build` only these limits can cause."""
    if np.isfinite(problem.capacity[problem.sites.usable]).any():
        limited = problem.sites.max_sites < len(problem.sites.usable)
        text = (
            "The clients do not fit into the capacities of the sites that can reach them, as each has one "
            f"first choice for all of its demand. Add capacity{', or raise max_sites' * limited}."
        )
        return Infeasible(error(text, "sites", column="capacity"))
    text = (
        f"No choice of {counted(problem.sites.max_sites, 'site')} gives every client its connections. "
        "Raise max_sites, or let clients reach more sites."
    )
    return Infeasible(error(text, "settings", column="max_sites"))


def _require_capacity(problem: Problem) -> None:
    room, demand = problem.site_capacity, problem.demand
    require_total_capacity(problem.sites, room, demand.sum())
    if len(rows := np.flatnonzero(~fits(demand, room.max(initial=0)))):
        text = (
            f"No site has a capacity above {number(room.max())}, but a first choice takes all of a client's "
            f"demand, up to {number(demand.max())}: {labels(problem.scenario.clients, rows)}. Add capacity."
        )
        raise Infeasible(error(text, "clients", rows, "demand"))


def _require_room_for_pins(problem: Problem) -> None:
    pins = np.bincount(problem.pinned_client, minlength=len(problem.demand))
    for client in np.flatnonzero(pins > problem.connections)[:1]:
        _, clients, rows = rule_pairs(problem.scenario, "pin")
        text = (
            f"Client {problem.scenario.clients.label(client)} is pinned to {pins[client]} sites, but has "
            f"{counted(problem.connections[client], 'connection')}. Remove a pin, or add connections."
        )
        raise Infeasible(error(text, "rules", rows[clients == client], "client"))


def _require_enough_facilities(problem: Problem) -> None:
    sites, clients, needed = problem.sites, problem.clients, problem.connections
    # Most clients are cleared by their few nearest sites; only the rest need a look at all.
    width = min(sites.max_sites, 4)
    found, costs = problem.pairs.cheapest(width, sites.usable, clients)
    doubtful = np.sort(clients[(problem.most[found] * np.isfinite(costs)).sum(axis=1) < needed[clients]])
    faults: list[Notice] = []
    for piece, block in problem.pairs.blocks(sites.usable, doubtful):
        reachable = np.sort(problem.most[sites.usable] * np.isfinite(block), axis=1)[:, ::-1]
        possible, rows = reachable[:, : sites.max_sites].sum(axis=1), doubtful[piece]
        for k in np.flatnonzero(possible < needed[rows])[: _MOST_NAMED - len(faults)]:
            faults.append(_too_many_connections(problem, rows[k], possible[k], reachable[k].sum()))
    if faults:
        raise Infeasible(faults)


def _too_many_connections(problem: Problem, client: int, possible: int, reachable: int) -> Notice:
    if reachable >= problem.connections[client]:
        cause, way_out = f" with max_sites {problem.sites.max_sites:,}", "raise max_sites"
    elif reachable == problem.most.sum():
        cause, way_out = "", "add sites, or let backups share a site (max_facilities)"
    elif np.isfinite(problem.pairs.max_distance):
        cause, way_out = f" within max_distance {number(problem.pairs.max_distance)}", "add sites near it"
    else:
        cause, way_out = " at the sites that can reach it", "let more sites reach it"
    text = (
        f"Client {problem.scenario.clients.label(client)} needs "
        f"{counted(problem.connections[client], 'connection')}, but only "
        f"{counted(possible, 'facility is', 'facilities are')} possible{cause}. "
        f"Lower its connections, or {way_out}."
    )
    return error(text, "clients", [client], "connections")
