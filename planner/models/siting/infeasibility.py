"""Why a client cannot be served, in a user's words."""

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.domain.errors import Infeasible, InputError, Notice, error
from planner.domain.scenario import Scenario
from planner.domain.wording import counted, listing, number
from planner.geo.distances import StraightDistances
from planner.models.siting.checking import fits
from planner.models.siting.pairs import Pairs, rule_pairs
from planner.models.siting.sites import Sites

_MOST_NAMED = 50


def require_single_pins(scenario: Scenario) -> None:
    _, clients, rows = rule_pairs(scenario, "pin")
    for client in np.flatnonzero(np.bincount(clients) > 1)[:1]:
        twice = rows[clients == client]
        text = (
            f"{scenario['rules'].where(twice[1])}: client {scenario.clients.label(client)} is pinned to "
            f"{len(twice)} sites, but a pinned client gets all of its demand from one. Keep one pin."
        )
        raise InputError(error(text, "rules", twice, "client"))


def usable_pins(scenario: Scenario, pairs: Pairs, active: Bools) -> tuple[Ints, Ints]:
    """The site and client of each pin on an `active` client. Raises Infeasible if one cannot be kept."""
    sites, clients, rows = rule_pairs(scenario, "pin")
    sites, clients, rows = (values[active[clients]] for values in (sites, clients, rows))
    if not len(rows):
        return sites, clients
    distance = pairs.distances.between(sites, clients)
    excluded = scenario.candidates["status"][sites] == "excluded"
    faults = []
    for k in np.flatnonzero(excluded | np.isinf(pairs.freight(sites, clients, distance)))[:_MOST_NAMED]:
        if excluded[k]:
            cause = "which is excluded"
        elif np.isinf(distance[k]) or distance[k] <= pairs.max_distance:
            cause = "from which there is no way to it"
        else:
            cause = f"which is {_too_far(scenario, distance[k])}"
        client, site = scenario.clients.label(clients[k]), scenario.candidates.label(sites[k])
        text = (
            f"Client {client} is pinned to {site}, {cause}. Remove the pin, or change what stands against it."
        )
        faults.append(error(text, "rules", [rows[k]]))
    if faults:
        raise Infeasible(faults)
    return sites, clients


def require_reach(scenario: Scenario, sites: Sites, pairs: Pairs, clients: Ints) -> None:
    """Raises Infeasible unless each of `clients` has a site that may serve it."""
    if not len(clients):
        return
    if not len(sites.usable):
        text = f"Every site is excluded, but {counted(len(clients), 'client')} must be served. Allow a site."
        raise Infeasible(error(text, "sites", range(len(sites)), "status"))
    if sites.max_sites == 0:
        text = f"max_sites is 0, but {counted(len(clients), 'client')} must be served. Raise it."
        raise Infeasible(error(text, "settings", column="max_sites"))
    lost, doubtful = np.zeros(len(clients), dtype=bool), pairs.ruled[clients]
    if not isinstance(pairs.distances, StraightDistances):
        doubtful[:] = True
    elif pairs.max_distance < np.inf:
        lost = np.isinf(pairs.transport(pairs.distances.nearest(1, sites.usable, clients)[1][:, 0]))
    if doubtful.any():
        lost[doubtful] = np.isinf(pairs.cheapest(1, sites.usable, clients[doubtful])[1][:, 0])
    if lost.any():
        rows = clients[lost]
        faults = [_out_of_reach(scenario, sites, pairs, row) for row in rows[:_MOST_NAMED].tolist()]
        if len(rest := rows[_MOST_NAMED:]):
            faults.append(error(f"No site can serve {counted(len(rest), 'more client')}.", "clients", rest))
        raise Infeasible(faults)


def require_total_capacity(sites: Sites, room: Floats, needed: float, other_way: str = "") -> None:
    """Raises Infeasible unless as many sites as may open hold what is `needed`. `room` is that of each."""
    optional = np.sort(room[~sites.required])[::-1][: sites.max_sites - sites.required.sum()]
    if not fits(np.array(needed), total := room[sites.required].sum() + optional.sum()):
        limited = sites.max_sites < len(sites.usable)
        who = f"With max_sites {sites.max_sites:,}, the sites" if limited else "The sites"
        ways_out = [*["raise max_sites"] * limited, "add capacity", *[other_way] * bool(other_way)]
        text = (
            f"{who} have a capacity of at most {number(total)}, but a demand of {number(needed)} must be "
            f"served. {listing(ways_out, last='or').capitalize()}."
        )
        raise Infeasible(error(text, "sites", sites.usable, "capacity"))


def _out_of_reach(scenario: Scenario, sites: Sites, pairs: Pairs, client: int) -> Notice:
    nearest, distance = pairs.distances.nearest(1, sites.usable, np.array([client]))
    if pairs.rated and not np.isfinite(pairs.max_distance) and not len(scenario["rules"]):
        cause = "it has no lane from a site that can open. Add one in rates"
    elif np.isinf(distance[0, 0]):
        source = "the links lead to it from" if len(scenario["links"]) else "distances gives it a distance to"
        cause = f"{source} no site that can open. Add what is missing"
    elif np.isinf(pairs.transport(distance[0])[0]):
        site = sites.table.label(nearest[0, 0])
        cause = f"its nearest site, {site}, is {_too_far(scenario, distance[0, 0])}. Raise it, or add a site"
    else:
        cause = "the rules forbid every site that could. Remove a rule"
        cause = (
            "no lane that the limits and rules allow leads to it. Add one in rates" if pairs.rated else cause
        )
    return error(f"No site can serve client {scenario.clients.label(client)}: {cause}.", "clients", [client])


def _too_far(scenario: Scenario, distance: float) -> str:
    length = f"{number(distance)} {scenario.unit('{distance}')}".strip()
    return f"{length} away, and max_distance is {number(scenario.settings.number('max_distance'))}"
