"""The root node on tiles. Only the few sites that the relaxation favours, or cannot rule out, are listed."""

import math
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from itertools import count

import numpy as np

from planner.domain.arrays import Bools, Floats
from planner.models.facility.uncapacitated.annealing import Annealer
from planner.models.facility.uncapacitated.incumbent import TaskIncumbent
from planner.models.facility.uncapacitated.instance import SHUT
from planner.models.facility.uncapacitated.lagrangian import decide, rounded
from planner.models.facility.uncapacitated.narrowed_search import prove_among
from planner.models.facility.uncapacitated.root_node import TooDeep, begin
from planner.models.facility.uncapacitated.task import Task
from planner.models.facility.uncapacitated.tiled.relaxation import TiledRelaxation
from planner.models.facility.uncapacitated.tiled.tiles import compact_order, straight_pairs
from planner.models.facility.uncapacitated.tuning import Tuning
from planner.models.facility.uncapacitated.working_set import WorkingSet


def suits_tiles(task: Task) -> bool:
    large = len(task.sites) * len(task.clients) > Tuning.tiles_from_pairs
    return large and task.max_sites > task.required.sum() and straight_pairs(task) is not None


def in_compact_order(task: Task) -> Task:
    straight = straight_pairs(task)
    assert straight
    return replace(task, clients=task.clients[compact_order(straight[1].client_points[task.clients])])


def search_on_tiles(
    incumbent: TaskIncumbent, rough: Bools, favoured: Bools, multipliers: Floats | None
) -> bool:
    """For a task in compact order. False if lists suit it better after all, or `rough` leads to no plan."""
    task, opened = incumbent.task, int(rough.sum())
    if 2 * opened > Tuning.sample_size[1]:  # more may open than a sample shows
        opened = task.max_sites
    if len(task.clients) < Tuning.clients_for_each_on_tiles * opened:
        return False
    if incumbent.solution is None:
        _reach_all(incumbent, rough, favoured)
    if incumbent.solution is None or not incumbent.solution.is_open.any():
        return False
    if not incumbent.run.done:
        _close_gap(incumbent, favoured, multipliers)
    return True


def _reach_all(incumbent: TaskIncumbent, rough: Bools, favoured: Bools) -> None:
    """Local search among these sites and those next to the clients that they strand."""
    task, random = incumbent.task, np.random.default_rng(incumbent.run.seed)
    stranded = task.clients[np.isinf(task.serve(rough, task.clients)[1])]
    drawn = [random.permutation(some)[: Tuning.sample_size[1] // 2] for some in (stranded, task.clients)]
    sites = np.union1d(task.cheapest(task.sites, np.concatenate(drawn))[0], np.flatnonzero(rough))
    if len(sites) >= task.min_sites:
        with suppress(TooDeep), incumbent.narrowed(sites):
            begin(incumbent, rough, favoured)


def _close_gap(incumbent: TaskIncumbent, favoured: Bools, multipliers: Floats | None) -> None:
    task, run = incumbent.task, incumbent.run
    assert incumbent.solution is not None
    with ThreadPoolExecutor(max(1, run.threads - 1)) as pool:
        relaxed = TiledRelaxation(task, run, pool, incumbent.solution.is_open, multipliers)
        working, bounds = WorkingSet(len(relaxed.sites), run.seed), [-math.inf] * Tuning.stall_turns
        roundings = rounded_at = 0
        for turn in count():
            bound = relaxed.price_all()
            if bound > bounds[-1]:
                incumbent.keep_multipliers(relaxed.multipliers, bound)
                incumbent.raise_bound(bound)
            bounds.append(max(bound, bounds[-1]))
            if incumbent.finished:
                return
            # A better plan is worth seeking once the bound no longer closes the gap quickly.
            left, rise = incumbent.cost - bounds[-1], bounds[-1] - bounds[-1 - Tuning.stall_turns]
            if rise < left and turn >= 1.3 * rounded_at + 2:
                roundings, rounded_at = roundings + 1, turn
                _round(incumbent, relaxed, favoured, spells=roundings - 1)
                if roundings > 2 and Tuning.root_patience * rise < left and not incumbent.finished:
                    _prove(incumbent, relaxed, favoured, bound)
            if incumbent.finished:
                return
            few = np.flatnonzero(working.renewed(relaxed.reduced, relaxed.shares))
            relaxed.ascend(few, Tuning.tiled_rounds + turn // 8)


def _round(incumbent: TaskIncumbent, relaxed: TiledRelaxation, favoured: Bools, spells: int) -> None:
    """Local search and annealing among the sites with the largest shares, and those of the best plan."""
    task, run = incumbent.task, incumbent.run
    assert incumbent.solution is not None
    best, shares, reduced = incumbent.solution.is_open, *np.zeros((2, len(task.opening)))
    shares[relaxed.sites], reduced[relaxed.sites] = relaxed.shares, relaxed.reduced
    opened = round(float(relaxed.shares.sum())) + 1
    ranked = np.lexsort((relaxed.reduced, -relaxed.shares))
    wanted = min(np.count_nonzero(relaxed.shares) + 10 * spells, 4 * opened + 40)
    sites = np.union1d(relaxed.sites[ranked[:wanted]], np.flatnonzero(best))
    with suppress(TooDeep), incumbent.narrowed(sites):
        if not (root := begin(incumbent, best, favoured, shortest=Tuning.shortest_rounding_list)):
            return
        piece = root.heuristic.piece
        if not incumbent.finished:
            root.is_open = piece.lifted(rounded(piece.instance, shares[piece.sites]))
            root.find_plan()
        annealer = Annealer(root.heuristic, reduced[piece.sites], shares[piece.sites], run.seed + spells)
        for _ in range(spells):
            if not incumbent.finished:
                annealer.spell(run.flag)


def _prove(incumbent: TaskIncumbent, relaxed: TiledRelaxation, favoured: Bools, bound: float) -> None:
    """Hands the sites that their reduced costs do not rule out to the exact search, if their lists fit."""
    assert incumbent.solution is not None
    left = relaxed.sites[decide(relaxed.reduced, *relaxed.limits, incumbent.cutoff() - bound) != SHUT]
    prove_among(left, incumbent, favoured, relaxed.multipliers)
