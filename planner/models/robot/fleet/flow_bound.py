"""A bound for fleets in zones: loads flow from truck to truck, and each kind balances its own runs."""

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.engine.program import Builder, Linear
from planner.engine.run import Run
from planner.models.robot.fleet.work import Task
from planner.models.robot.fleet.work_bound import bound_of, kinds_of, round_trips
from planner.models.robot.tuning import SizeLimits


def flow_bound(task: Task, run: Run) -> float:
    """A multi-commodity flow with a commodity for each drop-off. It ignores waiting, and how the trucks
    reach their work. 0 if it is too large, and infinite if the work cannot fit the longest durations."""
    work, unit = task.work, float(round_trips(task).max())
    sample, kind, holds = kinds_of(task)
    doors = work.reloads[(holds[:, work.reloads].sum(axis=0) > 1) & work.hand_over]
    goals, goal_of = np.unique(work.target, return_inverse=True)
    size, spots = len(task.spots), len(task.problem.spots)
    # A node is a station, for the loads that go to one drop-off.
    pickups, supply = np.unique(goal_of * size + work.origin, return_counts=True)
    legs = len(sample) * (len(pickups) + len(goals) * len(doors)) * (len(doors) + 1)
    if not task.complete or legs > SizeLimits.flow_variables or not 0 < unit < np.inf:
        return 0.0
    nodes = np.union1d(pickups, np.arange(len(goals))[:, None] * size + doors)
    nodes = nodes[nodes % size != goals[nodes // size]]
    node, slot = np.divmod(np.arange(len(nodes) * (len(doors) + 1)), len(doors) + 1)
    goal, one = np.divmod(nodes[node], size)
    delivers = slot == len(doors)
    other = np.where(delivers, goals[goal], np.append(doors, 0)[slot])
    onward = np.where(delivers, -1, np.searchsorted(nodes, goal * size + other))
    useful = delivers | ((other != one) & (other != goals[goal]))

    builder, done, put_down = Builder(), [], []
    spent = builder.variables("spent", len(work.home), upper=work.limit / unit)
    for number, (k, serves) in enumerate(zip(sample, holds, strict=True)):
        own, rate = np.flatnonzero(useful & serves[one] & serves[other]), work.rate[k] * (not work.soonest)
        length = work.distance[work.access[k], one[own], other[own]]
        tails, heads, lengths = _empty_runs(task, k, np.unique(other[own]), np.unique(one[own]))
        if (legs := legs + len(tails)) > SizeLimits.flow_variables:
            return 0.0
        reloading = work.reload_cost * ~delivers[own] * (not work.soonest)
        loaded = builder.variables(f"loaded {number}", len(own), cost=rate * length + reloading)
        empty = builder.variables(f"empty {number}", len(tails), cost=rate * lengths)
        arriving = loaded.sum_by(task.spots[other[own]], spots) + empty.sum_by(heads, spots)
        leaving = loaded.sum_by(task.spots[one[own]], spots) + empty.sum_by(tails, spots)
        builder.rows(f"balance {number}", arriving - leaving, equal=0)
        pace = 1 / work.speed[k] / unit
        busy = (loaded * (length * pace + work.handling / unit)).sum() + (empty * (lengths * pace)).sum()
        builder.rows(f"time {number}", busy - spent[kind == number].sum(), upper=0)
        done.append(loaded.sum_by(node[own], len(nodes)) - loaded.sum_by(onward[own], len(nodes)))
        put_down.append(loaded[~delivers[own]].sum())
    waiting = np.bincount(np.searchsorted(nodes, pickups), supply, len(nodes))
    builder.rows("every load", _total(done), equal=waiting)
    builder.rows("most reloads", _total(put_down), upper=work.most_reloads)
    finish = builder.variables("finish", 1, cost=unit * work.soonest)
    builder.rows("finish", spent - finish[np.zeros(len(spent), int)], upper=0)
    return bound_of(builder, run)


def _total(parts: list[Linear]) -> Linear:
    return sum(parts[1:], parts[0])


def _empty_runs(task: Task, k: int, ends: Ints, begins: Ints) -> tuple[Ints, Ints, Floats]:
    """From spot to spot: from the `ends` of legs to where they `begin`, or single links if fewer."""
    work, graphs = task.work, task.problem.vehicles.graphs
    if graphs and graphs[work.access[k]].nnz < len(ends) * len(begins):
        links = graphs[work.access[k]].tocoo()
        return links.row, links.col, links.data
    one, other = np.repeat(ends, len(begins)), np.tile(begins, len(ends))
    return task.spots[one], task.spots[other], work.distance[work.access[k], one, other]
