"""What a sweep can vary, and the scenario at each of its points."""

import math
from collections.abc import Iterable, Mapping
from decimal import Decimal, InvalidOperation
from difflib import get_close_matches
from itertools import product
from typing import TypeAlias

import numpy as np

from planner.domain.column import Cell, Column
from planner.domain.errors import InputError
from planner.domain.plan import Plan
from planner.domain.scenario import Scenario
from planner.domain.settings import COMMON_SETTINGS, SETTINGS
from planner.domain.wording import listing
from planner.models.catalog import model_named
from planner.whatif.fleet_size import MOST_TRUCKS, with_truck_count
from planner.whatif.scaling import scaled

Vary: TypeAlias = Mapping[str, str | Iterable[object]]
"""For each key its values, or a text such as '1,2,5', '1..20' or '0.8..1.2:0.1'."""

MOST_POINTS = 10_000
_FACTORS = {
    "demand_factor": ("clients.demand",),
    "opening_cost_factor": ("sites.opening_cost",),
    "capacity_factor": ("sites.capacity",),
}
_NEW_SITE_TERMS = {("sites", "opening_cost"): "new_site_cost", ("sites", "capacity"): "new_site_capacity"}
_OWN_KEYS = (
    Column(
        "site_count",
        "Number of sites",
        "whole",
        "This many sites open.",
        minimum=1,
    ),
    Column(
        "truck_count",
        "Number of robots",
        "whole",
        "The first so many trucks, and then copies of them.",
        minimum=1,
        maximum=MOST_TRUCKS,
    ),
    Column("demand_factor", "Demand factor", "number", "Multiplies every demand."),
    Column("opening_cost_factor", "Opening cost factor", "number", "Multiplies every opening cost."),
    Column("capacity_factor", "Capacity factor", "number", "Multiplies every capacity.", positive=True),
)
KEYS: dict[str, Column] = {column.name: column for column in _OWN_KEYS} | SETTINGS


def sweep_keys(scenario: Scenario) -> list[Column]:
    """The keys that are worth offering for this scenario, most useful first."""
    names = (*(column.name for column in _OWN_KEYS), *model_named(scenario.model).settings, "detour_factor")
    return [KEYS[name] for name in names if not _why_idle(scenario, name)]


