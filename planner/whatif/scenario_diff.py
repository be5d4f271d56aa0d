"""Matches the sites and clients of a facility problem with those it had before an edit."""

from dataclasses import dataclass

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.domain.scenario import Scenario
from planner.domain.schema import POSITION_COLUMNS
from planner.domain.table import Table
from planner.models.facility.problem import Problem

_MOST_CELLS = 2_000_000
_SETTINGS_OF_PAIRS = ("transport_rate", "detour_factor", "squared", "max_distance", "measure", "snap")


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
    old, new = before.scenario, after.scenario
    old_site, sites = _matched(old.candidates, new.candidates, ("handling_cost", *POSITION_COLUMNS))
    old_client, clients = _matched(old.clients, new.clients, ("demand", "penalty", *POSITION_COLUMNS))
    kept = old_site >= 0
    sites[kept] |= (before.sites.max_facilities[old_site[kept]] == 0) & (after.sites.max_facilities[kept] > 0)
    for name in ("distances", "rules"):
        rows = new.clients.rows_of(_clients_of_changed_rows(old[name], new[name]))
        clients[rows[rows >= 0]] = True
    if _all_distances_may_differ(old, new):
        clients[:] = True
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


def _matched(old: Table, new: Table, columns: tuple[str, ...]) -> tuple[Ints, Bools]:
    """The old row of each new one, and whether it is new or differs in these columns."""
    rows = np.arange(len(new)) if new.ids is old.ids else old.rows_of(new.ids)
    differs = rows < 0
    for column in columns if len(old) else ():
        was, now = old[column][rows], new[column]
        differs |= (was != now) & ~(np.isnan(was) & np.isnan(now))
    return rows, differs


def _clients_of_changed_rows(old: Table, new: Table) -> set[str]:
    if old.same_as(new):
        return set()
    value = "distance" if old.name == "distances" else "rule"
    if all(np.array_equal(old.raw(key), new.raw(key)) for key in ("site", "client")):
        return set(new.raw("client")[old[value] != new[value]])
    was, now = (set(zip(t.raw("client"), t.raw("site"), t[value].tolist(), strict=True)) for t in (old, new))
    return {row[0] for row in was ^ now}


def _all_distances_may_differ(old: Scenario, new: Scenario) -> bool:
    if any(old.settings[key] != new.settings[key] for key in _SETTINGS_OF_PAIRS):
        return True
    if len(old["links"]) or len(new["links"]):
        same = all(old[name].same_as(new[name]) for name in ("links", "junctions"))
        return not (same and all(_same_places(old[name], new[name]) for name in ("sites", "clients")))
    if bool(len(old["distances"])) != bool(len(new["distances"])):
        return True
    # A place without a position borrows its twin's, which may have moved.
    return not len(new["distances"]) and any(
        np.isnan(t.positions()).any() for t in (new.candidates, new.clients)
    )


def _same_places(old: Table, new: Table) -> bool:
    return np.array_equal(old.ids, new.ids) and np.array_equal(
        old.positions(), new.positions(), equal_nan=True
    )
