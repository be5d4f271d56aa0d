"""The studies of the public API. Each refuses a plan that does not fit its scenario."""

import math
from collections import deque
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TypeAlias

from planner.domain.errors import InputError
from planner.domain.plan import Plan
from planner.domain.project import Entry
from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.engine.run import Run
from planner.files.saving import solved_by
from planner.models.solving import require_sound_limits
from planner.whatif import comparison
from planner.whatif.failure_analysis import Drill, fail_places, failure_ranking
from planner.whatif.sensitivity import empty_sensitivity, site_sensitivity

Ids: TypeAlias = str | Iterable[str]
Solved: TypeAlias = tuple[Scenario, Plan]


def failure_drill(scenario: Scenario, plan: Plan, sites: Ids = (), **other_tables: Ids) -> Drill:
    """What happens to the plan's clients if these sites fail together. The result prints as a sentence."""
    _require_fit(scenario, plan)
    return fail_places(scenario, plan, {"sites": sites, **other_tables})


def rank_failures(scenario: Scenario, plan: Plan) -> Table:
    """A row for each open site failing alone: by demand cut off, then by added cost."""
    _require_fit(scenario, plan)
    return failure_ranking(scenario, plan, Run(math.inf))


def sensitivity(
    scenario: Scenario,
    plan: Plan,
    sites: Ids | None = None,
    *,
    time_limit: float | None = None,
    **other_tables: Ids,
) -> Table:
    """For each site, the cost of the opposite decision and the opening cost at which the decision flips.

    Each takes a solve or a few, of `time_limit` seconds: by default twice what the plan took, from 1 to 10.
    """
    _require_fit(scenario, plan)
    if time_limit is not None:
        require_sound_limits(Run(time_limit))
    only = other_tables if sites is None else {"sites": sites, **other_tables}
    tables = deque(site_sensitivity(scenario, plan, Run(math.inf), time_limit, only or None), maxlen=1)
    return tables[0] if tables else empty_sensitivity(scenario)


def compare(solved: Mapping[str, Solved] | Iterable[Solved]) -> Table:
    """A row for each pair of a scenario and its plan, set against the first. A dictionary names the rows."""
    named = solved.items() if isinstance(solved, Mapping) else (("", pair) for pair in solved)
    entries: list[Entry] = []
    for name, pair in named:
        match pair:
            case (Scenario() as scenario, Plan() as plan):
                _require_fit(scenario, plan)
            case _:
                raise InputError(
                    'Give each plan with its scenario, as in compare({"Today": (scenario, plan)}).'
                )
        if not name and any(entry.scenario.name == scenario.name for entry in entries):
            name = f"{scenario.name} {len(entries) + 1}"
        entries.append(Entry(replace(scenario, name=str(name or scenario.name)), plan))
    return comparison.compare(entries, 0)


def _require_fit(scenario: Scenario, plan: Plan) -> None:
    if plan.model != scenario.model:
        raise InputError(
            f"The plan is of the {plan.model} model, and the scenario of the {scenario.model} model. "
            f"Pass scenario.with_settings(model='{plan.model}')."
        )
    solved_by(plan, scenario)
