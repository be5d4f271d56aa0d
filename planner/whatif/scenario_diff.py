"""Matches the sites and clients of a problem with those it had before an edit."""

from dataclasses import dataclass

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.whatif.location_problem import Problem

_MOST_CELLS = 2_000_000


@dataclass(frozen=True, eq=False)
class Edit:
    """Arrays have an entry for each site or client after the edit."""

    before: Problem
    after: Problem
    old_site: Ints
    """Its row before the edit, or −1."""
    old_client: Ints
    touched_sites: Bools
    touched_clients: Bools
    """A pair costs what it did unless its site or its client is touched. New ones are."""


def edit_between(before: Problem, after: Problem) -> Edit:
    old_site, old_client, sites, clients, factor = after.pairs.changes_since(before.pairs)
    sites[~sites] = (before.sites.max_facilities[old_site[~sites]] == 0) & (
        after.sites.max_facilities[~sites] > 0
    )
    for was, now in ((before.demand, after.demand), (before.penalty, after.penalty)):
        clients[~clients] = was[old_client[~clients]] != now[~clients]
    clients |= factor != 1
    return Edit(before, after, old_site, old_client, sites, clients)


def serving_costs(problem: Problem, sites: Ints, clients: Ints) -> Floats:
    """The cost of each client's whole demand from each site: nothing if it has none."""
    costs, demand = problem.pairs.block(sites, clients), problem.demand[clients, None]
    return np.multiply(costs, demand, out=np.zeros(costs.shape), where=demand > 0)


def greatest_saving(edit: Edit) -> float:
    """The most by which the edit can have lowered the best cost: negative if it must have raised it.

    Any plan for `after`, less its new clients, is a plan for `before` that costs at most this much more.
    Infinity if the edit allows plans that `before` did not, as a new site does.
    """
    before, after = edit.before, edit.after
    sites = after.sites.usable
    if not _only_tightened(edit):
        return np.inf
    cheaper = np.maximum(before.sites.opening_cost[edit.old_site[sites]] - after.sites.opening_cost[sites], 0)
    most = np.where(after.capacity[sites] < after.demand.sum(), after.sites.max_facilities[sites], 1)
    saving = float(cheaper[cheaper > 0] @ most[cheaper > 0])

    new, moved_sites = edit.old_client < 0, sites[edit.touched_sites[sites]]
    touched, others = np.flatnonzero(edit.touched_clients & ~new), np.flatnonzero(~edit.touched_clients)
    if edit.touched_clients.sum() * len(sites) + len(others) * len(moved_sites) > _MOST_CELLS:
        return np.inf
    saving += _greatest_drops(edit, sites, touched).sum()
    saving += np.maximum(_greatest_drops(edit, moved_sites, others), 0).sum() if len(moved_sites) else 0.0
    cheapest = serving_costs(after, sites, np.flatnonzero(new)).min(axis=1, initial=np.inf)
    return saving - float(np.minimum(cheapest, after.penalty[new]).sum())


def _greatest_drops(edit: Edit, sites: Ints, clients: Ints) -> Floats:
    """For each client, the most that one of its options has become cheaper, going unserved included."""
    before, after, old = edit.before, edit.after, edit.old_client[clients]
    was = np.column_stack([serving_costs(before, edit.old_site[sites], old), before.penalty[old]])
    now = np.column_stack([serving_costs(after, sites, clients), after.penalty[clients]])
    return np.subtract(was, now, out=np.full(now.shape, -np.inf), where=np.isfinite(now)).max(axis=1)


def _only_tightened(edit: Edit) -> bool:
    before, after = edit.before, edit.after
    usable, kept = after.sites.usable, edit.old_client >= 0
    old_sites, old_clients = edit.old_site[usable], edit.old_client[kept]
    return bool(
        (old_sites >= 0).all()
        and np.isin(before.clients, old_clients[after.demand[kept] > 0]).all()
        and (after.sites.max_facilities[usable] <= before.sites.max_facilities[old_sites]).all()
        and np.isin(np.flatnonzero(before.sites.required), edit.old_site[after.sites.required]).all()
        and before.sites.min_sites <= after.sites.min_sites
        and before.sites.max_sites >= after.sites.max_sites
        and (
            not before.capacitated
            or (
                (after.capacity[usable] <= before.capacity[old_sites]).all()
                and (after.demand[kept] >= before.demand[old_clients]).all()
                and after.split <= before.split
                and before.scenario["rules"].same_as(after.scenario["rules"])
            )
        )
    )
