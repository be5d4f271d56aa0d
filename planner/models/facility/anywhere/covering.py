"""The most demand within a radius, and the fewest sites that bring a share of it there."""

import math
from bisect import bisect_left
from dataclasses import replace

import numpy as np

from planner.domain.arrays import Floats
from planner.engine.run import Run
from planner.models.facility.anywhere.column_generation import ColumnGeneration, Progress
from planner.models.facility.anywhere.finite_sets import FiniteSets
from planner.models.facility.anywhere.lagrangian import Prices, new_site_range
from planner.models.facility.anywhere.relaxation import Relaxation
from planner.models.facility.anywhere.relocation import (
    choice_seconds,
    relocate,
    service_radius,
    solve_dominating,
)
from planner.models.facility.anywhere.tuning import Tuning


def solve_covering(sets: FiniteSets, whole: Relaxation) -> None:
    """Exact on the crossings of circles while those are few; beyond that, by column generation."""
    run, random = sets.run, np.random.default_rng(sets.run.seed)
    counting = run.goal.name == "fewest-sites"
    run.bound_value(max(whole.min_sites, whole.required.sum()) if counting else whole.demand.sum())
    if (bound := solve_dominating(sets, whole, 0.7 * run.remaining)) is not None:
        run.bound_value(bound)
    if not run.value_proven:
        with run.part(0.9 * run.remaining) as clock:
            _generate_columns(sets, whole, random, clock)
    relocate(sets, whole, rounds=4)


def _generate_columns(sets: FiniteSets, whole: Relaxation, random: np.random.Generator, clock: Run) -> None:
    run, cover = sets.run, whole.cover(service_radius(sets))
    total, counting = float(whole.demand.sum()), run.goal.name == "fewest-sites"
    share = sets.scenario.settings.number("min_service_share")
    allowed = total * (1 - (1.0 if math.isnan(share) else share))
    room = max(100, int(10 * Tuning.exact_pairs / len(whole.rows)))

    def choose(points: Floats, seconds: float) -> None:
        sets.solve(np.concatenate([sets.points, points]), min(seconds, clock.remaining))

    pool = np.concatenate(
        [sets.earlier_points(), whole.points[whole.sample(min(room, Tuning.groups), random)]]
    )
    choose(pool, min(choice_seconds(run), 1 + len(whole.rows) / 2000))
    if sets.plan is None:  # the sample may not reach everyone
        choose(whole.points, choice_seconds(run))
    coarse, group = cover.grouped(Tuning.groups, random)
    columns = ColumnGeneration(
        cover, coarse, group, np.concatenate([sets.points, pool[: Tuning.pool]]), clock
    )
    progress, turn = Progress(), 0
    while not clock.done and not run.value_proven:
        if counting:  # multipliers are best for the bound just above the one that is proven
            most = min(whole.max_sites, max(run.value_bound or 1, 1))
            columns.whole = replace(cover, max_sites=most)
            columns.coarse = columns.whole if coarse is cover else replace(coarse, max_sites=most)
        left = columns.round(total - run.value if run.value and not counting else math.inf)
        if counting and columns.prices:
            run.bound_value(
                min(_fewest_sites(columns.prices, cover, allowed + 1e-6 * total), run.value or math.inf)
            )
        elif not counting:
            run.bound_value(
                max(_rounded_down(total - left, whole.demand, whole.capacitated), run.value or 0.0)
            )
        turn += 1
        if turn % 4 == 0 and not run.value_proven:
            choose(columns.promising(min(room, Tuning.pool)), choice_seconds(run))
        if progress.stalled(run.goal.gap(run.value, run.value_bound or 0.0) if run.value else 1.0):
            break


def _fewest_sites(prices: Prices, cover: Relaxation, allowed: float) -> int:
    """The first number of sites for which the prices do not prove that too much is left over."""
    new_sites, required = new_site_range(cover, math.inf), int(cover.required.sum())
    counts = range(len(cover.listed) + new_sites[1] + 1)
    return required + bisect_left(
        counts, True, key=lambda most: prices.least_cost(0, most, (0, new_sites[1])) <= allowed
    )


def _rounded_down(covered: float, demand: Floats, capacitated: bool) -> float:
    whole_numbers = math.isfinite(covered) and not capacitated and (demand == np.floor(demand)).all()
    return float(math.floor(covered + 1e-9 * demand.sum())) if whole_numbers else covered
