"""Solves a scenario for every combination of one or two varied keys."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial

from planner.domain.column import Column
from planner.domain.errors import InputError, Notice
from planner.domain.goal import COST, Goal
from planner.domain.plan import OPTIMAL_GAP
from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.engine.run import Run
from planner.models.input_checks import review
from planner.models.solving import DEFAULT_TIME_LIMIT, require_sound_limits
from planner.whatif.batch import Point, Workers, solve_batch
from planner.whatif.cluster import cluster_workers
from planner.whatif.goal_phrases import common_goal
from planner.whatif.reports import plan_cells, plan_columns, report
from planner.whatif.variations import KEYS, Vary, grid, varied


def sweep(
    scenario: Scenario,
    vary: Vary,
    *,
    model: str | None = None,
    method: str = "auto",
    time_limit: float = DEFAULT_TIME_LIMIT,
    gap: float = OPTIMAL_GAP,
    seed: int = 0,
    scheduler: str | None = None,
    on_point: Callable[[Point], object] | None = None,
) -> list[Point]:
    """Solves every combination of `vary`, such as {"max_sites": range(1, 21)}, for `time_limit` seconds each.

    Each point has `changes`, `scenario` and `plan`; one without a plan stays in the list. `on_point` hears
    of each as it arrives. `scheduler` is the address of a Dask cluster to use instead of the local cores.
    """
    if model is not None:
        scenario = scenario.with_settings(model=model)
    points = []
    with cluster_workers(scheduler) as workers:
        for point in sweep_points(scenario, vary, Run(math.inf, gap, seed), method, time_limit, workers):
            points.append(point)
            if on_point:
                on_point(point)
    return sorted(points, key=lambda point: point.index)


def sweep_points(
    scenario: Scenario,
    vary: Vary,
    run: Run,
    method: str = "auto",
    seconds_each: float = DEFAULT_TIME_LIMIT,
    workers: Workers | None = None,
) -> Iterator[Point]:
    """The `len(grid(scenario, vary))` points, as they arrive. What ails all of them is refused at once.

    `run` stops the whole sweep, and gives each solve its gap and seed and the first its start.
    """
    variants = grid(scenario, vary)
    require_sound_limits(Run(seconds_each, run.gap, run.seed))
    if errors := _errors_in(scenario):  # which the varied values may mend, as they do in a wrong setting
        for changes in (variants[0], variants[-1]):
            with suppress(InputError):
                errors = [notice for notice in _errors_in(varied(scenario, changes)) if notice in errors]
        if errors:
            raise InputError(errors)
    # From many sites to few, since a good plan less a site is a better start than one plus a site.
    queue = sorted(
        enumerate(variants), key=lambda item: -float(item[1].get("site_count", item[1].get("max_sites", 0)))
    )
    return solve_batch(scenario, queue, partial(varied, scenario), run, method, seconds_each, workers)


def _errors_in(scenario: Scenario) -> list[Notice]:
    return [notice for notice in review(scenario) if notice.severity == "error"]


def shared_goal(points: Iterable[Point]) -> Goal:
    return common_goal(*(point.plan for point in points))


def reached(point: Point, goal: Goal) -> float:
    """NaN without a plan."""
    value = point.plan.cost if goal is COST else point.plan.value
    return math.nan if value is None else value


def best_point(found: list[Point]) -> Point:
    """Of one value the cheapest, and of equals the first."""
    goal = shared_goal(found)
    return min(found, key=lambda point: [float(f"{by.score(reached(point, by)):.9g}") for by in (goal, COST)])


def sweep_table(points: Iterable[Point]) -> Table:
    """A row for each point, in the sweep's order: the varied keys, the results and the open sites."""
    ordered = sorted(points, key=lambda point: point.index)
    varied_keys = ordered[0].changes if ordered else {}
    keys = [KEYS.get(key) or Column(key, key.capitalize(), "whole") for key in varied_keys]
    results = [column for column in plan_columns(p.plan for p in ordered) if column.name not in varied_keys]
    if any(len(point.plan["facilities"]) for point in ordered):
        results.append(Column("site_ids", "Sites", "text", "The ids of the open sites."))
    rows = [
        {**plan_cells(p.plan), "site_ids": ", ".join(p.plan["facilities"].raw("site")), **p.changes}
        for p in ordered
    ]
    return report("sweep", [*keys, *results], rows)
