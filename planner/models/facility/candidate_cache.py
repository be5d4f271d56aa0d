"""Keeps the candidate lists of the last few plans, so that a solve after an edit lists only what changed."""

import threading
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from planner.domain.arrays import Ints
from planner.domain.plan import Plan
from planner.domain.scenario import Scenario
from planner.domain.schema import PLACE_TABLES
from planner.domain.table import Table
from planner.models.facility.problem import Problem
from planner.models.facility.uncapacitated.listed_task import Earlier, ListedTask
from planner.models.siting.warm_start import rows_now

_MOST_KEPT = 3
_MOST_OLDER_ENTRIES = 3_000_000
_PAIR_SETTINGS = ("max_distance", "squared", "detour_factor", "measure", "snap")


class _Memory(NamedTuple):
    problem: Problem
    listed: ListedTask


# Too large to travel in a plan's hints, so it is looked up by one of them, and goes when the plan goes.
_kept: WeakKeyDictionary[Table, _Memory] = WeakKeyDictionary()
_lock = threading.Lock()


def remember(hint: Table, problem: Problem, listed: ListedTask) -> None:
    with _lock:
        _kept[hint] = _Memory(problem, listed)
        older = list(_kept)[:-1]
        room = _MOST_OLDER_ENTRIES
        for age, key in enumerate(reversed(older), 1):
            room -= len(_kept[key].listed.lists.site)
            if room < 0 or age >= _MOST_KEPT:
                del _kept[key]


def recall(plan: Plan, problem: Problem) -> Earlier | None:
    """The lists behind `plan`, if they are still at hand and the edit left most costs as they were."""
    hint = plan.hints.get("duals")
    with _lock:
        if hint is None or hint not in _kept:
            return None
        memory = _kept[hint] = _kept.pop(hint)
    before = memory.problem
    if not _same_distances(before.scenario, problem.scenario):
        return None
    rate = 1.0
    if before.pairs.rate != problem.pairs.rate:
        if not before.pairs.rate or not problem.pairs.rate or before.pairs.handling.any():
            return None
        rate = problem.pairs.rate / before.pairs.rate
    site_now = _unmoved(before.sites.table, problem.sites.table)
    same = (before.pairs.handling == problem.pairs.handling[site_now]) & (before.sites.max_facilities > 0)
    client_now = _unmoved(before.scenario.clients, problem.scenario.clients)
    demand = problem.demand[client_now]
    active = (demand > 0) & (before.demand > 0)
    scale = np.divide(rate * demand, before.demand, out=np.ones(len(demand)), where=active)
    in_scale = active & (before.penalty * scale == problem.penalty[client_now])
    return Earlier(memory.listed, np.where(same, site_now, -1), np.where(in_scale, client_now, -1), scale)


def _same_distances(before: Scenario, now: Scenario) -> bool:
    """Whether a site and a client that have not moved are as far apart, and as allowed, as they were."""
    if any(before.settings[key] != now.settings[key] for key in _PAIR_SETTINGS):
        return False
    if before.geographic != now.geographic:
        return False
    if not all(before[name].same_as(now[name]) for name in ("distances", "links", "rules")):
        return False
    # Along links, and where a place takes its position from a twin, one move can change other distances.
    placed = not any(np.isnan(table.positions()).any() for table in (now.candidates, now.clients))
    if len(now["links"]) or not (placed or len(now["distances"])):
        return all(
            np.array_equal(_unmoved(before[name], now[name]), np.arange(len(now[name])))
            for name in PLACE_TABLES
        )
    return True


def _unmoved(before: Table, now: Table) -> Ints:
    """For each row of `before`, its row in `now`; −1 if it has gone or moved."""
    if before is now:
        return np.arange(len(now))
    rows = rows_now(now, before.ids)
    if not len(now):
        return rows
    old, new = before.positions(), now.positions()[rows]
    return np.where(((old == new) | (np.isnan(old) & np.isnan(new))).all(axis=1), rows, -1)
