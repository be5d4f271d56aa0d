"""Keeps the candidate lists of the last few plans, so that a solve after an edit lists only what changed."""

import threading
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from planner.domain.arrays import Bools, Ints
from planner.domain.plan import Plan
from planner.domain.table import Table
from planner.models.facility.problem import Problem
from planner.models.facility.uncapacitated.listed_task import Earlier, ListedTask

_MOST_KEPT = 3
_MOST_OLDER_ENTRIES = 3_000_000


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
    changes = problem.pairs.changes_since(before.pairs)
    if changes.touched_clients.all():
        return None
    site_now = _rows_now(changes.old_site, changes.touched_sites, len(before.sites))
    client_now = _rows_now(changes.old_client, changes.touched_clients, len(before.demand))
    same = before.sites.max_facilities > 0
    demand = problem.demand[client_now]
    active = (demand > 0) & (before.demand > 0)
    scale = np.divide(changes.factor * demand, before.demand, out=np.ones(len(demand)), where=active)
    in_scale = active & (before.penalty * scale == problem.penalty[client_now])
    return Earlier(memory.listed, np.where(same, site_now, -1), np.where(in_scale, client_now, -1), scale)


def _rows_now(old_row: Ints, touched: Bools, count: int) -> Ints:
    """For each of the `count` rows before the edit, its row now; −1 if it has gone or is touched."""
    rows = np.full(count, -1)
    rows[old_row[~touched]] = np.flatnonzero(~touched)
    return rows
