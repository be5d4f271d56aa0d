"""A fault-tolerant scenario as arrays, and the reasons for which it plainly has no plan."""

from dataclasses import dataclass

import numpy as np

from planner.domain.arrays import Ints
from planner.domain.errors import Infeasible, Notice, error
from planner.domain.wording import counted, number
from planner.geo.resolved import Resolved
from planner.models.siting.infeasibility import usable_pins
from planner.models.siting.pairs import Pairs, rule_pairs
from planner.models.siting.sites import SitingProblem, sites_of

_MOST_NAMED = 50


@dataclass(frozen=True, eq=False)
class Problem(SitingProblem):
    """`clients` has those with the most connections first."""

    connections: Ints
    most: Ints
    """The most facilities that are allowed and could be of use at each site."""
    pinned_site: Ints
    pinned_client: Ints

    @property
    def limited(self) -> bool:
        """Whether a limit on the number of sites can bind."""
        sites = self.sites
        return sites.min_sites > sites.required.sum() or sites.max_sites < len(sites.usable)


def build(resolved: Resolved) -> Problem:
    scenario = resolved.scenario
    demand, connections = (
        np.array(scenario.clients["demand"]),
        scenario.clients["connections"].astype(np.int64),
    )
    pairs, clients = Pairs(resolved), np.flatnonzero(demand > 0)
    clients = clients[np.argsort(-connections[clients], kind="stable")]
    pinned_site, pinned_client = usable_pins(scenario, pairs, demand > 0)
    sites = sites_of(scenario, pinned_site)
    most = np.minimum(sites.max_facilities, connections[clients].max(initial=1)).astype(np.int64)
    problem = Problem(scenario, sites, pairs, demand, clients, connections, most, pinned_site, pinned_client)
    _require_room_for_pins(problem)
    _require_enough_facilities(problem)
    return problem


def too_few_sites(problem: Problem) -> Infeasible:
    """For a method that has proved that there is no plan, which after `build` only max_sites can cause."""
    text = (
        f"No choice of {counted(problem.sites.max_sites, 'site')} gives every client its connections. "
        "Raise max_sites, or let clients reach more sites."
    )
    return Infeasible(error(text, "settings", column="max_sites"))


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
