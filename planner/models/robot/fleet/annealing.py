"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983) over a fleet's routes.

Lateness is priced, not forbidden. To finish soonest, every truck is due a little before the best plan ends.
"""

import math
import time

import numpy as np

from planner.domain.arrays import Floats, Ints
from planner.engine.chance import pick
from planner.engine.kernel import halted, lean_kernel
from planner.engine.run import Run
from planner.models.robot.fleet.cross_exchange import Neighbours, best_exchange, exchange
from planner.models.robot.fleet.incumbent import FleetIncumbent
from planner.models.robot.fleet.reload_moves import change_reload, relay_anew
from planner.models.robot.fleet.routes import Loads, Routes, copy_changes, measure, replay, routes_of, score
from planner.models.robot.fleet.work import Work
from planner.models.robot.tuning import ANNEALING


def anneal(
    best: FleetIncumbent, carries: Ints, near: Ints, scale: float, steps: int, run: Run, seed: int
) -> Ints:
    """Cools once, in `steps` moves or the time left. `scale` is a typical change of distance.

    Returns the carries at which it ends, which may be late.
    """
    work = best.task.work
    routes, kept = routes_of(work, carries), routes_of(work, carries)
    trucks, count = routes.trucks, len(work.origin)
    loads = Loads(np.zeros(count, np.int64), np.zeros(count, np.int64), np.zeros(count))
    spare, found = np.zeros((2, len(routes.legs)), np.int64), np.zeros((len(routes.legs), 4), np.int64)
    trucks["per_distance"] = 1.0 if work.soonest else work.rate
    trucks["per_leg"] = work.handling * work.speed if work.soonest else work.reload_cost
    paid = trucks["per_distance"][trucks["per_distance"] > 0]
    price = float(paid.min()) if len(paid) else work.reload_cost / scale or 1.0
    batch = min(ANNEALING.batch, max(1, steps // ANNEALING.least_batches))
    hot = ANNEALING.hot * (1 + ANNEALING.few_loads / count)
    began, seconds, penalty = time.perf_counter(), run.remaining, 1.0
    for step in range(0, steps, batch):
        if run.done or best.within(run.gap):
            break
        progress = min(1.0, max((step + batch) / steps, (time.perf_counter() - began) / (0.97 * seconds)))
        temperature = price * scale * hot * (ANNEALING.cold / hot) ** progress
        aim = best.value * (1 - ANNEALING.lead / math.sqrt(count)) if work.soonest else math.inf
        trucks["due"], trucks["per_delay"] = np.minimum(work.limit, aim), penalty * price * work.speed
        record = np.array([best.value, best.cost, 0.0, 0.0])
        neighbours = _neighbours(work, routes, near)
        _walk(
            work, routes, kept, neighbours, loads, spare, found, record,
            temperature, batch, (seed * 1_000_003 + step) % 2**31, run.flag,
        )  # fmt: skip
        if record[2]:
            best.offer(found[: int(record[2])].copy())
        most = ANNEALING.soonest_penalty ** (0.3 + 0.7 * progress) if aim < math.inf else 1e9
        penalty = min(most, max(0.05, penalty * (0.8 if record[3] > ANNEALING.punctual * batch else 1.3)))
    used = routes.legs["truck"] >= 0
    legs, load = routes.legs[used], np.flatnonzero(used) % count
    rows = np.column_stack([legs["truck"], load, legs["origin"], legs["target"]])
    return rows[np.lexsort((legs["index"], legs["truck"]))]


def _neighbours(work: Work, routes: Routes, near: Ints) -> Neighbours:
    used = np.flatnonzero(routes.legs["truck"] >= 0)
    station = np.append(routes.legs["origin"][used], work.home)
    first = np.append(0, np.bincount(station, minlength=len(near)).cumsum())
    return Neighbours(near, first, np.append(used, -1 - np.arange(len(work.home)))[np.argsort(station)])


@lean_kernel
def _totals(work: Work, routes: Routes, loads: Loads) -> tuple[float, int]:
    """The score with waiting, and the number of legs."""
    trucks, total, size = routes.trucks, 0.0, 0
    for k in range(len(trucks)):
        total, size, trucks[k].wait = total + trucks[k].score, size + trucks[k].size, 0.0
    if size > len(work.origin) and total < np.inf:
        if not replay(routes, loads, work.origin, work.hand_over):
            return np.inf, size
        total = 0.0
        for k in range(len(trucks)):
            total += score(trucks, k, trucks[k].length, trucks[k].size, trucks[k].wait)
    return total, size


@lean_kernel
def _note_if_best(work: Work, routes: Routes, size: int, found: Ints, record: Floats) -> bool:
    """`record` holds the best value, its cost and its rows in `found`. True if no truck is overdue."""
    trucks = routes.trucks
    cost, finish, punctual = (size - len(work.origin)) * work.reload_cost, 0.0, True
    for k in range(len(trucks)):
        back = trucks[k].length * trucks[k].pace + trucks[k].size * work.handling + trucks[k].wait
        if back > work.limit[k]:
            return False
        cost, finish = cost + trucks[k].length * work.rate[k], max(finish, back)
        punctual &= back <= trucks[k].due
    value = finish if work.soonest else cost
    if value < record[0] * (1 - 1e-11) or (value <= record[0] and cost < record[1] * (1 - 1e-11)):
        record[0], record[1], record[2], row = value, cost, size, 0
        for k in range(len(trucks)):
            for index in range(trucks[k].size):
                leg = routes.order[k, index]
                found[row, 0], found[row, 1] = k, leg % len(work.origin)
                found[row, 2], found[row, 3] = routes.legs[leg].origin, routes.legs[leg].target
                row += 1
    return punctual


@lean_kernel
def _walk(
    work: Work, routes: Routes, kept: Routes, neighbours: Neighbours, loads: Loads, spare: Ints, found: Ints,
    record: Floats, temperature: float, steps: int, seed: int, flag: Ints,
) -> None:  # fmt: skip
    """`record[3]` counts the steps at which no truck is overdue."""
    np.random.seed(seed)
    trucks, legs = routes.trucks, routes.legs
    for k in range(len(trucks)):
        measure(routes, k)
    current, size = _totals(work, routes, loads)
    punctual = _note_if_best(work, routes, size, found, record)
    copy_changes(trucks, routes, kept)
    for _ in range(steps):
        if halted(flag):
            break
        record[3] += punctual
        ceiling = current - temperature * np.log(1 - np.random.random())
        number = pick(len(legs) + len(trucks))
        while number < len(legs) and legs[number].truck < 0:
            number = pick(len(legs) + len(trucks))
        if number < len(legs):
            k, index = legs[number].truck, legs[number].index + 1
        else:
            k, index = number - len(legs), 0
        changed = index > 0 and len(work.reloads) > 0 and np.random.random() < ANNEALING.reload_share
        if changed and work.hand_over and np.random.random() < 0.5:
            spare_reloads = work.most_reloads - (size - len(work.origin))
            k, index = relay_anew(work, routes, number % len(work.origin), spare_reloads)
            if k < 0:
                copy_changes(trucks, kept, routes)
                continue
        elif changed:
            k, index = change_reload(work, routes, k, index - 1, size - len(work.origin) < work.most_reloads)
            if k < 0:
                continue
        total = 0.0
        for other in range(len(trucks)):
            total += trucks[other].score
        if total < np.inf:
            tries = ANNEALING.tries if np.random.random() < 0.8 else 2
            change, move = best_exchange(routes, neighbours, k, index, tries)
            if total + change < ceiling and not (changed and change > 0 and total < ceiling):
                exchange(routes, move, spare)
                total, changed = total + change, True
        if not changed:
            continue
        total, new_size = _totals(work, routes, loads) if total < ceiling else (np.inf, size)
        if total < ceiling:
            current, size = total, new_size
            punctual = _note_if_best(work, routes, size, found, record)
            copy_changes(trucks, routes, kept)
        else:
            copy_changes(trucks, kept, routes)
