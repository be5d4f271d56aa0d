"""A bound on a fleet's cost or finishing time, at any size.

The duals of the cheapest empty runs charge each load a share of them, and each truck for leaving and
reaching its start. No tour is shorter than its charges. A linear program then shares the loads out.
"""

import math
from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.engine.highs import ProgramRefused, solve_program
from planner.engine.program import Builder
from planner.engine.run import Run
from planner.models.robot.fleet.work import Task, Work
from planner.models.robot.min_cost_flow import transport_duals
from planner.models.robot.tuning import SizeLimits

_MARGIN = 1 - 1e-7
"""Allows for the tolerances of the linear program."""


class Charges(NamedTuple):
    """No empty run from a drop-off to a pickup is shorter than `leaving` + `arriving`, by station."""

    leaving: Floats
    arriving: Floats
    setting_out: Floats
    """For each truck that works, what its first and last runs add."""


def no_charges(work: Work) -> Charges:
    return Charges(np.zeros(len(work.shortest)), np.zeros(len(work.shortest)), np.zeros(len(work.home)))


def charges_of(work: Work, working: Ints, run: Run) -> Charges:
    """They hold for every plan, and fit best where just the `working` trucks leave their starts."""
    (drop_offs, supply), (pickups, demand) = (
        np.unique(ends, return_counts=True) for ends in (work.target, work.origin)
    )
    if len(drop_offs) * len(pickups) > SizeLimits.balanced_pairs:
        return no_charges(work)
    # A truck that takes loads over need not begin at a pickup.
    homes, trucks = np.unique(work.home[working[: 0 if work.hand_over else None]], return_counts=True)
    table = work.shortest[np.ix_(np.append(drop_offs, homes), np.append(pickups, homes))]
    far = 2 * table[np.isfinite(table)].max(initial=0.0)
    table[len(drop_offs) :, len(pickups) :] = far
    np.minimum(table, far, out=table)
    duals = transport_duals(table, np.append(supply, trucks), np.append(demand, trucks), run)
    if duals is None:
        return no_charges(work)
    arriving = np.full(len(work.shortest), np.inf)
    for station, dual in zip(drop_offs, duals, strict=False):
        np.minimum(arriving, np.minimum(work.shortest[station], far) - dual, out=arriving)
    leaving = -arriving
    if work.hand_over:
        return Charges(leaving, arriving, np.zeros(len(work.home)))
    leaving[drop_offs] = duals[: len(drop_offs)]
    arriving[pickups] = (table - duals[:, None]).min(axis=0)[: len(pickups)]
    access, home = work.access[:, None], work.home[:, None]
    out = (work.distance[access, home, pickups] - arriving[pickups]).min(axis=1)
    back = (work.distance[access, drop_offs, home] - leaving[drop_offs]).min(axis=1)
    return Charges(leaving, arriving, np.where(np.isfinite(out + back), out + back, 0.0))


def round_trips(task: Task) -> Floats:
    """For each load, the soonest that it can be delivered and its truck be back; infinite if too late."""
    work, access, home = task.work, task.work.access[:, None], task.work.home[:, None]
    out = work.distance[access, home, work.origin] / work.speed[:, None]
    back = work.distance[access, work.target, home] / work.speed[:, None]
    alone = out + work.distance[access, work.origin, work.target] / work.speed[:, None] + work.handling + back
    soonest = np.where(alone <= work.limit[:, None], alone, np.inf).min(axis=0)
    if not work.hand_over:
        return soonest
    relayed = out.min(axis=0) + work.shortest[work.origin, work.target] / work.speed.max() + back.min(axis=0)
    relayed += work.handling * (1 + np.maximum(1, task.hand_overs))
    return np.minimum(soonest, np.where(relayed <= work.limit.max(), relayed, np.inf))


def loaded_bound(work: Work) -> float:
    """At once: as if no truck ever ran empty."""
    loaded = work.shortest[work.origin, work.target].sum()
    return float(loaded / work.speed.sum() if work.soonest else loaded * work.rate.min()) * _MARGIN


def kinds_of(task: Task) -> tuple[Ints, Ints, Bools]:
    """A truck of each kind, the kind of each truck, and the stations that each kind serves."""
    work, territories = task.work, task.territories
    traits = np.column_stack([territories.of_truck, work.speed, work.rate * (not work.soonest)])
    _, sample, kind = np.unique(traits, axis=0, return_index=True, return_inverse=True)
    return sample, kind, territories.holds[:, task.spots][territories.of_truck[sample]]


def work_bound(task: Task, run: Run, charges: Charges) -> float:
    """Infinite if the work cannot fit the longest durations."""
    work, slowest = task.work, float(round_trips(task).max())
    if slowest in (0.0, math.inf):
        return slowest
    sample, kind, holds = kinds_of(task)
    _, load, count = np.unique(
        work.origin * len(task.spots) + work.target, return_index=True, return_counts=True
    )
    origin, target, kinds = work.origin[load], work.target[load], len(sample)
    # Times are in units of the slowest load's, so that the program's tolerances mean the same at any size.
    pace, handling = 1 / work.speed / slowest, work.handling / slowest
    rate, reload_cost = work.rate * (not work.soonest), work.reload_cost * (not work.soonest)
    share = charges.arriving[origin] + charges.leaving[target]
    by, job = np.nonzero(holds[:, origin] & holds[:, target])
    length = work.distance[work.access[sample[by]], origin[job], target[job]] + share[job]

    builder = Builder()
    carried = builder.variables("carried", len(job), cost=rate[sample[by]] * length)
    done = carried.sum_by(job, len(load))
    busy = (carried * (length * pace[sample[by]] + handling)).sum_by(by, kinds)
    if work.hand_over:
        reloads = np.maximum(1, task.hand_overs[load])
        relayed = builder.variables("relayed", len(load), cost=reload_cost * reloads)
        driven = builder.variables("driven in relays", kinds, cost=rate[sample] / pace[sample])
        handled = builder.variables("handled in relays", kinds)
        way = (work.shortest[origin, target] + share) * pace.min()
        builder.rows("drive", (driven * (pace.min() / pace[sample])).sum() - (relayed * way).sum(), lower=0)
        builder.rows("handle", handled.sum() - (relayed * (handling * (1 + reloads))).sum(), lower=0)
        builder.rows("most reloads", (relayed * reloads).sum(), upper=work.most_reloads)
        done, busy = done + relayed, busy + driven + handled
    builder.rows("every load", done, equal=count)

    setting_out, limit, trucks = charges.setting_out * pace, work.limit / slowest, len(work.home)
    spent = builder.variables("spent", trucks, lower=-np.inf, upper=np.maximum(0, limit - setting_out))
    builder.rows("time", busy - spent.sum_by(kind, kinds), upper=0)
    if work.soonest:
        finish = builder.variables("finish", 1, cost=slowest, lower=1)
        builder.rows("finish", spent - finish[np.zeros(trucks, int)], upper=-np.minimum(setting_out, 1))
    else:
        works = builder.variables("works", trucks, cost=rate * charges.setting_out, upper=1)
        timed = np.flatnonzero(np.isfinite(limit))
        builder.rows("shift", spent[timed] - works[timed] * (limit - setting_out)[timed], upper=0)
        builder.rows("someone works", works.sum(), lower=1)
    return bound_of(builder, run)


def bound_of(builder: Builder, run: Run) -> float:
    try:
        found = solve_program(builder.program(), run)
    except ProgramRefused:
        return 0.0
    return math.inf if found.status == "infeasible" else max(0.0, found.bound * _MARGIN)
