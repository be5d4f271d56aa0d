"""How often each site opens when demands are drawn at random."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from planner.domain.column import YES_NO, Cell, Column
from planner.domain.errors import InputError
from planner.domain.plan import Plan
from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.engine.run import Run
from planner.models.catalog import model_named
from planner.models.solving import DEFAULT_TIME_LIMIT, require_sound_limits
from planner.whatif.batch import Point, Workers, solve_batch
from planner.whatif.phrases import site_names
from planner.whatif.reports import place_columns, report
from planner.whatif.scaling import scaled
from planner.whatif.solve_variant import require_study
from planner.whatif.variations import MOST_POINTS, columns_scaled_by

DEFAULT_DRAWS = 30
DEFAULT_SPREAD = 0.2


def robustness_points(
    scenario: Scenario,
    run: Run,
    draws: int = DEFAULT_DRAWS,
    spread: float = DEFAULT_SPREAD,
    method: str = "auto",
    seconds_each: float = DEFAULT_TIME_LIMIT,
    workers: Workers | None = None,
) -> Iterator[Point]:
    """As `sweep_points`, with a point for each draw. The same `run.seed` gives the same demands.

    Each demand is multiplied by a log-normal factor with mean 1 and standard deviation `spread`. Half of
    the variance of its logarithm is shared by all clients, since swings of their own would cancel out.
    """
    require_study(scenario, "robustness", "A robustness run")
    require_sound_limits(Run(seconds_each, run.gap, run.seed))
    if not 1 <= draws <= MOST_POINTS:
        raise InputError(f"The number of draws is {draws}. Enter a whole number from 1 to {MOST_POINTS:,}.")
    if not 0 < spread <= 2:
        raise InputError(
            f"The spread is {spread:g}. Enter a fraction above 0 and up to 2, such as 0.2 for 20%."
        )
    deviation = math.sqrt(math.log1p(spread**2) / 2)

    def drawn(changes: Mapping[str, Cell]) -> Scenario:
        random = np.random.default_rng([run.seed, int(changes["draw"])])
        shared, varied = random.normal(0, deviation), scenario
        for table, column in columns_scaled_by(scenario, "demand_factor"):
            swings = shared + random.normal(0, deviation, len(scenario[table]))
            varied = scaled(varied, table, column, np.exp(swings - deviation**2))
        return varied

    variants = [(index, {"draw": index + 1.0}) for index in range(draws)]
    return solve_batch(scenario, variants, drawn, run, method, seconds_each, workers)


def opening_shares(scenario: Scenario, points: Iterable[Point], plan: Plan | None = None) -> Table:
    """The places that open at any of the points or in `plan`, tier by tier, the most frequent first."""
    plans, model, rows = [point.plan for point in points if point.plan.found], model_named(scenario.model), []
    for tier in model.tiers:
        planned, row_of = tier.counts(plan) if plan else {}, tier.places(scenario).row_of
        times = Counter(site for found in plans for site in tier.counts(found))
        sites = [key for *_, key in sorted((-times[k], row_of.get(k, -1), k) for k in {*times, *planned})]
        rows += [
            {
                "site": site,
                "name": name,
                "table": tier.table,
                "share": times[site] / len(plans) if plans else None,
                "draws": times[site],
                "in_plan": YES_NO[site in planned],
            }
            for site, name in zip(sites, site_names(scenario, sites, tier.table), strict=True)
        ]
    columns = [
        *place_columns(model),
        Column("share", "Opens in", "number", "Of the draws that have a plan.", unit="%"),
        Column("draws", "Draws", "whole", "The number of draws in which it opens."),
        *([Column("in_plan", "In the plan", "choice", choices=YES_NO)] if plan else []),
    ]
    return report("robustness", columns, rows)
