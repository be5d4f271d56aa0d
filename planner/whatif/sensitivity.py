"""For each site, the cost of the opposite decision, and the opening cost at which the decision flips."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from planner.domain.column import YES_NO, Column
from planner.domain.errors import InputError
from planner.domain.goal import COST, GOALS
from planner.domain.plan import OPTIMAL_GAP, Plan
from planner.domain.scenario import Scenario
from planner.domain.table import Table
from planner.engine.run import Run
from planner.geo.place_names import row_name
from planner.models.catalog import model_named
from planner.models.studies import Tier
from planner.whatif.goal_phrases import value_change
from planner.whatif.phrases import money
from planner.whatif.reports import money_column, place_columns, report
from planner.whatif.solve_variant import require_plan, require_study, rows_named, solve_variant

_COLUMNS = (
    Column("open", "Open", "choice", choices=YES_NO),
    money_column("opening_cost", "Opening cost"),
    money_column("cost_if_flipped", "Cost if flipped", "The best plan with this site forced the other way."),
    money_column("extra_cost", "Extra cost", "What forcing it the other way adds."),
    money_column("flip_opening_cost", "Flips at", "The opening cost at which the decision changes, if any."),
    Column("proven", "Proven", "choice", "'no': the figures are estimates.", choices=YES_NO),
    Column("sentence", "In words", "text"),
)


def site_sensitivity(
    scenario: Scenario,
    plan: Plan,
    run: Run,
    seconds_each: float | None = None,
    only: Mapping[str, str | Iterable[str]] | None = None,
) -> Iterator[Table]:
    """The table so far, after each place, open ones first. Ends early when `run` is done.

    Each place takes one solve from `plan`, and a few more if it may hold several facilities. A solve gets
    `seconds_each`, by default twice what the plan took, from 1 to 10 seconds. `only` has ids by table.
    """
    model = require_study(scenario, "sensitivity", "Sensitivity")
    require_plan(plan, "Sensitivity")
    seconds, stacks = seconds_each or min(10.0, max(1.0, 2 * plan.seconds)), model.supplied("stacks", _stacks)
    chosen = None if only is None else rows_named(scenario, model, only)
    if not len(sites_to_flip(scenario)) and len(model.tiers) == 1:
        raise InputError("Sensitivity is about listed sites, and there are none. Keep a new site first.")
    queue = []
    for tier in model.tiers:
        study, ids = _Study(scenario, plan, run, seconds, tier, stacks), tier.places(scenario).ids
        ids = sites_to_flip(scenario).ids if tier.table == "sites" and chosen is None else ids
        wanted, counts = dict.fromkeys(ids if chosen is None else ids[chosen[tier.table]]), tier.counts(plan)
        queue += [(study, key, key in counts) for key in counts | wanted if key in wanted]
    table = empty_sensitivity(scenario)
    for study, key, is_open in sorted(queue, key=lambda item: not item[2]):
        row = study.row(key, is_open)
        if run.done:
            return
        table = table.extended(report("sensitivity", _columns(scenario), [row]))
        yield table


def sites_to_flip(scenario: Scenario) -> Table:
    """Shutting a point says nothing where a new site may stand right beside it."""
    return scenario["sites"] if scenario.settings["candidates"] == "anywhere" else scenario.candidates


def empty_sensitivity(scenario: Scenario) -> Table:
    return report("sensitivity", _columns(scenario), [])


def _columns(scenario: Scenario) -> list[Column]:
    goal = GOALS[scenario.settings.text("goal")]
    value = Column("value_if_flipped", f"{goal.label} if flipped", "number", unit=goal.unit)
    is_open, *costs = _COLUMNS
    return [*place_columns(model_named(scenario.model)), is_open, *[value] * (goal is not COST), *costs]


def _stacks(table: Table, row: int) -> bool:
    """Whether a second facility here can pay: only by its capacity."""
    several = "max_facilities" in table.columns and table["max_facilities"][row] > 1
    return bool(several and np.isfinite(table["capacity"][row]))


@dataclass(frozen=True, eq=False)
class _Study:
    scenario: Scenario
    plan: Plan
    run: Run
    seconds: float
    tier: Tier
    stacks: Callable[[Table, int], bool]

    def row(self, site: str, is_open: bool) -> dict[str, Any]:
        sites = self.tier.places(self.scenario)
        index = sites.row_of[site]
        name, opening_cost = (
            row_name(self.scenario, index, self.tier.table),
            float(sites["opening_cost"][index]),
        )
        row: dict[str, Any] = {"site": site, "name": name, "table": self.tier.table}
        row |= {"open": YES_NO[is_open], "opening_cost": opening_cost}
        flipped = self._solve(site, status="excluded" if is_open else "required")
        if flipped.cost is None or self.plan.cost is None:
            proven = flipped.status == "infeasible"
            verb = "close" if is_open else "open"
            text = f"{name} cannot {verb}. {flipped.message}"
            unknown = f"No plan in which {name} has to {verb} was found in time."
            return row | {"proven": YES_NO[proven], "sentence": text if proven else unknown}
        if self.plan.goal != COST.name:
            return row | self._under_goal(name, is_open, flipped)
        with_site, without = (self.plan, flipped) if is_open else (flipped, self.plan)
        flip, proven = self._flip_cost(site, opening_cost, with_site, without)
        extra = flipped.cost - self.plan.cost
        extra = 0.0 if abs(extra) <= 1e-12 * self.plan.cost else extra
        sentence = self._sentence(name, str(sites["status"][index]), is_open, extra, flip)
        return row | {
            "cost_if_flipped": flipped.cost,
            "extra_cost": extra,
            "flip_opening_cost": flip if flip >= 0 else None,
            "proven": YES_NO[proven],
            "sentence": sentence if proven else f"{sentence} Not proven.",
        }

    def _under_goal(self, name: str, is_open: bool, flipped: Plan) -> dict[str, Any]:
        """No opening cost flips a decision that the goal makes, and only the goal's value is proven."""
        plan, extra = self.plan, (flipped.cost or 0.0) - (self.plan.cost or 0.0)
        change = value_change(GOALS[plan.goal], plan.value or 0.0, flipped.value or 0.0, self.scenario)
        cost = (
            f"{money(abs(extra), self.scenario)} {'more' if extra > 0 else 'less'}" if extra else "the same"
        )
        proven = plan.status == flipped.status == "optimal"
        sentence = f"{'Closing' if is_open else 'Opening'} {name}. {change}. The plan found costs {cost}."
        return {
            "value_if_flipped": flipped.value,
            "cost_if_flipped": flipped.cost,
            "extra_cost": extra,
            "proven": YES_NO[proven],
            "sentence": sentence if proven else f"{sentence} Not proven.",
        }

    def _solve(self, site: str, **values: object) -> Plan:
        edited = self.scenario.with_values(self.tier.table, site, **values)
        return solve_variant(self.run, edited, self.plan, self.seconds)

    def _flip_cost(
        self, site: str, opening_cost: float, with_site: Plan, without: Plan
    ) -> tuple[float, bool]:
        """The highest opening cost at which the site is worth having, and whether that is proven.

        The best number of facilities there changes with their cost, so this is Newton's method on a
        concave, piecewise linear function. With one facility at most, the first step is exact.
        """
        sites = self.tier.places(self.scenario)
        several = self.stacks(sites, sites.row_of[site])
        target, proven = without.cost or 0.0, without.status == "optimal"
        while True:
            flip = opening_cost + (target - (with_site.cost or 0.0)) / self.tier.counts(with_site)[site]
            proven &= with_site.status == "optimal"
            if not several:
                return flip, proven
            opening_cost = max(flip, 0.0)
            with_site = self._solve(site, status="required", opening_cost=opening_cost)
            if with_site.cost is None or with_site.cost >= target * (1 - OPTIMAL_GAP):
                return flip, proven and with_site.status == "optimal"

    def _sentence(self, name: str, status: str, is_open: bool, extra: float, flip: float) -> str:
        effect = (
            f"{'save' if extra < 0 else 'add'} {money(abs(extra), self.scenario) if extra else 'nothing'}"
        )
        forcing = f"{'Closing' if is_open else 'Opening'} it would {effect}."
        if status != "candidate":
            return f"{name} {'must' if is_open else 'cannot'} open. {forcing}"
        if flip < 0 or (flip == 0 and not is_open):
            return f"{name} is not worth opening even at no cost. {forcing}"
        if is_open:
            return f"{name} stays open until its cost passes {money(flip, self.scenario)}. {forcing}"
        return f"{name} opens once its cost falls below {money(flip, self.scenario)}. {forcing}"