def site_counts(scenario: Scenario, plan: Plan | None = None) -> Vary:
    """The sweep for 'How many sites?': about 20 numbers, around the plan's if there is one."""
    status = scenario.candidates["status"]
    fewest, most = max(1, int((status == "required").sum())), int((status != "excluded").sum())
    now = len(plan["facilities"]) if plan else 0
    step = max(1, now // 20)
    first = max(fewest, now - 10 * step)
    last = min(most, max(now + min(10 * step, max(now, 5)), first + 9))
    return {"site_count": range(first, max(first, last) + 1, step)}


def grid(scenario: Scenario, vary: Vary) -> list[dict[str, Cell]]:
    """Every combination of the values, the last key changing fastest."""
    if not 1 <= len(vary) <= 2:
        raise InputError(f"A sweep varies one key or two, not {len(vary)}.")
    if "site_count" in vary and vary.keys() & {"min_sites", "max_sites"}:
        raise InputError("site_count sets both min_sites and max_sites. Vary it or them, not both.")
    values = {key: parse_values(key, given) for key, given in vary.items()}
    models = [scenario.with_settings(model=name) for name in values.get("model", [scenario.model])]
    for key in values:
        if all(reasons := [_why_idle(variant, key) for variant in models]):
            raise InputError(f"Varying {key} would change nothing: {reasons[0]}.")
    if (count := math.prod(map(len, values.values()))) > MOST_POINTS:
        raise InputError(f"The sweep has {count:,} points. Use at most {MOST_POINTS:,}.")
    return [dict(zip(values, cells, strict=True)) for cells in product(*values.values())]


def varied(scenario: Scenario, changes: Mapping[str, Cell]) -> Scenario:
    scenario = scenario.with_settings(**{key: value for key, value in changes.items() if key in SETTINGS})
    for key, value in changes.items():
        if key == "site_count":
            limits = {"min_sites", "max_sites"}.intersection(model_named(scenario.model).settings)
            scenario = scenario.with_settings(**dict.fromkeys(limits, value))
        elif key == "truck_count":
            scenario = with_truck_count(scenario, int(value))
        elif key in _FACTORS:
            for table, column in columns_scaled_by(scenario, key):
                scenario = scaled(scenario, table, column, float(value))
                if (term := _NEW_SITE_TERMS.get((table, column), "")) in scenario.settings.given:
                    scenario = scenario.with_settings(**{term: scenario.settings.number(term) * float(value)})
    return scenario


def parse_values(key: str, given: str | Iterable[object]) -> list[Cell]:
    """The distinct values of a list or a text, in order."""
    if key not in KEYS:
        close = get_close_matches(key, KEYS, 1)
        way_out = f"Did you mean {close[0]}?" if close else f"Choose {listing(KEYS, len(KEYS), 'or')}."
        raise InputError(f"A sweep cannot vary '{key}'. {way_out}")
    column = KEYS[key]
    if isinstance(given, str):
        given = [
            value for item in given.split(",") for value in (_range(key, item) if ".." in item else [item])
        ]
    elif not isinstance(given, Iterable):
        given = [given]
    try:
        cells = [column.parse(value) for value in given]
    except ValueError as fault:
        raise InputError(f"Sweep: {str(fault).replace(', or leave it blank', '')}") from None
    if not cells or not all(map(column.text, cells)):
        raise InputError(
            f"Sweep: a value of {key} is missing. Enter a list such as 1,2,5 or a range such as 1..20."
        )
    return list(dict.fromkeys(cells))


def _range(key: str, text: str) -> list[str]:
    span, _, step_text = text.partition(":")
    try:
        first, last = map(Decimal, span.split(".."))
        step = abs(Decimal(step_text or 1))
        steps = int(abs(last - first) / step)
    except (InvalidOperation, ArithmeticError, ValueError):
        raise InputError(
            f"Sweep: {key} '{text.strip()}' is not a range. Enter one such as 1..20 or 0.8..1.2:0.1."
        ) from None
    if not step_text and (last - first) % 1:
        raise InputError(
            f"Sweep: {key} '{text.strip()}' needs a step. Enter it after a colon, as in 0.8..1.2:0.1."
        )
    if steps >= MOST_POINTS:
        raise InputError(f"Sweep: {key} '{text.strip()}' has over {MOST_POINTS:,} values. Take larger steps.")
    return [str(first + index * step.copy_sign(last - first)) for index in range(steps + 1)]


def columns_scaled_by(scenario: Scenario, factor: str) -> list[tuple[str, str]]:
    """Each table and column that the factor multiplies, of those that the model reads."""
    model = model_named(scenario.model)
    named = (name.split(".") for name in model.factors.get(factor, _FACTORS[factor]))
    return [(table, column) for table, column in named if column in model.columns.get(table, ())]


def _why_idle(scenario: Scenario, key: str) -> str:
    """Why the key has no effect on this scenario, or ''."""
    model = model_named(scenario.model)
    if key == "truck_count":
        return "" if "truck-count" in model.studies else f"the {model.name} model has no fleet of a set size"
    if key not in _FACTORS:
        used = ("max_sites" if key == "site_count" else key) in (*COMMON_SETTINGS, *model.settings)
        return "" if used else f"the {model.name} model does not use it"
    what = key.removesuffix("_factor")
    if not (columns := columns_scaled_by(scenario, key)):
        return f"the {model.name} model does not use {what}"
    values = np.concatenate([(scenario.candidates if t == "sites" else scenario[t])[c] for t, c in columns])
    return "" if (np.isfinite(values) & (values > 0)).any() else f"no row of {columns[0][0]} has {what} set"
