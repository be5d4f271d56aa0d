"""Solves one variant of a scenario as a step of a study, and checks what a study is given."""

import math
from collections.abc import Iterable, Mapping

from planner.domain.arrays import Ints
from planner.domain.errors import InputError
from planner.domain.plan import Plan
from planner.domain.scenario import Scenario
from planner.domain.wording import listing
from planner.engine.run import Run
from planner.models.catalog import MODELS, model_named
from planner.models.compiling import get_ready, kernels_for
from planner.models.model import Model
from planner.models.solving import solve_under
from planner.models.studies import StudyName


def solve_variant(
    run: Run,
    scenario: Scenario,
    start: Plan | None = None,
    seconds: float = math.inf,
    method: str = "auto",
    threads: int | None = None,
) -> Plan:
    """Takes its gap and seed from `run` and stops with it, but leaves its plan and bound alone."""
    get_ready(kernels_for(scenario, method))  # before the clock starts
    with run.part(seconds) as part:
        part.start, part.threads = start, threads or run.threads
        part.time_limit = max(part.time_limit, 1e-3)
        return solve_under(part, scenario, method)


def require_study(scenario: Scenario, study: StudyName, what: str) -> Model:
    """The scenario's model, if it joins this study."""
    model = model_named(scenario.model)
    if study not in model.studies:
        titles = listing(
            (f"'{other.title}'" for other in MODELS.values() if study in other.studies), last="or"
        )
        raise InputError(f"{what} does not apply to the {model.name} model. Choose {titles}.")
    return model


def rows_named(scenario: Scenario, model: Model, ids: Mapping[str, str | Iterable[str]]) -> dict[str, Ints]:
    """The distinct rows that `ids` names in each of the model's tiers."""
    tables = {tier.table: tier.places(scenario) for tier in model.tiers}
    for name in ids.keys() - tables.keys():
        raise InputError(f"The {model.name} model opens {listing(tables)}, not {name}.")
    rows = {}
    for name, table in tables.items():
        given = ids.get(name, ())
        keys = list(dict.fromkeys(map(str, [given] if isinstance(given, str | int) else given)))
        for key in (key for key in keys if key not in table.row_of):
            raise InputError(f"{name} has no id '{key}'.")
        rows[name] = table.rows_of(keys)
    return rows


def require_plan(plan: Plan, what: str) -> float:
    """The plan's cost."""
    if plan.cost is None:
        raise InputError(f"{what} needs a plan. Solve first.")
    return plan.cost
