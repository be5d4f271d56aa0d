"""Works on one task: a first plan and bound, then annealing in ever longer rounds, beside an exact search."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from planner.domain.arrays import Ints
from planner.engine.run import Run
from planner.models.robot.fleet.a_star import AStar, is_small
from planner.models.robot.fleet.annealing import anneal
from planner.models.robot.fleet.flow_bound import flow_bound
from planner.models.robot.fleet.incumbent import FleetIncumbent
from planner.models.robot.fleet.joining_bound import joining_bound
from planner.models.robot.fleet.list_scheduling import list_schedule
from planner.models.robot.fleet.work import Task, Work
from planner.models.robot.fleet.work_bound import Charges, charges_of, loaded_bound, no_charges, work_bound
from planner.models.robot.tuning import ANNEALING


class Search:
    def __init__(self, best: FleetIncumbent, run: Run, charges: Charges | None = None) -> None:
        """Finds a first plan and bound. `charges` may come from a task that allows more than this one."""
        self.best, self.charges, task, work = best, charges, best.task, best.task.work
        self._carries = list_schedule(task, (charges or no_charges(work)).arriving)
        best.offer(self._carries)
        best.raise_bound(loaded_bound(work))
        self._exact = AStar(best) if is_small(task) else None
        if self._exact:
            self._exact.advance(ANNEALING.quick_steps, run)
        if run.done or best.within(run.gap) or charges:
            return
        working = np.arange(len(work.home)) if work.soonest else np.unique(self._carries[:, 0])
        with run.part(run.remaining / 2) as part:
            self.charges = charges_of(work, working[: len(work.origin)], part)
        self._carries = list_schedule(task, self.charges.arriving)
        best.offer(self._carries)
        bounds: list[Callable[[Task, Run], float]] = [partial(work_bound, charges=self.charges)]
        bounds += [joining_bound] * _has_loops(work) + [flow_bound] * (len(task.territories.holds) > 1)
        for find in bounds:
            if not (run.done or best.within(run.gap)):
                with run.part(run.remaining / 3) as part:
                    bound = find(task, part)
                # A program's tolerances are too coarse to overrule a plan or replace an exact search.
                if bound < math.inf or not (self._exact or best.value < math.inf):
                    best.raise_bound(bound)

    def improve(self, run: Run, patience: int = ANNEALING.last_round) -> None:
        """Ends with `run`, at its gap, or after a round of `patience` moves a load that finds nothing."""
        best, exact, work = self.best, self._exact, self.best.task.work
        if run.done or best.within(run.gap):
            return
        near, scale = _near_stations(work, self._carries, self.charges or no_charges(work), run.seed)
        loads, effort, seed = len(work.origin), ANNEALING.first_round, run.seed * 1000
        few = loads <= ANNEALING.likely_proven
        while not (run.done or best.within(run.gap)):
            before, began, proving = best.value, run.elapsed, exact is not None and not exact.finished
            start = self._carries if best.carries is None else best.carries
            cool = partial(anneal, best, start, near, scale, effort * loads, run)
            if (proving and few) or run.threads < 2:
                self._carries = cool(seed)
            else:
                with ThreadPoolExecutor(run.threads, "annealing") as pool:
                    self._carries, *_ = pool.map(cool, range(seed, seed + run.threads))
            seconds = run.elapsed - began
            if exact and proving and not best.within(run.gap):
                exact.advance((ANNEALING.exact_share if few else 1) * effort * loads, run)
            if effort >= patience and best.value >= before and not proving:
                return
            # A round that the time cuts short cools by the clock, so the last takes all that is left.
            growth = 3 if run.remaining > 9 * seconds or proving else 100
            effort, seed = min(patience, effort * growth), seed + run.threads


def _has_loops(work: Work) -> bool:
    """Whether many jobs end where others begin, so that the cheapest empty runs leave them apart."""
    return bool(np.isin(work.target, work.origin).mean() > 0.5)


def _near_stations(work: Work, carries: Ints, charges: Charges, seed: int) -> tuple[Ints, float]:
    """Each station's best next stations by reduced length, and how far apart such choices typically are."""
    few = len(work.reloads) <= ANNEALING.neighbours
    wanted = np.unique(np.concatenate([carries[:, 2], work.home, work.reloads[: None if few else 0]]))
    count, random = min(ANNEALING.neighbours, len(wanted)), np.random.default_rng(seed)
    near, spread = np.zeros((len(work.shortest), count), np.int64), []
    for first in range(0, len(near), 64):
        wanted = random.permutation(wanted)  # so that ties do not always go to the same few
        reduced = work.shortest[first : first + 64, wanted] - charges.arriving[wanted]
        chosen = np.argpartition(reduced, count - 1, axis=1)[:, :count]
        lengths = np.take_along_axis(reduced, chosen, axis=1)
        near[first : first + 64] = wanted[np.take_along_axis(chosen, lengths.argsort(axis=1), axis=1)]
        spread.append((lengths - lengths.min(axis=1, keepdims=True, initial=1e300))[np.isfinite(lengths)])
    loaded = float(work.shortest[work.origin, work.target].mean())
    return near, max(float(np.concatenate(spread).mean()), loaded / 100) or 1.0
