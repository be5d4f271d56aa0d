"""Column generation, for when so few of so many sites open that lists over all of them would not fit."""

import math
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np

from planner.domain.arrays import Bools, Floats, Ints
from planner.engine.run import Run
from planner.models.facility.uncapacitated.incumbent import TaskIncumbent
from planner.models.facility.uncapacitated.instance import SHUT
from planner.models.facility.uncapacitated.lagrangian import SAFE, decide, reduced_costs
from planner.models.facility.uncapacitated.narrowed_search import prove_among
from planner.models.facility.uncapacitated.root_node import RootNode, TooDeep, begin
from planner.models.facility.uncapacitated.sampling_heuristic import solve_sample
from planner.models.facility.uncapacitated.set_cover import cover
from planner.models.facility.uncapacitated.task import Task
from planner.models.facility.uncapacitated.tuning import Tuning
from planner.models.facility.uncapacitated.working_set import WorkingSet
from planner.models.siting.site_selection import best_selection

_CELLS_AT_ONCE = 100_000


def generate_columns(incumbent: TaskIncumbent, favoured: Bools) -> None:
    """Relaxes a working set of sites, prices the others pair by pair, and renews the set."""
    task, run = incumbent.task, incumbent.run
    reduced, rough_shares = _promise(incumbent)
    cover(incumbent)
    sites, required = task.sites[~task.required[task.sites]], np.flatnonzero(task.required)
    limits = max(0, task.min_sites - len(required)), task.max_sites - len(required)
    working, random = WorkingSet(len(sites), run.seed), np.random.default_rng(run.seed)
    reduced, last = reduced[sites], None
    room = 1.0  # the share of the working set whose lists fit
    while incumbent.solution is not None and not incumbent.finished and room > 0.01:
        is_open = incumbent.solution.is_open
        shares = (np.maximum(is_open, rough_shares) if last is None else last.shares)[sites]
        chosen = working.renewed(reduced, shares) & ((shares > 0) | (random.random(len(sites)) < room))
        few = task.on_sites(np.union1d(sites[chosen], np.flatnonzero(is_open)))
        last = _relax_on(few, incumbent, favoured, last)
        if last is None or last.multipliers is None:
            room *= 0.7
            continue
        reduced = _reduced_costs(task, sites, last.multipliers, run)
        bound = (
            SAFE * last.multipliers[task.clients].sum()
            + _reduced_costs(task, required, last.multipliers, run).sum()
        )
        if run.done:
            return
        bound += best_selection(reduced, *limits)[0]
        incumbent.keep_multipliers(last.multipliers, bound)
        incumbent.raise_bound(bound)
        left = sites[decide(reduced, *limits, incumbent.cutoff() - bound) != SHUT]
        prove_among(left, incumbent, favoured, last.multipliers)


def _promise(incumbent: TaskIncumbent) -> tuple[Floats, Floats]:
    """Reduced costs and shares by the task's rows, as a generous sample of the task has them."""
    task, (most_sites, pairs) = incumbent.task, Tuning.pricing_sample
    reduced, sites = np.full(len(task.opening), np.inf), min(len(task.sites), most_sites)
    opened = task.max_sites if incumbent.solution is None else int(incumbent.solution.is_open.sum())
    rough = solve_sample(incumbent, max(2, opened) * pairs // sites, sites, steps=6)
    if rough is None or rough.multipliers is None:
        return reduced, np.zeros(len(reduced))
    piece = rough.heuristic.piece
    reduced[piece.sites] = reduced_costs(piece.instance, rough.multipliers[piece.clients])
    return reduced, rough.shares


def _relax_on(few: Task, incumbent: TaskIncumbent, favoured: Bools, last: RootNode | None) -> RootNode | None:
    """A few steps on from `last`. None if the run ends first, or if even these lists do not fit."""
    assert incumbent.solution is not None
    with incumbent.run.part(gap=0.0) as part:
        inner, root = TaskIncumbent(few, part), None
        with suppress(TooDeep):
            root = begin(
                inner, incumbent.solution.is_open, favoured, None if last is None else last.multipliers
            )
            if root is not None:
                root.relax(None if last is None else last.shares, steps=3)
    if inner.solution is not None:
        incumbent.offer(inner.solution.is_open)
    return root


def _reduced_costs(task: Task, sites: Ints, multipliers: Floats, run: Run) -> Floats:
    """From one pass over all pairs, in pieces. Meaningless if the run ends first."""

    def surplus(clients: Ints) -> Floats:
        if run.done:
            return np.zeros(1)
        block = task.costs.block(sites, clients)
        np.subtract((multipliers[clients] / task.weight[clients])[:, None], block, out=block)
        return np.einsum("j,ji->i", task.weight[clients], np.maximum(block, 0, out=block))

    pieces = math.ceil(len(task.clients) * len(sites) / _CELLS_AT_ONCE)
    with ThreadPoolExecutor(run.threads) as pool:
        return task.opening[sites] - sum(
            pool.map(surplus, np.array_split(task.clients, pieces) if pieces else ())
        )
